import type { Rect } from "../common/Bitmap";

/** How to write the result. These stay when other files are opened. */
export interface Settings {
  format: "auto" | "png" | "gif";
  mode: "lossless" | "quality" | "colors" | "budget";
  quality: number;
  colors: number;
  dithers: boolean;
  budgetKb: number;
  effort: "fast" | "balanced" | "smallest";
  strip: "none" | "safe" | "all";
}

export const DEFAULT_SETTINGS: Settings = {
  format: "auto",
  mode: "quality",
  quality: 90,
  colors: 64,
  dithers: true,
  budgetKb: 100,
  effort: "balanced",
  strip: "none",
};

/** What is done to the files that are open now. */
export interface Edits {
  /** Whether several files are the frames of one animation. */
  joins?: boolean;
  /** Whether to use what there is of a damaged file. */
  lenient?: boolean;
  /** In seconds. */
  start?: number;
  end?: number;
  crop?: Rect;
  width?: number;
  speed: number;
  /** For a video, or for frames that are joined. */
  fps: number;
}

export const NO_EDITS: Edits = { speed: 1, fps: 12 };

/** Our choice of how wide a video's animation is at most, unless a width is given. */
export const VIDEO_WIDTH = 480;
