// The jobs of the command's subcommands. Each gives the command's JSON, with any file that it wrote.

import { call, flatten, part, tell } from "./call.js";
import type { Parted } from "./call.js";
import type {
  Coder,
  CompareOptions,
  ConvertOptions,
  DiffOptions,
  GuessOptions,
  InspectOptions,
  OptimizeOptions,
  TraceOptions,
} from "./options.js";
import { isPicture, pictureInput } from "./pictures.js";
import type { Frame, Picture } from "./pictures.js";
import type { Input, Results } from "./protocol.js";
import type {
  Comparison,
  Conversion,
  Diagnostic,
  Difference,
  Guesses,
  Inspection,
  Optimization,
  Trace,
} from "./reports.js";
import { fileInput } from "./sources.js";
import type { Source } from "./sources.js";

async function run<Report>(
  job: string,
  inputs: Input[],
  parted: Parted,
): Promise<Results & { found: Report }> {
  const results = await call("jobs", { job, inputs, options: flatten(parted.named) }, parted.control);
  const found = JSON.parse(results.report!) as { diagnostics?: Diagnostic[] };
  tell(found.diagnostics ?? [], parted.control);
  found.diagnostics?.unshift(...results.diagnostics);
  return { ...results, found: found as Report };
}

async function open(sources: readonly (Source | Picture)[], { control }: Parted): Promise<Input[]> {
  const inputs = [];
  for (const source of sources) {
    inputs.push(isPicture(source) ? pictureInput(source) : await fileInput(source, control.signal));
  }
  return inputs;
}

/** Takes out the option that asks for a job's picture, and gives the job's name with or without it. */
function drawing(job: string, option: string, { named }: Parted): string {
  const isWanted = named[option];
  delete named[option];
  return isWanted ? `${job} picture` : job;
}

export async function converted(inputs: Input[], parted: Parted): Promise<Conversion> {
  const { found, file } = await run<Conversion>("convert", inputs, parted);
  return { ...found, data: file! };
}

/**
 * Converts and edits a file, or joins several as the frames of an animation. The output is a PNG by default. If all
 * are pictures, each is shown for its `delayMs`, as in `encode`.
 */
export async function convert(
  sources: Source | Picture | readonly (Source | Frame)[],
  options?: ConvertOptions,
): Promise<Conversion> {
  const parted = part(options);
  const inputs = await open([sources].flat(), parted);
  const delays = inputs.flatMap((input) => (input.kind === "picture" ? [input.delayMs] : []));
  if (inputs.length > 1 && delays.length === inputs.length && parted.named.fps == null) {
    // One delay for all also suits an edit that makes more frames.
    parted.named.delay ??= (new Set(delays).size > 1 ? delays : delays.slice(0, 1)).map((ms) =>
      ms.toFixed(3),
    );
  }
  return converted(inputs, parted);
}

/** Makes a PNG, APNG or GIF smaller, with no loss unless an option asks for one. If it cannot, `data` is the input. */
export async function optimize(source: Source, options?: OptimizeOptions): Promise<Optimization> {
  const parted = part(options);
  const input = await fileInput(source, parted.control.signal);
  const { found, file } = await run<Optimization>("optimize", [input], parted);
  return { ...found, data: file! };
}

/** Measures an input's size under different formats and coders. */
export async function compare(source: Source | Picture, options?: CompareOptions): Promise<Comparison> {
  const parted = part(options);
  return (await run<Comparison>("compare", await open([source], parted), parted)).found;
}

/** Describes a PNG or GIF, even a damaged one. */
export async function inspect(source: Source, options?: InspectOptions): Promise<Inspection> {
  const parted = part(options);
  const input = await fileInput(source, parted.control.signal);
  const { found, file, scale } = await run<Inspection>(
    drawing("inspect", "heatmap", parted),
    [input],
    parted,
  );
  return file && scale ? { ...found, heatmap: { data: file, ...scale } } : found;
}

/** Plays two inputs as a browser would, and compares what they show. */
export async function diff(
  first: Source | Picture,
  second: Source | Picture,
  options?: DiffOptions,
): Promise<Difference> {
  const parted = part(options);
  const inputs = await open([first, second], parted);
  const { found, file } = await run<Difference>(drawing("diff", "picture", parted), inputs, parted);
  return file ? { ...found, picture: file } : found;
}

/** Finds the size and the format of raw pixels from their bytes alone. */
export async function guess(source: Source, options?: GuessOptions): Promise<Guesses> {
  const parted = part(options);
  const input = await fileInput(source, parted.control.signal);
  const { found, file } = await run<Guesses>(drawing("guess", "sheet", parted), [input], parted);
  return file ? { ...found, sheet: file } : found;
}

/** Runs a coder on a short text or on codes, and lists its steps. */
export async function trace(coder: Coder, options: TraceOptions): Promise<Trace> {
  const { control, named } = part(options);
  for (const [name, value] of Object.entries(named)) {
    if (!Array.isArray(value)) continue;
    // Here a list is one value of its flag.
    const escape = (entry: unknown): string => String(entry).replace(/[\\,]/g, "\\$&");
    named[name] = name === "dictionary" ? value.map(escape).join(",") : JSON.stringify(value);
  }
  return (await run<Trace>(`trace ${coder}`, [], { control, named })).found;
}
