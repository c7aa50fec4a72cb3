// Pixels to files. Options that the codecs alone cannot follow go to the job `convert`.

import { call, flatten, pacer, part, settle } from "./call.js";
import type { Parted } from "./call.js";
import { wrongArgument } from "./error.js";
import { enter, ownCodecs } from "./instances.js";
import { converted } from "./jobs.js";
import { load } from "./modules.js";
import type { EncodeOptions } from "./options.js";
import { isPicture, pictureInput } from "./pictures.js";
import type { Frame, Picture } from "./pictures.js";
import type { AnimationInput, Bytes, Input, PictureInput } from "./protocol.js";
import { bytesOf, untilAborted } from "./sources.js";

async function encoded(input: Input, { control, named }: Parted): Promise<Bytes> {
  const { file } = await call("codecs", { job: "encode", inputs: [input], options: flatten(named) }, control);
  return file ?? (await converted([input], { control, named })).data;
}

/** Where the frames of an animation go. */
interface Sink {
  append(frame: PictureInput): Promise<void> | void;
  finish(): Promise<Bytes> | Bytes;
}

/** Holds each frame as a quick PNG, for an output that must count its frames first or read them twice. */
function holding(parted: Parted): Sink {
  const animation: AnimationInput = { kind: "animation", name: "", frames: [] };
  return {
    async append(frame) {
      const bytes = await encoded(frame, { control: {}, named: { effort: 1 } });
      animation.frames.push({ bytes, delayMs: frame.delayMs });
    },
    finish: () => encoded(animation, parted),
  };
}

async function openSink(parted: Parted): Promise<Sink & { streams?: true }> {
  const options = flatten(parted.named);
  const { GifWriter, animates } = await ownCodecs(await load("codecs"));
  const writer = GifWriter.open(options);
  if (!writer) {
    // Wrong options are refused now, and not after the last frame.
    if (!animates(options)) await call("jobs", { job: "check", inputs: [], options }, {});
    return holding(parted);
  }
  return {
    streams: true,
    append: (frame) =>
      void settle(
        enter((reply) => writer.append(frame, reply)),
        parted.control,
      ),
    finish: () =>
      settle(
        enter((reply) => writer.finish(reply)),
        parted.control,
      ).file!,
  };
}

function describe({ width, height, channels, depth }: PictureInput): string {
  return `${width} x ${height} with ${channels} channels of ${depth} bits`;
}

/**
 * Writes an animation frame by frame.
 *
 * ```js
 * const encoder = new Encoder({ to: "gif", fps: 25 });
 * for (const picture of pictures) await encoder.append(picture);
 * const gif = await encoder.finish();
 * ```
 */
export class Encoder {
  readonly #parted: Parted;
  readonly #pace: () => Promise<void>;
  #sink: ReturnType<typeof openSink> | undefined;
  /** The work so far. Once that has failed, so does every later call. */
  #queue: Promise<unknown> = Promise.resolve();
  #shape: string | undefined;
  #count = 0;
  #isFinished = false;

  constructor(options?: EncodeOptions) {
    this.#parted = part(options);
    this.#pace = pacer(this.#parted.control.signal);
  }

  /** Adds a frame. Its pixels are copied at once, so the caller may draw the next one in the same array. */
  append(frame: Frame): Promise<void> {
    return this.#enqueue(() => {
      const given = pictureInput(frame);
      const [input, index, shape] = [
        { ...given, bytes: given.bytes.slice() },
        this.#count++,
        describe(given),
      ];
      if (shape !== (this.#shape ??= shape)) {
        const cause = `frame ${index} is ${shape}, and the first is ${this.#shape}`;
        throw wrongArgument(cause, "give them all one size and pixel format");
      }
      return async () => {
        const sink = await (this.#sink ??= openSink(this.#parted));
        await sink.append(input);
        const stage = sink.streams ? "encoding" : "reading";
        this.#parted.control.onProgress?.({
          stage,
          fraction: null,
          frame: index,
          frames: null,
          method: null,
        });
      };
    });
  }

  /** Ends the animation, and gives the file. */
  finish(): Promise<Uint8Array<ArrayBuffer>> {
    return this.#enqueue(() => {
      this.#isFinished = true;
      return async () => {
        const sink = await this.#sink;
        if (!sink) throw wrongArgument("there are no frames", "give at least one");
        this.#sink = undefined;
        return sink.finish();
      };
    });
  }

  /** Calls `prepare` now, and the step that it gives when the earlier steps are done. */
  #enqueue<T>(prepare: () => () => Promise<T>): Promise<T> {
    if (this.#isFinished) {
      return Promise.reject(wrongArgument("the encoder has finished", "make a new one for another file"));
    }
    let step: () => Promise<T>;
    try {
      step = prepare();
    } catch (error) {
      step = () => {
        throw error;
      };
    }
    const done = this.#queue.then(this.#pace).then(step);
    // A caller that does not wait for each frame hears of a failure from `finish`.
    (this.#queue = done).catch(() => {});
    return done;
  }
}

/**
 * Encodes a picture, or any iterable of frames as an animation. The file is a PNG unless `to` says otherwise. Frames
 * are taken one at a time, so a generator need never hold two.
 */
export async function encode(
  pixels: Picture | Iterable<Frame> | AsyncIterable<Frame>,
  options?: EncodeOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  const isObject = typeof pixels === "object" && pixels !== null && !bytesOf(pixels);
  if (isPicture(pixels) || !isObject || !(Symbol.iterator in pixels || Symbol.asyncIterator in pixels)) {
    return encoded(pictureInput(pixels as Picture), part(options));
  }
  const encoder = new Encoder(options);
  for await (const frame of untilAborted(pixels, options?.signal)) await encoder.append(frame);
  return encoder.finish();
}
