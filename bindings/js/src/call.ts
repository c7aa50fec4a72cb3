// Turns a caller's options into a request, and its results into a value or an error.

import { PixwringError, wrongArgument } from "./error.js";
import { runHere } from "./instances.js";
import { load } from "./modules.js";
import type { ModuleName } from "./modules.js";
import type { CallOptions } from "./options.js";
import type { Request, Results } from "./protocol.js";
import type { Diagnostic } from "./reports.js";
import { runInWorker } from "./workers.js";

/** Options, parted into those that watch a call and those that the crate reads. */
export interface Parted {
  control: CallOptions;
  named: Record<string, unknown>;
}

export function part(options: CallOptions | undefined): Parted {
  if (options !== undefined && (typeof options !== "object" || Array.isArray(options))) {
    throw wrongArgument("the options are not an object", 'write them like { to: "gif" }');
  }
  const { signal, onProgress, onDiagnostic, ...named } = options ?? {};
  signal?.throwIfAborted();
  return { control: { signal, onProgress, onDiagnostic }, named };
}

function texts(byKeyword: object): string[] {
  const entries: unknown[][] = byKeyword instanceof Map ? [...byKeyword] : Object.entries(byKeyword);
  return entries.map(([keyword, text]) => {
    // The crate would end the keyword there.
    if (String(keyword).includes("=")) throw wrongArgument("a keyword in text has an =", "leave that out");
    return `${String(keyword)}=${String(text)}`;
  });
}

/** The words that the command would be given for an option. It takes each word as if the flag were repeated. */
function words(name: string, value: unknown): string[] {
  if (value === undefined || value === null) return [];
  if (name === "palette") {
    const colors = [value].flat().map(String).join(",");
    if (colors.split(",").every((color) => /^#(([\da-f]{2}){3,4}|[\da-f]{3,4})$/i.test(color)))
      return [colors];
    // The crate would take anything else for the name of a file.
    throw wrongArgument("palette is not a list of colours", 'write it like ["#000000", "#ff800080"]');
  }
  if (name === "strip" && typeof value === "boolean") return [value ? "all" : "none"];
  if (Array.isArray(value)) return value.flatMap((item) => words(name, item));
  if (["string", "number", "bigint", "boolean"].includes(typeof value)) return [`${value as string}`];
  if (name === "text") return texts(value);
  throw wrongArgument(`${name} cannot be of type ${typeof value}`, "give a number, a string, true or false");
}

export function flatten(named: Record<string, unknown>): string[] {
  return Object.entries(named).flatMap(([name, value]) => words(name, value).flatMap((word) => [name, word]));
}

export function tell(diagnostics: Diagnostic[], control: CallOptions): void {
  for (const diagnostic of diagnostics) control.onDiagnostic?.(diagnostic);
}

/** Throws the failure in `results`, if there is one, and otherwise passes on their diagnostics. */
export function settle(results: Results, control: CallOptions): Results {
  if (results.failure) throw new PixwringError(results.failure);
  tell(results.diagnostics, control);
  return results;
}

export async function call(name: ModuleName, request: Request, control: CallOptions): Promise<Results> {
  const module = await load(name);
  const { signal, onProgress } = control;
  const results = signal
    ? await runInWorker({ name, module, request }, signal, onProgress)
    : await runHere(name, module, request, onProgress);
  return settle(results, control);
}

/** Our choice of the milliseconds for which a stream of frames may keep other events waiting. */
const TURN = 20;

/** Makes the check that a stream does between two frames. It lets timers and events run, since they may abort. */
export function pacer(signal: AbortSignal | undefined): () => Promise<void> {
  let since = performance.now();
  return async () => {
    if (signal && performance.now() - since > TURN) {
      await new Promise((resume) => setTimeout(resume));
      since = performance.now();
    }
    signal?.throwIfAborted();
  };
}
