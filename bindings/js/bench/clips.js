import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import gifenc from "gifenc";
import { encode, frames } from "../dist/index.js";
import { Tally, race } from "./measure.js";

const [WIDTH, HEIGHT, DELAY, JUDGED_EVERY] = [480, 270, 40, 7];

/** Each clip's name, the folder whose first file it comes from, and FFmpeg's options for making its frames. */
const CLIPS = [
  ["film", "clip", "-i IN -vf scale=480:270 -frames:v 50"],
  ["screen", "gif/screencast", "-i IN -vf fps=25,scale=480:270 -frames:v 72"],
  ["pan", "png/photo", "-loop 1 -i IN -vf scale=2880:-1,crop=2400:1350:2*n:n,scale=480:270 -frames:v 36"],
];

function framesOf(corpus, folder, options) {
  const source = join(corpus, folder, readdirSync(join(corpus, folder)).sort()[0]);
  const words = `-v error ${options} -pix_fmt rgba -f rawvideo -`
    .split(" ")
    .map((word) => (word === "IN" ? source : word));
  const [all, length] = [execFileSync("ffmpeg", words, { maxBuffer: 1 << 30 }), 4 * WIDTH * HEIGHT];
  const frame = (_, at) => ({
    width: WIDTH,
    height: HEIGHT,
    data: new Uint8Array(all.subarray(at * length, (at + 1) * length)),
  });
  return Array.from({ length: all.length / length }, frame);
}

/** As its README does it, with a palette for each frame. */
function withGifenc(clip) {
  const encoder = gifenc.GIFEncoder();
  for (const { data } of clip) {
    const palette = gifenc.quantize(data, 256);
    encoder.writeFrame(gifenc.applyPalette(data, palette), WIDTH, HEIGHT, { palette, delay: DELAY });
  }
  encoder.finish();
  return encoder.bytes();
}

/** The mean SSIMULACRA2 of what is on screen at every few source frames. */
async function score(gif, clip) {
  const pairs = [];
  let [end, due] = [0, 0];
  for await (const { data, delayMs } of frames(gif)) {
    for (end += delayMs; due * DELAY < end; due += JUDGED_EVERY)
      pairs.push(clip[due].data, new Uint8Array(data.buffer));
  }
  const words = [
    "run",
    "--quiet",
    "--locked",
    "-p",
    "pixwring-js-score",
    "--profile",
    "score",
    "--",
    WIDTH,
    HEIGHT,
  ];
  return Number(
    execFileSync("cargo", words, {
      cwd: fileURLToPath(new URL("..", import.meta.url)),
      input: Buffer.concat(pairs),
    }),
  );
}

/** Our bytes at this score, between the two qualities on either side of it. */
async function bytesAt(wanted, clip) {
  let above;
  for (const quality of [100, 90, 80, 65, 50, 35, 20, 1]) {
    const gif = await encode(clip, { to: "gif", delay: DELAY, effort: 1, quality });
    const point = { bytes: gif.length, score: await score(gif, clip) };
    if (point.score <= wanted) {
      if (!above) throw new Error(`quality 100 scores ${point.score}, which is under ${wanted}`);
      return (
        point.bytes * (above.bytes / point.bytes) ** ((wanted - point.score) / (above.score - point.score))
      );
    }
    above = point;
  }
  return above.bytes;
}

export async function gifSpeed(corpus, rounds) {
  const speed = new Tally("Frames to GIF at effort 1, speed over gifenc", { isHigherBetter: true });
  for (const [name, ...source] of CLIPS) {
    const clip = framesOf(corpus, ...source);
    const contenders = {
      ours: () => encode(clip, { to: "gif", delay: DELAY, effort: 1 }),
      theirs: () => withGifenc(clip),
    };
    const { ours, theirs } = await race(contenders, rounds);
    speed.add(name, name, theirs.time / ours.time);
  }
  speed.print();
}

export async function gifSize(corpus) {
  const size = new Tally("Frames to GIF at effort 1, bytes over gifenc at an equal score", {
    isHigherBetter: false,
  });
  for (const [name, ...source] of CLIPS) {
    const clip = framesOf(corpus, ...source);
    const theirs = withGifenc(clip);
    const wanted = await score(theirs, clip);
    size.add(`${name} (score ${wanted.toFixed(1)})`, name, (await bytesAt(wanted, clip)) / theirs.length);
  }
  size.print();
}
