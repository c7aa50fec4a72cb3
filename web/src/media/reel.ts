// Gives the frame of an animation for any time, without holding more frames than memory allows.

import { convert, frames } from "pixwring";
import type { DecodedFrame, Source } from "pixwring";
import { bitmapOf } from "./bitmaps";

export interface ReelSource {
  /** Several are the frames of one animation. */
  files: File[];
  fps?: number;
  isVideo?: boolean;
}

export interface ReelInfo {
  width: number;
  height: number;
  /** It is 0 for a still image. */
  durationMs: number;
  /** A video's are not counted. */
  frames?: number;
}

export interface Reel {
  info: ReelInfo;
  /** The frame that is on screen at this time, unless that is the one given last. One call may run at a time. */
  frameAt(milliseconds: number): Promise<ImageBitmap | undefined>;
}

/** Our choice of the bytes of frames that are kept. The others are decoded again when they are wanted. */
const MOST_KEPT = 192 << 20;

export async function openImages({ files, fps }: ReelSource): Promise<Reel> {
  // The preview shows what there is of a damaged file. It is the job that refuses it.
  const lenient = true;
  const source: Source =
    files.length > 1 ? (await convert(files, { fps, fit: "contain", effort: 1, lenient })).data : files[0]!;
  const [kept, ends]: [DecodedFrame[], number[]] = [[], []];
  for await (const frame of frames(source, { lenient })) {
    if (frame.index * frame.data.length < MOST_KEPT) kept.push(frame);
    ends.push((ends.at(-1) ?? 0) + frame.delayMs);
  }

  let cursor: { stream: AsyncGenerator<DecodedFrame, void>; index: number } | undefined;
  async function decodeAgain(index: number): Promise<DecodedFrame> {
    if (!cursor || cursor.index >= index) {
      await cursor?.stream.return();
      cursor = { stream: frames(source, { lenient }), index: -1 };
    }
    for (;;) {
      const frame = (await cursor.stream.next()).value!;
      if ((cursor.index = frame.index) === index) return frame;
    }
  }

  let given: number | undefined;
  const { width, height } = kept[0]!;
  return {
    info: { width, height, frames: ends.length, durationMs: ends.length > 1 ? ends.at(-1)! : 0 },
    async frameAt(milliseconds) {
      const index = Math.min(ends.findLastIndex((end) => end <= milliseconds) + 1, ends.length - 1);
      if (index === given) return undefined;
      given = index;
      return bitmapOf(kept[index] ?? (await decodeAgain(index)));
    },
  };
}
