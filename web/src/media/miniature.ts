import { decode, encode } from "pixwring";

/** A picture that is small enough to follow pixel by pixel. */
export interface Miniature {
  width: number;
  /** CSS colours. */
  palette: string[];
  indices: number[];
  grays: number[];
}

/** Our choices of the longest side, and of the colours. */
const SIDE = 16;
const COLORS = 8;

export async function miniature(file: File): Promise<Miniature> {
  let picture = await decode(file);
  if (Math.max(picture.width, picture.height) > SIDE) {
    const side = picture.width > picture.height ? { width: SIDE } : { height: SIDE };
    picture = await decode(await encode(picture, side));
  }
  const { data } = await decode(await encode(picture, { to: "gif", colors: COLORS, dither: "none" }));
  const colors = Array.from({ length: data.length / 4 }, (_, at) => {
    const [red, green, blue, alpha] = data.subarray(4 * at);
    return alpha ? `rgb(${red} ${green} ${blue})` : "transparent";
  });
  const palette = [...new Set(colors)];
  const grays = [...(await decode(await encode(picture), { pixels: "gray" })).data];
  return { width: picture.width, palette, indices: colors.map((color) => palette.indexOf(color)), grays };
}
