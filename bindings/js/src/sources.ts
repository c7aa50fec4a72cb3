// The bytes of a file, in any of the forms that JavaScript has for them.

import { PixwringError, wrongArgument } from "./error.js";
import type { FileInput } from "./protocol.js";

/** A file's bytes, whole or as a stream. A Node `Buffer` or `Readable` is one, and so is a `File`. */
export type Source =
  ArrayBufferView | ArrayBuffer | Blob | Response | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

/** The tag, unlike `instanceof`, also knows the objects of another realm, such as a test runner's. */
function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

export function bytesOf(value: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return tagOf(value).endsWith("ArrayBuffer") ? new Uint8Array(value as ArrayBuffer) : undefined;
}

export function nameOf(source: unknown): string {
  return tagOf(source) === "File" ? (source as File).name : "";
}

/** Not every browser's streams can be iterated. */
async function* drain(stream: ReadableStream<Uint8Array>): AsyncGenerator<Uint8Array> {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel();
  }
}

function pieces(source: unknown): AsyncIterable<unknown> | unknown[] {
  if (bytesOf(source)) return [source];
  if (typeof source !== "object" || source === null || source instanceof URL) {
    const remedy = "give the file's bytes, such as those from readFile or fetch";
    throw wrongArgument(`the input is of type ${tagOf(source)}, and not a file's content`, remedy);
  }
  if (tagOf(source) === "Response") {
    const { ok, url, status, body } = source as Response;
    if (ok) return body ? drain(body) : [];
    throw new PixwringError({
      kind: "io",
      cause: `${url} gave status ${status}`,
      remedy: "check the address",
    });
  }
  if (["Blob", "File"].includes(tagOf(source))) return drain((source as Blob).stream());
  if ("getReader" in source) return drain(source as ReadableStream<Uint8Array>);
  if (Symbol.asyncIterator in source) return source as AsyncIterable<unknown>;
  const remedy = "give a Uint8Array, an ArrayBuffer, a Blob, a Response or a stream";
  throw wrongArgument(`the input is of type ${tagOf(source)}, and not a file's content`, remedy);
}

/** The same items. An abort also ends the wait for the next, which may never come. */
export async function* untilAborted<T>(
  items: AsyncIterable<T> | Iterable<T>,
  signal: AbortSignal | undefined,
): AsyncGenerator<T, void> {
  if (!signal || !(Symbol.asyncIterator in items)) return void (yield* items);
  const iterator = items[Symbol.asyncIterator]();
  let interrupt: (reason: unknown) => void = () => {};
  const abort = (): void => interrupt(signal.reason);
  signal.addEventListener("abort", abort);
  try {
    for (;;) {
      signal.throwIfAborted();
      const next = await new Promise<IteratorResult<T>>((resolve, reject) => {
        interrupt = reject;
        Promise.resolve(iterator.next()).then(resolve, reject);
      });
      if (next.done) return;
      yield next.value;
    }
  } finally {
    signal.removeEventListener("abort", abort);
    const closing = Promise.resolve(iterator.return?.());
    // A generator closes only after the item that it is waiting for.
    if (signal.aborted) closing.catch(() => {});
    else await closing;
  }
}

export async function* chunksOf(source: Source, signal: AbortSignal | undefined): AsyncGenerator<Uint8Array> {
  for await (const piece of untilAborted(pieces(source), signal)) {
    const bytes = bytesOf(piece);
    if (!bytes) throw wrongArgument("the stream gave something other than bytes", "open it with no encoding");
    yield bytes;
  }
}

/** The longest array that a 32-bit module can hold. */
const MOST_BYTES = 2 ** 31 - 1;

function checkLength(length: number, file: string): void {
  if (length <= MOST_BYTES) return;
  const cause = "the file is over 2 GiB, which is more than WebAssembly can hold";
  throw new PixwringError({
    kind: "limit",
    cause,
    remedy: "use the pixwring command",
    file: file || undefined,
  });
}

export function join(chunks: Uint8Array[]): Uint8Array {
  if (chunks.length === 1 && chunks[0]) return chunks[0];
  const whole = new Uint8Array(chunks.reduce((length, chunk) => length + chunk.length, 0));
  chunks.reduce((at, chunk) => (whole.set(chunk, at), at + chunk.length), 0);
  return whole;
}

/** Reads all of a source. */
export async function fileInput(source: Source, signal?: AbortSignal): Promise<FileInput> {
  const name = nameOf(source);
  const bytes = bytesOf(source);
  checkLength(bytes?.length ?? (source as Partial<Blob> | undefined)?.size ?? 0, name);
  if (bytes) return { kind: "file", name, bytes };
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of chunksOf(source, signal)) {
    checkLength((length += chunk.length), name);
    chunks.push(chunk);
  }
  return { kind: "file", name, bytes: join(chunks) };
}
