import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { compare, convert, decode, diff, encode, guess, inspect, optimize, trace } from "pixwring";
import {
  assertSameBytes,
  bounce,
  command,
  fixture,
  fixturePath,
  flags,
  needs,
  photo,
  programs,
  scratch,
} from "./support.js";

const json = (...words) => JSON.parse(command([...words, "--json"]));
/** The fixture under the name by which the command knows it. */
const file = (name) => new File([fixture(name)], fixturePath(name));

test("optimize writes the command's bytes", needs("pixwring"), async () => {
  for (const [name, options] of [
    ["photo.png", {}],
    ["art.png", { effort: 9, strip: true, keep: ["palette", "depth"] }],
    ["bounce.gif", {}],
    ["bounce.apng", { colors: 8 }],
    ["photo.png", { quality: 60, score: true }],
  ]) {
    const { data, bytes_before, bytes_after } = await optimize(fixture(name), options);
    assertSameBytes(data, command(["optimize", fixturePath(name), "-o", "-", ...flags(options)]), name);
    assert.deepEqual([bytes_before, bytes_after], [fixture(name).length, data.length]);
  }
});

test("convert joins and edits as the command does", needs("pixwring"), async () => {
  const [names, options] = [
    ["photo.png", "art.png"],
    { to: "gif", fit: "cover", width: 40, delay: [100, 900] },
  ];
  const { data, frames, width } = await convert(names.map(fixture), options);
  assertSameBytes(data, command(["convert", ...names.map(fixturePath), "-o", "-", ...flags(options)]));
  assert.deepEqual([frames, width], [2, 40]);
});

test("a JPEG, WebP, BMP or TIFF is read as the command reads it", needs("pixwring", "ffmpeg"), async () => {
  for (const extension of ["jpg", "webp", "bmp", "tiff"]) {
    const path = join(scratch(), `photo.${extension}`);
    execFileSync(programs.ffmpeg, ["-v", "error", "-i", fixturePath("photo.png"), path]);
    const expected = command(["convert", path, "--to=raw", "-o", "-"]);
    const { data } = await decode(readFileSync(path));
    assert.equal(data.length, expected.length);
    // The JPEG decoder's rounding depends on the CPU.
    assert.ok(
      data.every((sample, at) => Math.abs(sample - expected[at]) <= (extension === "jpg" ? 3 : 0)),
      extension,
    );
  }
});

test("the reports are the command's JSON", needs("pixwring"), async () => {
  const [gif, apng, dump] = ["bounce.gif", "bounce.apng", "photo-64x48.rgb"];
  assert.deepEqual(
    await inspect(file(gif), { verbose: true }),
    json("inspect", fixturePath(gif), "--verbose"),
  );
  assert.deepEqual(await diff(file(gif), file(apng)), json("diff", fixturePath(gif), fixturePath(apng)));
  assert.deepEqual(await guess(file(dump)), json("guess", fixturePath(dump)));
  assert.deepEqual(
    await trace("lzw", { text: "abababa", alphabet: "ab" }),
    json("trace", "lzw", "--text=abababa", "--alphabet=ab"),
  );
  const sizes = ({ rows }) => rows.map(({ name, bytes, exact }) => [name, bytes, exact]);
  assert.deepEqual(
    sizes(await compare(file("screen.png"))),
    sizes(json("compare", fixturePath("screen.png"))),
  );
});

test("a trace takes lists, and decodes the tokens of another", async () => {
  const { tokens } = await trace("lz77", { text: "a,b a,b" });
  assert.equal((await trace("lz77", { tokens })).text, "a,b a,b");
  assert.deepEqual((await trace("gif", { indices: [0, 1, 0, 1], decode: true })).indices, [0, 1, 0, 1]);
  assert.equal(
    (
      await trace("filter", {
        rows: [
          [1, 2],
          [3, 4],
        ],
      })
    ).filters.length,
    2,
  );
  assert.deepEqual(
    (await trace("static", { text: "a,a", dictionary: ["a,", ",a"] })).steps.map((step) => step.read),
    ["a,", "a"],
  );
  await assert.rejects(trace("zip", { text: "a" }), { kind: "argument" });
});

