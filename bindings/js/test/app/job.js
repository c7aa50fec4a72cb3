// A user's program, which runs in Node, on a page and in a worker.

import { decode, encode, optimize } from "pixwring";

export async function codecsAlone(png) {
  return [...(await encode(await decode(png), { to: "gif" }))];
}

export async function everything(png) {
  const gif = await codecsAlone(png);
  const here = await optimize(png);
  const inWorker = await optimize(png, { signal: new AbortController().signal });
  return [gif, [...here.data], [...inWorker.data]];
}
