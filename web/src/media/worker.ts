import { expose, transfer } from "comlink";
import { zipSync } from "fflate";
import { decode } from "pixwring";
import type { DecodeOptions, Progress } from "pixwring";
import { bitmapOf } from "./bitmaps";
import "./errors";
import { openImages } from "./reel";
import type { Reel, ReelInfo, ReelSource } from "./reel";
import { sample } from "./samples";
import { miniature } from "./miniature";
import type { VideoJob, VideoResult } from "./video";

/** A worker plays at most one. */
let reel: Reel | undefined;

const media = {
  sample,
  miniature,

  async openReel(source: ReelSource): Promise<ReelInfo> {
    reel = source.isVideo
      ? await (await import("./video")).openVideo(source.files[0]!)
      : await openImages(source);
    return reel.info;
  },

  /** The frame that is on screen at this time, unless that is the one given last. */
  async frameAt(milliseconds: number): Promise<ImageBitmap | undefined> {
    const bitmap = await reel?.frameAt(milliseconds);
    return bitmap && transfer(bitmap, [bitmap]);
  },

  /** The first frame, or its top left corner of this size. */
  async still(
    source: Blob,
    options: DecodeOptions<"rgba"> = {},
    size?: [number, number],
  ): Promise<ImageBitmap> {
    const bitmap = await bitmapOf(await decode(source, options), size);
    return transfer(bitmap, [bitmap]);
  },

  async convertVideo(job: VideoJob, onProgress: (progress: Progress) => void): Promise<VideoResult> {
    return (await import("./video")).convertVideo(job, onProgress);
  },

  async zip(files: File[], name: string): Promise<File> {
    const entries = files.map(async (file) => [file.name, new Uint8Array(await file.arrayBuffer())] as const);
    // The files are compressed already.
    const archive = zipSync(Object.fromEntries(await Promise.all(entries)), { level: 0 });
    return new File([archive], name, { type: "application/zip" });
  },
};

export type Media = typeof media;

expose(media);
