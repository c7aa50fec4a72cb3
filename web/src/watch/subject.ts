// What a coder works on: a text or a small image, as a row of numbered symbols.

import type { Miniature } from "../media/miniature";

export interface Subject {
  /** Each is a place in `letters` or in `palette`. */
  symbols: number[];
  /** An image's colours get letters too, for the coders that take a text. */
  letters: string[];
  palette?: string[];
  /** The symbols in a row of an image. */
  width?: number;
  /** What PNG's filters get: an image's grey levels, or a text's bytes. */
  rows: number[][];
}

export function textOf({ symbols, letters }: Subject): string {
  return symbols.map((symbol) => letters[symbol]).join("");
}

function inRows(values: number[], width: number): number[][] {
  return Array.from({ length: Math.ceil(values.length / width) }, (_, y) =>
    values.slice(y * width, (y + 1) * width),
  );
}

const BYTES_IN_ROW = 8;

export function ofText(text: string): Subject {
  const letters = [...new Set(text)].sort();
  const bytes = [...new TextEncoder().encode(text)];
  while (bytes.length % BYTES_IN_ROW) bytes.push(" ".charCodeAt(0));
  return {
    letters,
    symbols: [...text].map((letter) => letters.indexOf(letter)),
    rows: inRows(bytes, BYTES_IN_ROW),
  };
}

export function ofImage({ width, palette, indices, grays }: Miniature): Subject {
  const letters = palette.map((_, index) => String.fromCharCode("a".charCodeAt(0) + index));
  return { symbols: indices, letters, palette, width, rows: inRows(grays, width) };
}

/** Each digit of `rows` is a place in `colors`. */
function drawn(colors: [number, number, number][], rows: string): Miniature {
  const indices = [...rows.replaceAll(" ", "")].map(Number);
  const grays = colors.map(([red, green, blue]) => Math.round(0.299 * red + 0.587 * green + 0.114 * blue));
  const palette = colors.map((color) => `rgb(${color.join(" ")})`);
  return { width: rows.indexOf(" "), palette, indices, grays: indices.map((index) => grays[index]!) };
}

export const PICTURES = {
  Heart: drawn(
    [
      [253, 243, 220],
      [242, 84, 91],
      [122, 28, 60],
    ],
    "022000220 211202112 211121112 211111112 021111120 002111200 000212000 000020000",
  ),
  Gradient: drawn(
    Array.from({ length: 8 }, (_, step) => [20 + 30 * step, 70 + 24 * step, 110 + 12 * step]),
    "00112233 01122334 11223344 12233445 22334455 23344556 33445566 34455667",
  ),
};
