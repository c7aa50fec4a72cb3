import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import oxipng, { init as initOxipng } from "@jsquash/oxipng/optimise.js";
import * as fastPng from "fast-png";
import { PNG } from "pngjs";
import { decode, diff, encode, optimize } from "../dist/index.js";
import { Tally, mean, race } from "./measure.js";

const PEERS = ["pngjs", "fast-png"];

/** pngjs gives RGBA. fast-png gives the samples as they are stored, and checks no CRC, which is less work. */
export async function decoding(classes, rounds) {
  const tallies = PEERS.map((peer) => new Tally(`Decoding, speed over ${peer}`, { isHigherBetter: true }));
  for (const [kind, paths] of classes) {
    for (const path of paths) {
      const file = readFileSync(path);
      const contenders = {
        ours: () => decode(file),
        pngjs: () => PNG.sync.read(file),
        "fast-png": () => fastPng.decode(file),
      };
      const results = await race(contenders, rounds);
      assert.equal(results.ours.value.data.length, results.pngjs.value.data.length);
      PEERS.forEach((peer, at) => tallies[at].add(kind, path, results[peer].time / results.ours.time));
    }
  }
  tallies.forEach((tally) => tally.print());
}

const EFFORTS = [1, 2, 3, 4];

/** Each peer has its default settings. In each class it meets our lowest effort whose files are no larger. */
export async function encoding(classes, rounds) {
  const tallies = PEERS.flatMap((peer) =>
    ["matched", "default"].map((setting) => ({
      peer,
      setting,
      speed: new Tally(`Encoding at the ${setting} effort, speed over ${peer}`, { isHigherBetter: true }),
      size: new Tally(`Encoding at the ${setting} effort, bytes over ${peer}`, { isHigherBetter: false }),
    })),
  );
  for (const [kind, paths] of classes) {
    const all = [];
    for (const path of paths) {
      const { width, height, data } = await decode(readFileSync(path));
      const picture = { width, height, data: Buffer.from(data.buffer) };
      const ours = Object.fromEntries(EFFORTS.map((effort) => [effort, () => encode(picture, { effort })]));
      const theirs = { pngjs: () => PNG.sync.write(picture), "fast-png": () => fastPng.encode(picture) };
      all.push(await race({ ...ours, ...theirs }, rounds));
    }
    for (const { peer, setting, speed, size } of tallies) {
      const sizes = (effort) =>
        all.map((results) => results[effort].value.length / results[peer].value.length);
      const effort = (setting === "matched" && EFFORTS.find((effort) => mean(sizes(effort)) <= 1)) || 4;
      all.forEach((results, at) => {
        speed.add(`${kind} (${effort})`, paths[at], results[peer].time / results[effort].time);
        size.add(`${kind} (${effort})`, paths[at], sizes(effort)[at]);
      });
    }
  }
  tallies.forEach(({ speed, size }) => (speed.print(), size.print()));
}

/** Both have their default settings, and keep the metadata. */
export async function optimizing(classes, rounds) {
  // The peer is written for browsers.
  globalThis.ImageData ??= class {};
  await initOxipng(
    readFileSync(new URL(import.meta.resolve("@jsquash/oxipng/codec/pkg/squoosh_oxipng_bg.wasm"))),
  );
  const speed = new Tally("Optimising, speed over @jsquash/oxipng", { isHigherBetter: true });
  const size = new Tally("Optimising, bytes over @jsquash/oxipng", { isHigherBetter: false });
  for (const [kind, paths] of classes) {
    for (const path of paths) {
      const file = new Uint8Array(readFileSync(path));
      const { ours, theirs } = await race(
        { ours: () => optimize(file), theirs: () => oxipng(file.buffer) },
        rounds,
      );
      assert.ok((await diff(file, ours.value.data)).same);
      speed.add(kind, path, theirs.time / ours.time);
      size.add(kind, path, ours.value.data.length / theirs.value.byteLength);
    }
  }
  [speed, size].forEach((tally) => tally.print());
}
