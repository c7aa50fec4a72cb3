// What a TypeScript user writes must compile, with no types of Node's.

import { Encoder, PixwringError, decode, encode, frames, optimize } from "pixwring";

export async function use(file: File): Promise<Blob> {
  const { data, width, height } = await decode(file);
  const deep: Uint16Array = (await decode(file, { pixels: "gray16" })).data;
  const encoder = new Encoder({ to: "gif", maxBytes: "1MB" });
  for await (const frame of frames(file)) await encoder.append(frame);
  // @ts-expect-error There is no such option.
  await encode({ width, height, data: deep, channels: 1 }, { max_byte: 1 });
  const png = await encode(new ImageData(data, width, height));
  return new Blob([(await optimize(png)).data, await encoder.finish()]);
}

export const isTooLarge = (error: unknown): boolean =>
  error instanceof PixwringError && error.kind === "limit";