test("pictures are drawn only when they are asked for", async () => {
  assert.equal((await inspect(fixture("photo.png"))).heatmap, undefined);
  const { heatmap } = await inspect(fixture("photo.png"), { heatmap: true });
  assert.deepEqual([(await decode(heatmap.data)).width, heatmap.zoom], [64, 1]);
  assert.ok(heatmap.max_bits > (8 * fixture("photo.png").length) / (64 * 48));
  const changed = { ...photo(), data: Buffer.from(photo().data).fill(0, 0, 3) };
  const { differing_pixels, picture } = await diff(fixture("photo.png"), changed, { picture: true });
  assert.deepEqual([differing_pixels, (await decode(picture)).width], [1, 64]);
  assert.ok((await decode((await guess(photo().data, { sheet: true })).sheet)).width > 64);
});

test("text is added from an object, and stripped again", async () => {
  const texts = async (png) =>
    (await inspect(png)).metadata.texts.map(({ keyword, text }) => [keyword, text]);
  const png = await encode(photo(), { text: { Title: "a=b, ☃" } });
  assert.deepEqual(await texts(png), [["Title", "a=b, ☃"]]);
  assertSameBytes(await encode(photo(), { text: new Map([["Title", "a=b, ☃"]]) }), png);
  assert.deepEqual(await texts((await optimize(png, { strip: true })).data), []);
});

test("pictures that are joined keep their delays, unless an option sets them", async () => {
  const clip = bounce().map((frame, index) => ({ ...frame, delayMs: index ? 50 : 500 }));
  const duration = async (options) => (await inspect((await convert(clip, options)).data)).duration_ms;
  assert.equal(await duration({ to: "gif" }), 850);
  assert.equal(await duration({ frames: "0-1" }), 550);
  assert.equal(await duration({ fps: 10 }), 800);
  assert.equal(await duration({ delay: 20 }), 160);
  assert.equal((await convert(bounce(), { tile: "32x24" })).frames, 32);
  assert.equal((await decode((await convert(clip, { frame: 3 })).data)).width, 64);
  assert.equal((await decode((await convert(clip, { sheet: 4 })).data)).width, 256);
});

test("a need that 32 bits cannot meet is not put down to maxMemory", async () => {
  const options = { to: "gif", width: 30000, height: 30000, maxMemory: "8GB" };
  await assert.rejects(convert(photo(), options), {
    kind: "limit",
    message: /32-bit program.*smaller image$/,
  });
});

test("what WebAssembly cannot do is refused or reported", async () => {
  await assert.rejects(optimize(fixture("art.png"), { timeLimit: 1 }), {
    kind: "argument",
    message: /clock/,
  });
  const { diagnostics } = await compare(fixture("screen.png"), { grid: true, methods: ["png", "webp"] });
  assert.match(diagnostics.map((said) => said.message).join(), /another program/);
});

test("running out of memory is a typed error, and the next call works", () => {
  // Node is held to 32 MiB of WebAssembly memory, as a small device might be.
  const program = `import { convert, decode, encode } from "pixwring";
    const huge = { width: 4000, height: 4000, data: new Uint8Array(64e6) };
    for (const write of [encode, convert]) {
      await write(huge, { to: "gif" }).catch((error) => console.log(error.name, error.kind));
    }
    const small = { width: 1, height: 1, data: new Uint8Array(4) };
    console.log((await decode(await encode(small))).width, (await convert(small)).width);`;
  const words = ["--wasm-max-mem-pages=512", "--input-type=module", "-e", program];
  const said = execFileSync(process.execPath, words, { cwd: import.meta.dirname, encoding: "utf8" });
  assert.equal(said, "PixwringError limit\nPixwringError limit\n1 1\n");
});
