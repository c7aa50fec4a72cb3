import assert from "node:assert/strict";
import { test } from "node:test";
import { convert, decode, encode, frames, optimize } from "pixwring";
import { assertSameBytes, bounce, fixture, grain, photo } from "./support.js";

const idle = () => new AbortController().signal;

test("calls with a signal give the same results and errors, however many run at once", async () => {
  const names = ["art.png", "photo.png", "bounce.gif", "screen.png", "bounce.apng"];
  const results = await Promise.all(names.map((name) => optimize(fixture(name), { signal: idle() })));
  for (const [at, name] of names.entries()) assert.deepEqual(results[at], await optimize(fixture(name)));
  assert.deepEqual(await decode(fixture("art.png"), { signal: idle() }), await decode(fixture("art.png")));
  assertSameBytes(await encode(bounce(), { signal: idle() }), await encode(bounce()));
  const cut = fixture("art.png").subarray(0, 99);
  await assert.rejects(optimize(cut, { signal: idle() }), {
    name: "PixwringError",
    kind: "truncated",
    offset: 99,
  });
});

test("a timer can abort a job that is under way, and the next one works", async () => {
  const [large, controller] = [await encode(grain(1500, 1500), { effort: 1 }), new AbortController()];
  const reason = new Error("enough");
  const onProgress = () => setTimeout(() => controller.abort(reason));
  await assert.rejects(optimize(large, { effort: 9, signal: controller.signal, onProgress }), reason);
  assert.equal(
    (await optimize(fixture("art.png"), { signal: idle() })).bytes_before,
    fixture("art.png").length,
  );
});

test("a signal that is aborted already stops every call", async () => {
  const signal = AbortSignal.abort();
  for (const attempt of [
    () => decode(fixture("art.png"), { signal }),
    () => frames(fixture("art.png"), { signal }).next(),
    () => encode(photo(), { signal }),
    () => encode(bounce(), { signal }),
    () => optimize(fixture("art.png"), { signal }),
  ]) {
    await assert.rejects(attempt, { name: "AbortError" });
  }
});

test("a timer can abort an endless stream of frames", async () => {
  function* endless() {
    for (;;) yield* bounce();
  }
  await assert.rejects(encode(endless(), { to: "gif", signal: AbortSignal.timeout(50) }), {
    name: "TimeoutError",
  });
});

test("an abort ends the wait for a stream that has stalled", async () => {
  async function* stalled(first) {
    yield first;
    await new Promise(() => {});
  }
  for (const attempt of [
    (signal) => decode(stalled(fixture("art.png")), { signal }),
    (signal) => frames(stalled(fixture("art.png").subarray(0, 300)), { signal }).next(),
    (signal) => encode(stalled(photo()), { signal }),
  ]) {
    const controller = new AbortController();
    setTimeout(() => controller.abort(), 20);
    await assert.rejects(attempt(controller.signal), { name: "AbortError" });
  }
});

test("decoding stops at the frame after an abort", async () => {
  const controller = new AbortController();
  const stream = frames(fixture("bounce.gif"), { signal: controller.signal });
  await stream.next();
  controller.abort();
  await assert.rejects(stream.next(), { name: "AbortError" });
});

test("progress goes through the frames in order", async () => {
  for (const attempt of [
    (onProgress) => encode(bounce(), { to: "gif", onProgress }),
    (onProgress) => convert(fixture("bounce.apng"), { to: "gif", onProgress }),
  ]) {
    const seen = new Set();
    await attempt(({ stage, frame }) => stage === "encoding" && seen.add(frame));
    assert.deepEqual([...seen], [0, 1, 2, 3, 4, 5, 6, 7]);
  }
});

test("an error in a watcher ends the job, here and in a worker", async () => {
  const error = new Error("from the watcher");
  const onProgress = () => {
    throw error;
  };
  for (const signal of [undefined, idle()]) {
    await assert.rejects(convert(fixture("bounce.apng"), { to: "gif", onProgress, signal }), error);
    assert.equal((await convert(fixture("bounce.apng"), { to: "gif", signal })).frames, 8);
  }
});
