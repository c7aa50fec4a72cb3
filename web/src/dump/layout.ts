// The layout of a dump, as the sliders have it.

import type { DecodeOptions, Guess } from "pixwring";
import { stem } from "../common/files";
import { flags, outputPath, path } from "../common/shell";

/** The bits of a pixel in the first plane, and the size of all the planes as a multiple of the first's. */
type Shape = [bits: number, planes: number];

function shaped(names: string, shape: Shape): [string, Shape][] {
  return names.split(" ").map((name) => [name, shape]);
}

function mosaics(depth: string): string {
  return ["rggb", "bggr", "grbg", "gbrg"].map((pattern) => `bayer_${pattern}${depth}`).join(" ");
}

const SHAPES = new Map([
  ...shaped("monob monow", [1, 1]),
  ...shaped("gray4", [4, 1]),
  ...shaped("gray rgb8", [8, 1]),
  ...shaped("gray16le gray16be ya8 rgb565le rgb565be bgr565le bgr565be rgb555le bgr555le", [16, 1]),
  ...shaped("rgb24 bgr24", [24, 1]),
  ...shaped("rgba bgra argb abgr rgb0 bgr0 0rgb 0bgr x2rgb10le grayf32le", [32, 1]),
  ...shaped("rgb48le rgb48be", [48, 1]),
  ...shaped("rgba64le rgba64be rgbaf16le", [64, 1]),
  ...shaped("rgbf32le", [96, 1]),
  ...shaped("rgbaf32le", [128, 1]),
  ...shaped("yuyv422 uyvy422 yvyu422", [16, 1]),
  ...shaped("nv12 nv21 yuv420p yv12", [8, 1.5]),
  ...shaped("nv16 yuv422p", [8, 2]),
  ...shaped("yuv444p gbrp", [8, 3]),
  ...shaped("p010le", [16, 1.5]),
  ...shaped(mosaics("8"), [8, 1]),
  ...shaped(["10le", "12le", "16le"].map(mosaics).join(" "), [16, 1]),
]);

export const FORMATS = [...SHAPES.keys()];

export interface Layout {
  format: string;
  width: number;
  /** Without it, as many rows as there are. */
  height?: number;
  /** The bytes after each row. The stride is kept as this, so that it follows the width. */
  padding: number;
  offset: number;
  flip?: boolean;
  stretches?: boolean;
}

/** Our choice of the most pixels that are shown unasked, so that the picture keeps up with a slider. */
const MOST_PIXELS = 1 << 23;

function shapeOf(format: string): Shape {
  return SHAPES.get(format) ?? [8, 1];
}

function isSubsampled(format: string): boolean {
  return /422|420|^nv|^yv|^p010/.test(format);
}

export function rowBytes({ format, width }: Pick<Layout, "format" | "width">): number {
  // Two pixels share their chroma, so a row holds an even number.
  return Math.ceil(((isSubsampled(format) ? width + (width % 2) : width) * shapeOf(format)[0]) / 8);
}

export function strideOf(layout: Layout): number {
  return rowBytes(layout) + layout.padding;
}

/** The bytes of one frame with so many rows. */
function frameBytes(layout: Layout, height: number): number {
  const [stride, planes] = [strideOf(layout), shapeOf(layout.format)[1]];
  const chromaRows = planes === 1.5 ? Math.ceil(height / 2) : height * (planes - 1);
  const hasHalfRows = /^(yuv42.p|yv12)$/.test(layout.format);
  return stride * height + chromaRows * (hasHalfRows ? 2 * Math.ceil(stride / 2) : stride);
}

/** The rows that a dump of this length has room for, which is at least 1. */
export function rowsIn(length: number, layout: Layout): number {
  // The last row of a single plane may go without its padding.
  const room = length - layout.offset + (shapeOf(layout.format)[1] === 1 ? layout.padding : 0);
  const rows = Math.floor(room / (frameBytes(layout, 2) / 2));
  return Math.max(1, frameBytes(layout, rows) > room ? rows - 1 : rows);
}

export function heightOf(length: number, layout: Layout): number {
  return Math.min(layout.height ?? Math.ceil(MOST_PIXELS / layout.width), rowsIn(length, layout));
}

export function layoutOf(length: number, guess: Guess): Layout {
  const { format, width, height, stride, offset } = guess;
  const layout = {
    format,
    width,
    padding: Math.max(0, stride - rowBytes(guess)),
    offset,
    stretches: guess.needs_range,
  };
  const isWhole = guess.frames === 1 && heightOf(length, layout) === height;
  return isWhole ? layout : { ...layout, height };
}

/** The same rows in another format, so that the picture keeps its shape if the stride was right. */
export function withFormat(layout: Layout, format: string): Layout {
  const width = Math.max(1, Math.floor((8 * rowBytes(layout)) / shapeOf(format)[0]));
  return { ...layout, format, width, padding: Math.max(0, strideOf(layout) - rowBytes({ format, width })) };
}

export interface Reading {
  /** The dump up to the end of its first frame. */
  part: Blob;
  options: DecodeOptions<"rgba">;
  name: string;
  command: string;
}

export function readingOf(file: File, layout: Layout): Reading {
  const { format, width, offset, flip, stretches } = layout;
  const height = heightOf(file.size, layout);
  const part = file.slice(0, offset + frameBytes(layout, height));
  const options = {
    raw: `${width}x${height}:${format}`,
    stride: layout.padding || (isSubsampled(format) && width % 2) ? strideOf(layout) : undefined,
    offset: offset || undefined,
    flip: flip || undefined,
    range: stretches && canStretch(format) ? "auto" : undefined,
  };
  const name = `${stem(file.name)}${/\.png$/i.test(file.name) ? "-picture" : ""}.png`;
  const start =
    part.size < file.size
      ? `head -c ${part.size} ${path(file.name)} | pixwring convert -`
      : `pixwring convert ${path(file.name)}`;
  return { part, options, name, command: [start, ...flags(options), "-o", outputPath(name)].join(" ") };
}

export function canStretch(format: string): boolean {
  return /^gray|f\d\dle$/.test(format);
}
