// Races the built package against its peers on npm. docs/javascript.md describes the method.

import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { gzipSync } from "node:zlib";
import { gifSize, gifSpeed } from "./clips.js";
import { classesIn } from "./measure.js";
import { decoding, encoding, optimizing } from "./stills.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    corpus: { type: "string" },
    rounds: { type: "string", default: "7" },
    "per-class": { type: "string", default: "Infinity" },
    class: { type: "string", multiple: true },
  },
});

function download() {
  const dist = new URL("../dist/", import.meta.url);
  const gzipped = (...names) =>
    gzipSync(Buffer.concat(names.map((name) => readFileSync(new URL(name, dist)))), { level: 9 }).length;
  const scripts = readdirSync(dist, { recursive: true }).filter((name) => name.endsWith(".js"));
  const [codecs, jobs] = [gzipped("wasm/codecs.wasm"), gzipped("wasm/jobs.wasm")];
  console.log(
    `Gzipped bytes: codecs.wasm ${codecs}, all the JavaScript ${gzipped(...scripts)}, jobs.wasm ${jobs}`,
  );
}

const rounds = Number(values.rounds);
const classes = () =>
  classesIn(join(values.corpus, "png"), Number(values["per-class"])).filter(
    ([name, files]) => files.length && (values.class?.includes(name) ?? true),
  );
const PARTS = {
  download,
  decode: () => decoding(classes(), rounds),
  encode: () => encoding(classes(), rounds),
  optimize: () => optimizing(classes(), rounds),
  "gif-speed": () => gifSpeed(values.corpus, rounds),
  "gif-size": () => gifSize(values.corpus),
};

if (!values.corpus || !positionals.every((part) => part in PARTS)) {
  const flags = "--corpus DIR [--rounds N] [--per-class N] [--class NAME]...";
  console.error(`usage: node run.js ${flags} [${Object.keys(PARTS).join("] [")}]`);
  process.exit(2);
}
for (const part of positionals.length ? positionals : Object.keys(PARTS)) await PARTS[part]();
