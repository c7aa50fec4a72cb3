// Runs calls in instances of the modules, on this thread.

import type { Failure } from "./error.js";
import type { ModuleName } from "./modules.js";
import { Reply } from "./protocol.js";
import type { Request, Results, Watcher } from "./protocol.js";
import codecs from "./wasm/codecs.js";
import jobs from "./wasm/jobs.js";

/** Our choice: an instance's memory never shrinks, so one that has grown past this is dropped. */
const MOST_KEPT = 256 << 20;

interface Instance {
  run: ReturnType<typeof jobs>["run"];
  memory: WebAssembly.Memory;
}

const idle: Partial<Record<ModuleName, Instance>> = {};
const starting: Partial<Record<ModuleName, Promise<void>>> = {};

async function instantiate(name: ModuleName, module: WebAssembly.Module): Promise<Instance> {
  const glue = name === "codecs" ? codecs() : jobs();
  const { memory } = await glue({ module_or_path: module });
  return { run: glue.run, memory };
}

/** An instance of the codecs for one stream of frames, whose memory goes when the stream does. */
export async function ownCodecs(module: WebAssembly.Module): Promise<ReturnType<typeof codecs>> {
  const glue = codecs();
  await glue({ module_or_path: module });
  return glue;
}

/**
 * A failed allocation is a trap, or in JavaScript a `RangeError`. A panic in the jobs throws a plain error with its
 * message. The codecs have no room for such messages, so a panic in those is a trap too.
 */
function explain(crash: unknown): Failure {
  if (crash instanceof WebAssembly.RuntimeError || crash instanceof RangeError) {
    const cause = "WebAssembly stopped, most likely because the job needs more memory than it can have here";
    return { kind: "limit", cause, remedy: "use a smaller image, fewer frames or a lower effort" };
  }
  return { kind: "internal", cause: String(crash), remedy: "please report this, with the input" };
}

/** Makes one call into a module. If `hasCrashed`, the instance is of no further use. */
export function enter(work: (reply: Reply) => void, watcher?: Watcher): Results & { hasCrashed?: true } {
  const reply = new Reply(watcher);
  try {
    work(reply);
  } catch (crash) {
    return { diagnostics: [], failure: explain(crash), hasCrashed: true };
  }
  if (reply.thrown) throw reply.thrown.error;
  return reply.results;
}

export async function runHere(
  name: ModuleName,
  module: WebAssembly.Module,
  { job, inputs, options }: Request,
  watcher?: Watcher,
): Promise<Results> {
  if (!idle[name]) {
    // The calls that start meanwhile wait for the same instance.
    await (starting[name] ??= instantiate(name, module)
      .then((instance) => void (idle[name] = instance))
      .finally(() => delete starting[name]));
    return runHere(name, module, { job, inputs, options }, watcher);
  }
  const { run, memory } = idle[name];
  const results = enter((reply) => run(job, inputs, options, reply), watcher);
  if (results.hasCrashed || memory.buffer.byteLength > MOST_KEPT) delete idle[name];
  return results;
}
