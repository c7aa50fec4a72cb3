// The types of the results. They are the command's JSON, so their fields keep its spelling.

/** How far a call has got. A search for a size goes through its stages several times. */
export interface Progress {
  stage: "reading" | "encoding" | "optimizing" | "comparing";
  /** The share of this stage that is done, from 0 to 1, if that is known. */
  fraction: number | null;
  /** The frame that it is working on, counting from 0. */
  frame: number;
  frames: number | null;
  /** The row that `compare` is working on. */
  method: string | null;
}

/** A warning or a note. */
export interface Diagnostic {
  severity: "warning" | "note";
  /** Such as `defect`, `loss`, `metadata`, `budget` or `unused-option`. */
  kind: string;
  /** The kind of defect, or what was lost: `colors`, `alpha`, `depth`, `timing`, `frames` and so on. */
  subkind: string | null;
  file: string | null;
  offset: number | null;
  message: string;
}

export interface Conversion {
  /** The file that was written. */
  data: Uint8Array<ArrayBuffer>;
  /** The names of the inputs. Only a `File` has one. */
  inputs: string[];
  bytes: number;
  width: number;
  height: number;
  frames: number;
  /** The format of raw or Netpbm output. */
  pixels: string | null;
  /** The quality that `maxBytes` or `minScore` chose, if anything had to be given up. */
  chosen_quality: number | null;
  score: number | null;
  diagnostics: Diagnostic[];
}

export interface Optimization {
  /** The smallest file. */
  data: Uint8Array<ArrayBuffer>;
  file: string;
  status: "smaller" | "unchanged" | "skipped";
  bytes_before: number;
  bytes_after: number;
  lossy: boolean;
  score: number | null;
  diagnostics: Diagnostic[];
}

export interface EntropyRow {
  name: string;
  bytes: number;
  /** The raw size divided by `bytes`. */
  ratio: number | null;
  bits_per_pixel: number | null;
  bits_per_byte: number | null;
}

export interface ComparisonRow extends EntropyRow {
  /** Whether every pixel came back. */
  exact: boolean;
  max_error: number;
  psnr: number | null;
  /** The SSIMULACRA2 score of a lossy row. */
  score: number | null;
  saving_over_png: number | null;
}

export interface Comparison {
  file: string;
  /** These four are `null` if the input was not read as an image. */
  width: number | null;
  height: number | null;
  frames: number | null;
  pixels: string | null;
  rows: ComparisonRow[];
  entropy: EntropyRow[];
  diagnostics: Diagnostic[];
}

/** A way in which a file breaks its specification. */
export interface Defect {
  kind: string;
  offset: number;
  message: string;
  count: number;
  /** Whether the picture may be wrong or incomplete. */
  damage: boolean;
}

export interface StoredFrame {
  x: number;
  y: number;
  width: number;
  height: number;
  delay_ms: number;
  disposal: string;
  blend: string;
  hidden: boolean;
  compressed_bytes: number;
  /** In a PNG, how many rows use each filter. */
  filters?: Record<"none" | "sub" | "up" | "average" | "paeth", number>;
  deflate_blocks?: {
    type: string;
    header_bits: number;
    bits: number;
    bytes: number;
    literals: number;
    matches: number;
  }[];
  /** In a GIF. `clears` has the pixel at which each clear code comes. */
  lzw?: { min_code_size: number; codes: number; clears: number[] };
}

export interface Inspection {
  file: string;
  format: "png" | "gif";
  bytes: number;
  width: number;
  height: number;
  color_type: string;
  bit_depth: number;
  palette_colors: number | null;
  interlaced: boolean;
  animated: boolean;
  frames: number;
  /** 0 is endless. */
  plays: number;
  duration_ms: number;
  shown_duration_ms: number;
  metadata: {
    icc_profile_bytes: number | null;
    icc_profile_name: string | null;
    xmp_bytes: number | null;
    exif_bytes: number | null;
    gamma: number | null;
    srgb_intent: number | null;
    cicp: number[] | null;
    dpi: [number, number] | null;
    texts: { keyword: string; text: string; language: string | null }[];
    comments: string[];
    chunks: string[];
  };
  defects: Defect[];
  /** With `verbose`. */
  blocks?: { name: string; offset: number; size: number }[];
  /** With `verbose`. */
  stored_frames?: StoredFrame[];
  /**
   * With `heatmap`: a PNG that has the canvas at its top left, enlarged `zoom` times, above a legend. Its lightest
   * colour stands for `max_bits` bits per pixel.
   */
  heatmap?: { data: Uint8Array<ArrayBuffer>; zoom: number; max_bits: number };
}

/** One value for each input. */
type Pair<T> = [T, T];

export interface Difference {
  files: Pair<string>;
  same: boolean;
  /** Any of `size`, `pixels`, `length` and `plays`. */
  reasons: string[];
  /** How metadata makes equal pixels look different. */
  appearance: string[];
  sizes: Pair<[number, number]>;
  frames: Pair<number> | null;
  durations_ms: Pair<number> | null;
  plays: Pair<number> | null;
  first: {
    frame: number;
    frames: Pair<number>;
    time_ms: number;
    x: number;
    y: number;
    colors: Pair<number[]>;
  } | null;
  differing_pixels: number;
  antialiased_pixels: number;
  compared_pixels: number;
  max_error: number;
  max_value: number;
  psnr: number | null;
  diagnostics: Diagnostic[];
  /** With `picture`, if they differ: a PNG with the differing pixels in red. */
  picture?: Uint8Array<ArrayBuffer>;
}

export interface Guess {
  /** These three are the values for the options of the same names. */
  raw: string;
  stride: number;
  offset: number;
  width: number;
  height: number;
  format: string;
  /** The format that fits just as well. */
  alternative: string | null;
  frames: number;
  trailing_bytes: number;
  /** Whether the samples must be stretched with `range: "auto"` to be seen. */
  needs_range: boolean;
  likelihood: number;
  command: string;
}

export interface Guesses {
  file: string;
  bytes: number | null;
  content: "pixels" | "file" | "text" | "blank" | "noise" | "other";
  /** The likeliest is first. */
  guesses: Guess[];
  diagnostics: Diagnostic[];
  /** With `sheet`: a PNG that shows every guess. */
  sheet?: Uint8Array<ArrayBuffer>;
}

/** What a coder did. Its other fields and the columns of its steps depend on the coder. */
export interface Trace {
  coder: string;
  side: "encode" | "decode";
  steps: Record<string, unknown>[];
  [field: string]: unknown;
}
