// Files to pixels. What the codecs alone cannot read is first made into a PNG by the job `convert`.

import { call, flatten, pacer, part, settle } from "./call.js";
import type { Parted } from "./call.js";
import { wrongArgument } from "./error.js";
import { enter, ownCodecs } from "./instances.js";
import { converted } from "./jobs.js";
import { load } from "./modules.js";
import type { DecodeOptions, DeepPixels, ShallowPixels } from "./options.js";
import { decodedPicture } from "./pictures.js";
import type { DecodedFrame, DecodedPicture, Samples } from "./pictures.js";
import type { FileInput } from "./protocol.js";
import { chunksOf, fileInput, join, nameOf } from "./sources.js";
import type { Source } from "./sources.js";

/** The channels and the depth of each format. */
const LAYOUTS = new Map<string, string | undefined>(
  Object.entries({
    rgba: "4x8",
    rgb24: "3x8",
    ya8: "2x8",
    gray: "1x8",
    rgba64: "4x16",
    rgb48: "3x16",
    ya16: "2x16",
    gray16: "1x16",
    same: undefined,
  }),
);

/** The option that tells the codecs which pixels to give. */
function layout(pixels: unknown): string[] {
  // A `Uint16Array` is little-endian wherever WebAssembly runs.
  const name = typeof pixels === "string" ? pixels.replace(/(?<=16|48|64)le$/, "") : "";
  if (LAYOUTS.has(name)) return flatten({ pixels: LAYOUTS.get(name) });
  const remedy = `choose from ${[...LAYOUTS.keys()].join(", ")}, or call convert with to: "raw"`;
  throw wrongArgument(`decoded pixels cannot be ${JSON.stringify(pixels)}`, remedy);
}

function partReading(options: DecodeOptions | undefined): Parted & { pixels: string[] } {
  const {
    control,
    named: { pixels = "rgba", ...named },
  } = part(options);
  if ("to" in named) throw wrongArgument('decoding has no option "to"', "call convert to write a file");
  return { control, named, pixels: layout(pixels) };
}

/** The limits, which must also hold for the PNG that `convert` makes. */
function limitsOf({ maxMemory, maxPixels, maxTotalPixels }: Parted["named"]): string[] {
  return flatten({ maxMemory, maxPixels, maxTotalPixels });
}

function unreadLimit(): Error {
  return wrongArgument(
    "a limit is written in a way that decoding does not take",
    'give a number, or such as "500MB"',
  );
}

async function asPng(input: FileInput, { control, named }: Parted): Promise<FileInput> {
  const onDiagnostic: typeof control.onDiagnostic = (said) => {
    if (said.kind !== "output") control.onDiagnostic?.(said);
  };
  const { data } = await converted([input], {
    control: { ...control, onDiagnostic },
    named: { effort: 1, ...named, to: "png" },
  });
  return { ...input, bytes: data };
}

/** Decodes an image, or the first frame of an animation. The pixels are 8-bit RGBA unless `pixels` says otherwise. */
export function decode(source: Source, options?: DecodeOptions<ShallowPixels>): Promise<DecodedPicture>;
export function decode(
  source: Source,
  options: DecodeOptions<DeepPixels>,
): Promise<DecodedPicture<Uint16Array<ArrayBuffer>>>;
export function decode(source: Source, options: DecodeOptions): Promise<DecodedPicture<Samples>>;
export async function decode(source: Source, options?: DecodeOptions): Promise<DecodedPicture<Samples>> {
  const { control, named, pixels } = partReading(options);
  const run = (input: FileInput, options: string[]) =>
    call("codecs", { job: "decode", inputs: [input], options: [...options, ...pixels] }, control);
  const input = await fileInput(source, control.signal);
  let results = await run(input, flatten(named));
  if (results.isDeclined) results = await run(await asPng(input, { control, named }), limitsOf(named));
  if (results.isDeclined) throw unreadLimit();
  if (!results.pixels) throw wrongArgument("the file has no frames", "check that it is the right file");
  return decodedPicture(results.pixels);
}

/** The bytes that tell a file's type. */
const HEAD_LENGTH = 256;
/** Our choice of how much of a file is handed to the decoder at a time. */
const PIECE_LENGTH = 1 << 18;

async function* piecesOf(head: Uint8Array, rest: AsyncIterable<Uint8Array> | []): AsyncGenerator<Uint8Array> {
  for (const chunks of [[head], rest]) {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += PIECE_LENGTH) yield chunk.subarray(at, at + PIECE_LENGTH);
    }
  }
}

async function headOf(chunks: AsyncIterator<Uint8Array>): Promise<Uint8Array> {
  let head: Uint8Array = new Uint8Array();
  while (head.length < HEAD_LENGTH) {
    const next = await chunks.next();
    if (next.done) break;
    head = head.length ? join([head, next.value]) : next.value;
  }
  return head;
}

/**
 * Decodes the frames of an animation one at a time, each as the whole picture that a viewer shows. A PNG or GIF is
 * read only as far as the frames are asked for. A still image is one frame.
 */
export function frames(
  source: Source,
  options?: DecodeOptions<ShallowPixels>,
): AsyncGenerator<DecodedFrame, void>;
export function frames(
  source: Source,
  options: DecodeOptions<DeepPixels>,
): AsyncGenerator<DecodedFrame<Uint16Array<ArrayBuffer>>, void>;
export function frames(source: Source, options: DecodeOptions): AsyncGenerator<DecodedFrame<Samples>, void>;
export async function* frames(
  source: Source,
  options?: DecodeOptions,
): AsyncGenerator<DecodedFrame<Samples>, void> {
  const { control, named, pixels } = partReading(options);
  const [name, chunks, pace] = [nameOf(source), chunksOf(source, control.signal), pacer(control.signal)];
  try {
    const [head, { Reader }] = [await headOf(chunks), await ownCodecs(await load("codecs"))];
    let pieces = piecesOf(head, chunks);
    let opened = Reader.open(name, head.subarray(0, HEAD_LENGTH), [...flatten(named), ...pixels]);
    if (!opened) {
      const { bytes } = await asPng(
        { ...(await fileInput(pieces, control.signal)), name },
        { control, named },
      );
      pieces = piecesOf(bytes, []);
      opened = Reader.open(name, bytes.subarray(0, HEAD_LENGTH), [...limitsOf(named), ...pixels]);
    }
    if (!opened) throw unreadLimit();
    const reader = opened;
    for (let index = 0, isDone = false; !isDone;) {
      await pace();
      const frame = settle(
        enter((reply) => void (isDone = reader.advance(reply))),
        control,
      ).pixels;
      if (frame) {
        control.onProgress?.({ stage: "reading", fraction: null, frame: index, frames: null, method: null });
        yield { ...decodedPicture(frame), index: index++, delayMs: frame.delayMs };
      } else if (!isDone) {
        const next = await pieces.next();
        settle(
          enter(() => (next.done ? reader.close() : reader.push(next.value))),
          control,
        );
      }
    }
  } finally {
    await chunks.return(undefined);
  }
}
