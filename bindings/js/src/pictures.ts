// Pixels as callers have them, and as the modules do.

import { wrongArgument } from "./error.js";
import type { Bytes, PictureInput, Pixels } from "./protocol.js";

/** Pixels, row by row with no padding. A canvas's `ImageData` is one. */
export interface Picture {
  width: number;
  height: number;
  /** A `Uint16Array` holds samples of 16 bits. */
  data: Uint8Array | Uint8ClampedArray | Uint16Array;
  /** 1 for grey, 2 for grey and alpha, 3 for RGB, and 4, the default, for RGBA. */
  channels?: 1 | 2 | 3 | 4;
}

/** A whole picture of an animation. */
export interface Frame extends Picture {
  /** How long it is shown, unless `fps` or `delay` is given. The default is 100. */
  delayMs?: number;
}

export type Samples = Uint8ClampedArray<ArrayBuffer> | Uint16Array<ArrayBuffer>;

export interface DecodedPicture<Data extends Samples = Uint8ClampedArray<ArrayBuffer>> extends Picture {
  data: Data;
  channels: 1 | 2 | 3 | 4;
}

export interface DecodedFrame<
  Data extends Samples = Uint8ClampedArray<ArrayBuffer>,
> extends DecodedPicture<Data> {
  /** It counts from 0. */
  index: number;
  /** How long a browser shows it. */
  delayMs: number;
}

const DEPTHS: Record<string, 8 | 16> = { Uint8Array: 8, Uint8ClampedArray: 8, Uint16Array: 16 };

export function isPicture(value: unknown): value is Picture {
  return typeof value === "object" && value !== null && ("width" in value || "data" in value);
}

export function pictureInput(frame: Frame): PictureInput {
  if (!isPicture(frame)) {
    throw wrongArgument("this is not a picture", "give { width, height, data }, or give a file to convert");
  }
  const { width, height, data, channels = 4, delayMs = 100 } = frame;
  if (![width, height].every((length) => Number.isInteger(length) && length > 0 && length < 2 ** 31)) {
    throw wrongArgument(
      `a picture cannot be ${width} x ${height}`,
      "give width and height as whole numbers above 0",
    );
  }
  if (![1, 2, 3, 4].includes(channels)) {
    throw wrongArgument(`a picture cannot have ${channels} channels`, "give 1, 2, 3 or 4");
  }
  const depth = ArrayBuffer.isView(data) ? DEPTHS[data[Symbol.toStringTag]] : undefined;
  if (!depth) {
    throw wrongArgument(
      "data is not an array of samples",
      "give a Uint8Array, Uint8ClampedArray or Uint16Array",
    );
  }
  if (data.length !== width * height * channels) {
    const fitting = data.length / (width * height);
    throw wrongArgument(
      `data has ${data.length} samples, and ${width} x ${height} pixels of ${channels} channels need ${width * height * channels}`,
      [1, 2, 3, 4].includes(fitting)
        ? `give the picture channels: ${fitting}`
        : "check the width and the height",
    );
  }
  if (!(Number.isFinite(delayMs) && delayMs >= 0 && delayMs < 2 ** 32)) {
    throw wrongArgument(`delayMs cannot be ${delayMs}`, "give a number of milliseconds");
  }
  const bytes = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  return { kind: "picture", name: "", width, height, channels, depth, bytes, delayMs };
}

export function decodedPicture({
  width,
  height,
  channels,
  depth,
  bytes,
}: Pixels<Bytes>): DecodedPicture<Samples> {
  const data = depth === 16 ? new Uint16Array(bytes.buffer) : new Uint8ClampedArray(bytes.buffer);
  return { width, height, data, channels };
}
