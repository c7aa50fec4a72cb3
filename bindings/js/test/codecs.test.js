import assert from "node:assert/strict";
import { createReadStream } from "node:fs";
import { test } from "node:test";
import { Encoder, PixwringError, convert, decode, encode, frames, inspect } from "pixwring";
import {
  assertSameBytes,
  bounce,
  command,
  fixture,
  fixturePath,
  flags,
  grain,
  needs,
  photo,
} from "./support.js";

async function all(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

test("a decoded picture is 8-bit RGBA unless other pixels are asked for", async () => {
  const rgba = await decode(fixture("photo.png"));
  assert.deepEqual([rgba.width, rgba.height, rgba.channels, rgba.data.length], [64, 48, 4, 64 * 48 * 4]);
  assert.deepEqual([...rgba.data.subarray(0, 4)], [...photo().data.subarray(0, 3), 255]);
  for (const pixels of ["rgb24", "same"]) {
    assertSameBytes((await decode(fixture("photo.png"), { pixels })).data, photo().data);
  }
});

test("every number of channels comes back, at 8 and at 16 bits", async () => {
  for (const Samples of [Uint8ClampedArray, Uint16Array]) {
    for (const channels of [1, 2, 3, 4]) {
      const data = Samples.from(
        { length: 6 * channels },
        (_, at) => 1 + at * (Samples === Uint16Array ? 2003 : 7),
      );
      const picture = { width: 3, height: 2, data, channels };
      assert.deepEqual(await decode(await encode(picture), { pixels: "same" }), picture);
      const other = { ...picture, data: data.toReversed() };
      const [, last] = await all(frames(await encode([picture, other]), { pixels: "same" }));
      assert.equal(last.data[0], other.data[0]);
    }
  }
});

test("16-bit samples are numbers, as in the command's little-endian output", needs("pixwring"), async () => {
  const expected = command(["convert", fixturePath("deep.png"), "--to=raw", "--pixels=rgba64le", "-o", "-"]);
  assertSameBytes((await decode(fixture("deep.png"), { pixels: "rgba64" })).data, expected);
});

test("a file may come in any form that holds bytes", async () => {
  const file = fixture("photo.png");
  const padded = Uint8Array.from([9, ...file, 9]);
  const expected = await decode(file);
  for (const source of [
    padded.subarray(1, -1),
    new DataView(padded.buffer, 1, file.length),
    padded.slice(1, -1).buffer,
    new Blob([file]),
    new Response(file),
    new Blob([file]).stream(),
    createReadStream(fixturePath("photo.png"), { highWaterMark: 7 }),
  ]) {
    assert.deepEqual(await decode(source), expected);
  }
});

test("a picture is encoded to the command's bytes", needs("pixwring"), async () => {
  for (const options of [
    { to: "png" },
    { to: "png", effort: 1, interlace: true },
    { to: "png", effort: 8, filter: "paeth" },
    { to: "png", colors: 16 },
    { to: "apng", delay: 40 },
    { to: "gif" },
    { to: "gif", colors: 16, dither: "ordered", interlace: true },
    { to: "gif", quality: 40, effort: 7, alphaThreshold: 9 },
    { to: "gif", maxBytes: 900, width: "50%" },
    { to: "gif", palette: ["#000", "#ffffff", "#2080f0"] },
    { to: "ppm" },
  ]) {
    const expected = command(
      ["convert", "-", "--raw=64x48:rgb24", "-o", "-", ...flags(options)],
      photo().data,
    );
    assertSameBytes(await encode(photo(), options), expected, JSON.stringify(options));
  }
});

test("frames are encoded to the command's bytes", needs("pixwring"), async () => {
  for (const clip of [bounce(), [1, 2, 3].map((seed) => grain(64, 48, seed))]) {
    const raw = Buffer.concat(clip.map((frame) => Buffer.from(frame.data)));
    for (const options of [
      { to: "gif", fps: 12.5 },
      { to: "gif", fps: 59.94, effort: 1, plays: 3 },
      { to: "gif", delay: 70, quality: 50 },
      { to: "gif", delay: 70, colors: 256, dither: "none" },
      { to: "gif", fps: "30000/1001", colors: 4 },
      { to: "gif", fps: 10, bounce: true, maxBytes: "3kB" },
      { to: "png", fps: 30, plays: 1 },
      { to: "apng", delay: 0, effort: 1 },
      { to: "apng", fps: 30, quality: 70 },
    ]) {
      const expected = command(["convert", "-", "--raw=64x48:rgba", "-o", "-", ...flags(options)], raw);
      assertSameBytes(await encode(clip, options), expected, JSON.stringify(options));
    }
  }
});

test("frames keep their own delays, from one file to another", async () => {
  const delays = [30, 500, 1000 / 30, 70];
  const clip = delays.map((delayMs, index) => ({ ...bounce()[index], delayMs }));
  const apng = await encode(clip, { to: "apng" });
  const again = await all(frames(apng));
  assert.deepEqual(
    again.map((frame) => [frame.index, frame.delayMs]),
    [...delays.entries()],
  );
  again.forEach((frame, index) => assertSameBytes(frame.data, clip[index].data));
  const gif = await encode(frames(apng), { to: "gif" });
  assert.deepEqual(
    (await all(frames(gif))).map((frame) => frame.delayMs),
    [30, 500, 30, 70],
  );
});

test("frames are given before their file has ended, and the source is closed when the caller stops", async () => {
  const file = await encode([1, 2, 3, 4].map((seed) => grain(64, 48, seed)));
  let [sent, isClosed] = [0, false];
  async function* trickle() {
    try {
      while (sent < file.length) yield file.subarray(sent, (sent += 100));
    } finally {
      isClosed = true;
    }
  }
  for await (const frame of frames(trickle())) {
    assertSameBytes(frame.data, grain(64, 48, 1).data);
    break;
  }
  assert.ok(sent < file.length / 2 && isClosed);
});

test("an encoder copies each frame at once, so its array can be drawn in again", async () => {
  for (const to of ["gif", "apng"]) {
    const [encoder, canvas] = [
      new Encoder({ to }),
      { width: 64, height: 48, data: new Uint8Array(64 * 48 * 4) },
    ];
    for (const frame of bounce()) {
      canvas.data.set(frame.data);
      encoder.append(canvas);
    }
    assertSameBytes(await encoder.finish(), await encode(bounce(), { to }));
    await assert.rejects(encoder.append(canvas), /has finished/);
  }
});

test("an encoder refuses wrong options and frames when they come, and then refuses to finish", async () => {
  await assert.rejects(
    new Encoder({ qality: 3 }).append(photo()),
    /no option "qality"; the nearest is quality/,
  );
  await assert.rejects(new Encoder().finish(), /no frames/);
  const encoder = new Encoder({ to: "gif" });
  await encoder.append(photo());
  await assert.rejects(encoder.append(grain(8, 8)), /frame 1 is 8 x 8/);
  await assert.rejects(encoder.finish(), /frame 1 is 8 x 8/);
});

test("other formats, raw pixels and edits can be decoded too", async () => {
  const { data: ppm } = await convert(photo(), { to: "ppm" });
  assertSameBytes((await decode(ppm, { pixels: "rgb24" })).data, photo().data);
  assertSameBytes((await decode(photo().data, { raw: "64x48:rgb24", pixels: "same" })).data, photo().data);
  assertSameBytes((await decode(fixture("bounce.apng"), { frame: 3 })).data, bounce()[3].data);
  const backwards = await all(frames(fixture("bounce.apng"), { reverse: true }));
  assertSameBytes(backwards[0].data, bounce().at(-1).data);
});

test("defects and losses are reported", async () => {
  const said = [];
  const onDiagnostic = ({ kind, subkind, offset }) => said.push([kind, subkind, offset]);
  const file = fixture("photo.png");
  await decode(Buffer.concat([file, Buffer.from("junk")]), { onDiagnostic });
  await decode(fixture("bounce.gif"), { onDiagnostic });
  await encode(photo(), { to: "gif", onDiagnostic });
  await encode(photo(), { dither: "none", onDiagnostic });
  assert.deepEqual(said, [
    ["defect", "trailing-bytes", file.length],
    ["loss", "frames", null],
    ["loss", "colors", null],
    ["unused-option", null, null],
  ]);
});

test("a bad file is a typed error with its place, and the next call works", async () => {
  const file = fixture("photo.png");
  const corrupt = Buffer.from(file).fill(0, 200, 210);
  for (const [source, options, kind] of [
    [file.subarray(0, 500), {}, "truncated"],
    [corrupt, {}, "corrupt"],
    [Buffer.from("no image at all"), {}, "unsupported"],
    [file, { maxPixels: 100 }, "limit"],
    [file, { maxPixels: "3k" }, "limit"],
    [file, { maxMemory: "1kB" }, "limit"],
    [file, { maxMemory: "1.5 KiB", frame: 0 }, "limit"],
  ]) {
    for (const read of [decode, (...given) => all(frames(...given))]) {
      const error = await read(new File([source], "bad.png"), options).then(assert.fail, (error) => error);
      assert.ok(error instanceof PixwringError);
      assert.deepEqual([error.kind, error.file], [kind, "bad.png"]);
      assert.ok(kind === "limit" || Number.isInteger(error.offset));
      assert.ok(error.message.endsWith(`${error.cause}; ${error.remedy}`));
    }
    assert.equal((await decode(file)).width, 64);
  }
  assert.equal((await decode(file, { maxPixels: "3Ki", maxMemory: "100M" })).height, 48);
  assert.equal((await decode(file.subarray(0, 2000), { lenient: true })).height, 48);
  await assert.rejects(decode(new Uint8Array()), PixwringError);
});

test("damage anywhere in a file gives a picture or a typed error", async () => {
  for (const file of ["art.png", "bounce.gif", "bounce.apng"].map(fixture)) {
    for (let at = 0; at < file.length; at += at < 100 ? 1 : 37) {
      const damaged = Buffer.from(file).fill(255, at, at + 1);
      for (const read of [decode, inspect]) {
        const error = await read(damaged, { lenient: true, maxPixels: 1e6 }).then(
          () => null,
          (error) => error,
        );
        assert.ok(
          !error || (error instanceof PixwringError && error.kind !== "internal"),
          `at ${at}: ${error}`,
        );
      }
    }
  }
});

test("wrong arguments say what to give", async () => {
  for (const [attempt, message] of [
    [() => decode("photo.png"), /give the file's bytes/],
    [() => decode(undefined), /give the file's bytes/],
    [() => decode(fixture("art.png"), { pixels: "nv12" }), /choose from rgba/],
    [() => encode(fixture("art.png")), /not a picture/],
    [() => encode(photo(), "gif"), /not an object/],
    [() => encode({ ...photo(), channels: undefined }), /channels: 3/],
    [() => encode({ ...photo(), width: 1.5 }), /whole numbers/],
    [() => encode({ ...photo(), data: [1, 2] }), /Uint8Array/],
    [() => encode([{ ...photo(), delayMs: -1 }]), /delayMs cannot be -1/],
    [() => encode(photo(), { effort: 10 }), /effort cannot be "10"/],
    [() => encode(photo(), { to: "jpeg" }), /to cannot be "jpeg"/],
    [() => encode(photo(), { palette: "a.gpl" }), /not a list of colours/],
    [() => encode(photo(), { text: { "a=b": "c" } }), /keyword in text has an =/],
    [() => encode(bounce(), { fps: 0 }), /a rate above 0/],
    [() => encode(bounce(), { fps: 5, delay: 5 }), /cannot be used with/],
  ]) {
    await assert.rejects(attempt, { name: "PixwringError", kind: "argument", message });
  }
});
