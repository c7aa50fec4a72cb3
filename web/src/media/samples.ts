// The files that the page offers to try. They are written at a low effort, as a quick exporter would.

import { encode } from "pixwring";
import type { EncodeOptions } from "pixwring";
import { dashboard, lake, photo } from "./scenes";

function loop(width: number, frames: number): ImageData[] {
  return Array.from({ length: frames }, (_, frame) => lake(width, frame / frames));
}

async function file(
  name: string,
  pixels: ImageData | ImageData[],
  options: EncodeOptions = {},
): Promise<File> {
  return new File([await encode(pixels, { effort: 1, ...options })], name);
}

const SAMPLES = {
  animation: () => [file("balloons.png", loop(480, 20), { fps: 12.5 })],
  gif: () => [file("balloons.gif", loop(480, 20), { to: "gif", fps: 12.5, quality: 100 })],
  photo: () => [file("lake.png", photo(720))],
  screenshot: () => [file("dashboard.png", dashboard(640))],
  frames: () => loop(320, 8).map((frame, at) => file(`frame-${at + 1}.png`, frame)),
  damaged: () => [
    encode(dashboard(640), { effort: 1, text: { Title: "Balloon flights" } }).then((png) => {
      // This changes a letter of the text, so that its chunk's CRC is wrong.
      png[png.indexOf("B".charCodeAt(0), 40)] = "b".charCodeAt(0);
      return new File([png.subarray(0, Math.round(0.8 * png.length))], "cut-short.png");
    }),
  ],
  framebuffer: () => [
    file("", dashboard(600), { to: "raw", pixels: "bgr0", outStride: 2560 }).then(
      (pixels) => new File([new Uint8Array(512).map((_, at) => at * at), pixels], "framebuffer.bin"),
    ),
  ],
  camera: () => [file("camera.raw", photo(640), { to: "raw", pixels: "nv12" })],
  display: () => [file("display.bin", lake(320, 0), { to: "raw", pixels: "rgb565le" })],
};

export type SampleName = keyof typeof SAMPLES;

export function sample(name: SampleName): Promise<File[]> {
  return Promise.all(SAMPLES[name]());
}
