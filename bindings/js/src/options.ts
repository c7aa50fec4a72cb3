// The types of the options. Each has the name of the command's flag, and `pixwring SUBCOMMAND --help` says more.

import type { Diagnostic, Progress } from "./reports.js";

/** A number of bytes or pixels, or a string with a unit, such as `"500kB"` or `"2MiB"`. */
export type Size = number | string;

/** What every call takes. */
export interface CallOptions {
  /**
   * Aborts the call, which then rejects with the signal's reason. A call that has a signal runs in a worker, so the
   * caller's thread stays free. `frames` and `Encoder` heed it between frames.
   */
  signal?: AbortSignal | undefined;
  /** Is called as the work goes on. If it throws, the call rejects with that error. */
  onProgress?: ((progress: Progress) => void) | undefined;
  /** Is called with each warning and note: a defect in the input, or something that the output could not hold. */
  onDiagnostic?: ((diagnostic: Diagnostic) => void) | undefined;
}

export interface LimitOptions {
  /** Refuses any file that departs from its specification. */
  strict?: boolean;
  /** Recovers what exists of a truncated or corrupt file. */
  lenient?: boolean;
  /** The memory that one file may claim. The default is 512 MiB. */
  maxMemory?: Size;
  /** The pixels in a canvas. The default is 2^30. */
  maxPixels?: Size;
  /** The pixels over all frames. The default is 2^36. */
  maxTotalPixels?: Size;
}

export interface ReadOptions extends LimitOptions {
  /** Reads raw pixels of this layout, such as `"640x480:rgb24"`. */
  raw?: string;
  /** The bytes from the start of one raw row to the next. */
  stride?: Size;
  /** The bytes to pass over before the first raw frame. */
  offset?: Size;
  /** The colours of raw indices, or else those that the output must use, such as `["#000000", "#ff800080"]`. */
  palette?: readonly string[];
  /** The raw index that is transparent. */
  transparent?: number;
  /** Each raw frame starts with its bottom row. */
  flip?: boolean;
  /** Raw colours are multiplied by their alpha. */
  premultiplied?: boolean;
  /** The grey or floating-point samples that are black and white, such as `"0:4095"`, or `"auto"`. */
  range?: string;
  /** The frames a second in the input, such as 25 or `"60000/1001"`. */
  fps?: number | string;
  /** The milliseconds for every frame, or a list with one for each. */
  delay?: number | readonly number[];
  /** The colour matrix of YUV. */
  matrix?: 601 | 709;
  /** Whether YUV samples run from 16 to 235 or from 0 to 255. */
  yuvRange?: "limited" | "full";
}

export interface EditOptions {
  /** Keeps only this frame, counting from 0. */
  frame?: number | "last";
  /** Keeps only these frames, such as `"10-59"`. */
  frames?: string;
  /** Keeps only the time from here on, in seconds. */
  start?: number | string;
  /** Keeps only the time up to here, in seconds. */
  end?: number | string;
  /** Plays so many times as fast. */
  speed?: number;
  /** Drops frames down to so many a second. */
  maxFps?: number | string;
  reverse?: boolean;
  /** Plays there and back. */
  bounce?: boolean;
  /** Shows the last frame for so many milliseconds. */
  hold?: number;
  /** Keeps only this rectangle, such as `"640x480+100+50"`. */
  crop?: string;
  /** Turns clockwise. */
  rotate?: 90 | 180 | 270;
  /** Resizes to this width, such as 480 or `"50%"`. Alone, it keeps the shape. */
  width?: number | string;
  /** Resizes to this height. Alone, it keeps the shape. */
  height?: number | string;
  /** How each frame meets `width` and `height`, or the size of the first. */
  fit?: "contain" | "cover" | "stretch";
  resample?: "smooth" | "linear-light" | "nearest";
  /** Cuts a sprite sheet into frames of this size, such as `"32x32"`. */
  tile?: string;
  /** Lays the frames out as a sprite sheet with so many columns. */
  sheet?: number;
  /** Converts the colours to sRGB from their profile. */
  srgb?: boolean;
  /** Shows grey in the colours of a map, such as `"viridis"`. */
  colormap?: string;
}

export interface LossOptions {
  /** Uses at most so many colours, from 2 to 256. */
  colors?: number;
  /** Gives up looks for bytes, from 1 (smallest) to 100. */
  quality?: number;
  /** Finds the best quality that fits. */
  maxBytes?: Size;
  /** Finds the smallest file whose SSIMULACRA2 score is at least this. 70 is good, and 90 superb. */
  minScore?: number;
  /** Measures the result's SSIMULACRA2 score. */
  score?: boolean;
  dither?: "none" | "ordered" | "diffusion";
  /** From 0 to 1. */
  ditherStrength?: number;
  /** Pixels with less alpha become transparent, and the others opaque. */
  alphaThreshold?: number;
  /** Blends the pixels that become opaque over this CSS colour. */
  matte?: string;
}

export interface StripOptions {
  /** Leaves out metadata: `true` or `"all"`, or `"safe"` to keep what changes the look. */
  strip?: boolean | "all" | "safe" | "none";
  /** Keeps these PNG chunks whatever `strip` says. */
  keepChunks?: string | readonly string[];
}

export interface EncodeOptions extends CallOptions, ReadOptions, EditOptions, LossOptions, StripOptions {
  /** The default is `"png"`, which for an animation means APNG. */
  to?: "png" | "apng" | "gif" | "pbm" | "pgm" | "ppm" | "pam" | "raw" | "npy";
  /** From 0 (fastest) to 9 (smallest). The default is 4, or 7 with `optimize`. */
  effort?: number;
  /** Goes on to the smallest file, as `optimize` does. */
  optimize?: boolean;
  /** The output's pixel format, by FFmpeg's name, or `"same"`. */
  pixels?: string;
  /** Pads each row of raw output to so many bytes. */
  outStride?: Size;
  /** The times that an animation is shown. 0 is endless. */
  plays?: number;
  filter?: "none" | "sub" | "up" | "average" | "paeth" | "adaptive";
  interlace?: boolean;
  /** Fails rather than lose colours, depth, alpha or timing. */
  exact?: boolean;
  /** Adds text, such as `{ Title: "Sunrise" }`. */
  text?: Readonly<Record<string, string>> | ReadonlyMap<string, string> | string | readonly string[];
  /** Records the pixels per inch in a PNG. */
  dpi?: number;
}

export type ConvertOptions = EncodeOptions;

/** The formats whose samples come in a `Uint8ClampedArray`. `ya8` is grey and alpha. */
export type ShallowPixels = "rgba" | "rgb24" | "ya8" | "gray";
/** The formats whose samples come in a `Uint16Array`. */
export type DeepPixels = "rgba64" | "rgb48" | "ya16" | "gray16";

export interface DecodeOptions<Pixels extends string = ShallowPixels | DeepPixels | "same">
  extends CallOptions, ReadOptions, EditOptions {
  /** The format of the pixels that are given. The default is `"rgba"`, and `"same"` keeps the file's own. */
  pixels?: Pixels;
}

type Kept = "palette" | "depth" | "channels" | "frames" | "all";

export interface OptimizeOptions
  extends CallOptions, Omit<LimitOptions, "lenient">, LossOptions, StripOptions {
  /** From 0 (fastest) to 9 (smallest). The default is 7. */
  effort?: number;
  /** Uses only these colours, such as `["#000000", "#ff800080"]`. */
  palette?: readonly string[];
  /** Lets the colour under fully transparent pixels change. */
  alpha?: boolean;
  /** Turns reductions off. `"all"` is for an image whose values are data. */
  keep?: Kept | readonly Kept[];
}

export interface CompareOptions extends CallOptions, ReadOptions {
  /** Adds every classic coder. */
  all?: boolean;
  /** Adds these rows, such as `"ppm"` or `"png-quality-80"`. */
  methods?: string | readonly string[];
  /** Makes only the rows of `methods`, or else a few, which is much quicker. */
  grid?: boolean;
  /** How hard the byte coders search, from 0 to 9. */
  effort?: number;
  /** Takes even an image file as plain bytes. */
  bytes?: boolean;
}

export interface InspectOptions extends CallOptions, LimitOptions {
  /** Also lists every chunk or block, and every stored frame. */
  verbose?: boolean;
  /** Also draws what each pixel costs. */
  heatmap?: boolean;
}

export interface DiffOptions extends CallOptions, ReadOptions {
  /** Lets each sample differ by this much. */
  tolerance?: number;
  /** Lets so many pixels differ, or such a share of them, as in `"0.1%"`. */
  allow?: number | string;
  ignoreAntialiasing?: boolean;
  /** Compares frames one for one, whatever their delays. */
  ignoreTiming?: boolean;
  /** Also draws the first frame that differs. */
  picture?: boolean;
}

export interface GuessOptions extends CallOptions {
  /** The memory that it may claim. */
  maxMemory?: Size;
  /** Also draws a contact sheet of the guesses. */
  sheet?: boolean;
}

export type Coder =
  | "static"
  | "digram"
  | "lz77"
  | "lzss"
  | "lz78"
  | "lzw"
  | "huffman"
  | "arithmetic"
  | "sequitur"
  | "filter"
  | "gif"
  | "deflate";

/** Each coder takes some of these, and refuses the others. */
export interface TraceOptions extends CallOptions {
  /** The text to encode. */
  text?: string;
  /** The palette indices to encode, for `gif`. */
  indices?: string | readonly number[];
  /** The rows of bytes, for `filter`. */
  rows?: string | readonly (readonly number[])[];
  /** Shows the decoder's side. */
  decode?: boolean;
  /** Codes to decode, such as the `tokens` of another trace. */
  tokens?: string | readonly unknown[];
  bits?: string;
  hex?: string;
  tag?: number | string;
  length?: number;
  /** The symbols in order, such as `"abc"`. */
  alphabet?: string;
  dictionary?: string | readonly string[];
  /** Such as `"a=0.7,b=0.3"`. */
  probabilities?: string;
  search?: number;
  lookahead?: number;
  maxBits?: number;
  whenFull?: "freeze" | "reset";
  skip?: number;
  firstOffset?: 0 | 1;
  minMatch?: number;
  firstCode?: number;
  block?: number;
  minCodeSize?: number;
  bpp?: number;
  filter?: EncodeOptions["filter"];
  effort?: number;
}
