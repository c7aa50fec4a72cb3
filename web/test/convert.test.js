import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { crc32 } from "node:zlib";
import { unzipSync } from "fflate";
import { decode, diff, encode, frames, inspect } from "pixwring";
import {
  assertSameBytes,
  bounce,
  command,
  fixture,
  grain,
  needs,
  programs,
  scratch,
} from "../../bindings/js/test/support.js";
import { named, start, visit } from "./visit.js";

/** One second each of red, green and blue. */
function video(name, ...codec) {
  const path = join(scratch(), name);
  const scene =
    "color=s=96x64:r=10:d=3,format=gbrp,geq=r='200*lt(T,1)':g='200*between(T,1,1.95)':b='200*gte(T,2)'";
  execFileSync(programs.ffmpeg, [
    "-v",
    "error",
    "-f",
    "lavfi",
    "-i",
    scene,
    "-pix_fmt",
    "yuv420p",
    ...codec,
    path,
  ]);
  return named(name, readFileSync(path));
}

describe("convert and shrink", needs("chromium", "pixwring", "ffmpeg"), () => {
  let site;
  before(async () => (site = await start()));
  after(() => site.stop());

  test("a sample is there at once, and its size follows the quality", async (t) => {
    const tab = await visit(site, t, "convert");
    await tab.field("Effort").selectOption("Fast");
    const first = await tab.download("Download balloons-small.png");
    assert.equal((await inspect(first)).frames, 20);
    assert.match(await tab.view.getByRole("status").innerText(), /% smaller/);
    await tab.view.getByRole("img", { name: "Result" }).waitFor();
    await tab.checkAccess();
    await tab.view.getByRole("slider", { name: "Quality" }).fill("20");
    assert.ok((await tab.download("Download balloons-small.png")).length < first.length);
  });

  test("every way to shrink gives the bytes of the command that is shown, whatever the file is called", async (t) => {
    const tab = await visit(site, t, "convert");
    const stem = `-it's 100% <img src=x> $(false) "é"`;
    const file = named(`${stem}.png`, fixture("photo.png"));
    await tab.open(file);
    const check = async (name) => {
      const saved = await tab.download(`Download ${name}`);
      assertSameBytes(saved, await tab.runCommand([file], name));
      return saved;
    };
    await tab.choose("Lossless");
    assert.ok((await diff(await check(`${stem}-small.png`), file.buffer)).same);
    await tab.view.getByText("Every pixel is as it was.").waitFor();
    await tab.field("Format").selectOption("GIF");
    await check(`${stem}.gif`);
    await tab.view.getByText(/more than the 256 colours/).waitFor();
    await tab.choose("Quality");
    await tab.field("Metadata").selectOption("Remove");
    await check(`${stem}.gif`);
    await tab.field("Format").selectOption("PNG");
    await tab.choose("Colours");
    await tab.view.getByRole("slider", { name: "Colours" }).fill("5");
    assert.equal((await inspect(await check(`${stem}-small.png`))).palette_colors, 5);
    await tab.choose("Size");
    await tab.field("At most, in kB").fill("1");
    assert.ok((await check(`${stem}-small.png`)).length <= 1000);
    assert.equal(await tab.view.locator("img").count(), 0);
  });

  test("a clip is trimmed, cropped, resized and sped up, and both sides scrub in step", async (t) => {
    const tab = await visit(site, t, "convert");
    const clip = bounce().map((frame) => ({
      ...frame,
      data: frame.data.map((byte, at) => (at % 4 === 3 ? 255 : byte)),
    }));
    const file = named("clip.png", await encode(clip, { delay: 200 }));
    await tab.open(file);
    await tab.choose("Lossless");
    await tab.button("Download clip-small.png").waitFor();
    await tab.field("Start").fill("0.4");
    await tab.field("End").fill("1.2");
    await tab.field("Speed").selectOption("2×");
    await tab.view.getByText("4 frames").waitFor();
    for (const [time, frame] of [
      [250, 4],
      [50, 2],
      [350, 5],
    ]) {
      await tab.field("Time").fill(String(time));
      for (const side of ["Original", "Result"]) await tab.shows(side, clip[frame]);
    }

    await tab.button("Crop").click();
    const [picture, corner] = await Promise.all(
      [".picture", ".crop-box .bottom.right"].map((part) => tab.view.locator(part).boundingBox()),
    );
    const [x, y] = [corner.x + corner.width / 2, corner.y + corner.height / 2];
    await tab.page.mouse.move(x, y);
    await tab.page.mouse.down();
    await tab.page.mouse.move(x - picture.width / 4, y - picture.height / 2);
    await tab.page.mouse.up();
    await tab.field("Left").fill("8");
    await tab.checkAccess();
    await tab.button("Done").click();
    await tab.field("Width").fill("24");
    const saved = await tab.download("Download clip-small.png");
    assert.match(
      await tab.view.locator(".command code").innerText(),
      /--start 0.4 --end 1.2 --crop '?48x24\+8\+0'? --width 24 --speed 2/,
    );
    assertSameBytes(saved, await tab.runCommand([file], "clip-small.png"));

    const divider = tab.view.getByRole("slider", { name: /Divider/ });
    await divider.press("ArrowRight");
    assert.equal(await divider.getAttribute("aria-valuenow"), "55");
    await tab.button("Zoom in").click();
    await tab.view.getByText("1600%").waitFor();
    await tab.button("Play").click();
    for (const time of ["0.1", "0.3"])
      await tab.view.locator(".transport .reading", { hasText: time }).waitFor();
  });

  test("many files give a ZIP, without the one that fails, or become one animation", async (t) => {
    const tab = await visit(site, t, "convert");
    await tab.open(
      named("art.png"),
      named("bounce.gif"),
      named("art.png", fixture("screen.png")),
      named("notes.txt", "no image"),
    );
    await tab.choose("Lossless");
    const archive = unzipSync(await tab.download("Download ZIP"));
    const sources = {
      "art-small.png": "art.png",
      "art-small-2.png": "screen.png",
      "bounce-small.gif": "bounce.gif",
    };
    assert.deepEqual(Object.keys(archive), Object.keys(sources));
    for (const [name, source] of Object.entries(sources)) {
      assertSameBytes(archive[name], command(["optimize", "-", "-o", "-"], fixture(source)), name);
    }
    await tab.view.getByText("1 file failed").waitFor();
    await tab.checkAccess();

    const stills = await Promise.all(
      [10, 2, 1].map(async (at) => named(`walk-${at}.png`, await encode(bounce()[at % 7]))),
    );
    await tab.open(...stills);
    await tab.view.getByText("These 3 files are").waitFor();
    await tab.choose("One animation");
    await tab.field("Frame rate").selectOption("5 fps");
    const gif = await tab.download("Download walk.gif");
    assertSameBytes(gif, await tab.runCommand(stills, "walk.gif"));
    assert.ok((await diff(gif, await encode(bounce().slice(1, 4), { to: "gif", fps: 5 }))).same);
  });

  test("files can be dropped and pasted", async (t) => {
    const tab = await visit(site, t, "convert");
    for (const way of ["drop", "paste"]) {
      await tab.view.waitFor();
      await tab.page.evaluate(
        ([way, bytes]) => {
          const data = new DataTransfer();
          data.items.add(new File([Uint8Array.from(bytes)], `${way}.png`));
          const init = { dataTransfer: data, clipboardData: data, bubbles: true, cancelable: true };
          document.body.dispatchEvent(
            way === "drop" ? new DragEvent(way, init) : new ClipboardEvent(way, init),
          );
        },
        [way, [...fixture("photo.png")]],
      );
      assert.equal((await decode(await tab.download(`Download ${way}-small.png`))).width, 64);
    }
  });

  test("a video becomes a GIF of the chosen stretch, as it does through the command that is shown", async (t) => {
    const tab = await visit(site, t, "convert");
    for (const file of [video("film.webm", "-c:v", "libvpx-vp9"), video("clip: 1.mp4", "-c:v", "libx264")]) {
      const name = file.name.replace(/\.\w+$/, ".gif");
      await tab.open(file);
      await tab.button(`Download ${name}`).waitFor();
      await tab.field("Start").fill("1");
      await tab.field("Width").fill("48");
      await tab.field("Speed").selectOption("2×");
      await tab.field("Frame rate").selectOption("10 fps");
      for (const gif of [await tab.download(`Download ${name}`), await tab.runCommand([file], name)]) {
        const time = [0, 0, 0];
        for await (const { data, width, height, delayMs } of frames(gif)) {
          assert.deepEqual([width, height], [48, 32]);
          time[data.findIndex((sample) => sample > 128)] += delayMs;
        }
        assert.deepEqual(time, [0, 500, 500]);
      }
    }
  });

  test("each failure says what happened and what to do", async (t) => {
    const tab = await visit(site, t, "convert");
    const says = (...words) =>
      words.reduce((alert, hasText) => alert.filter({ hasText }), tab.view.getByRole("alert")).waitFor();
    await tab.open(video("old.mkv", "-c:v", "mpeg2video"));
    await says("cannot decode the video's codec", "MPEG2", "FFmpeg");
    await tab.open(named("cut.mp4", video("whole.mp4", "-c:v", "libx264").buffer.subarray(0, 200)));
    await says("video could not be read", "file is complete");

    const vast = Buffer.from(fixture("photo.png"));
    for (const at of [16, 20]) vast.writeUInt32BE(32000, at);
    vast.writeUInt32BE(crc32(vast.subarray(12, 29)), 29);
    await tab.open(named("vast.png", vast));
    await says("too large for the memory", "pixwring command");

    await tab.open(named("cut.png", fixture("photo.png").subarray(0, 2000)));
    await says("At byte 2,000", "damaged");
    await tab.checkAccess();
    await tab.button("Use what is left of it").click();
    assert.equal((await decode(await tab.download("Download cut-small.png"))).height, 48);

    const notes = Array.from({ length: 400 }, (_, at) => crc32(Buffer.from(`${at}`)).toString(36)).join("");
    await tab.open(named("noted.png", await encode(await decode(fixture("art.png")), { text: { notes } })));
    await tab.choose("Size");
    await tab.field("At most, in kB").fill("1");
    await says("fits in 1000 bytes", "Allow more");

    await tab.open(named("photo-64x48.rgb"));
    await tab.button("Open it as raw pixels").click();
    await tab.button("64 × 48 rgb24").waitFor();
  });

  test("the page answers during a long job, which can be cancelled", async (t) => {
    const tab = await visit(site, t, "convert");
    await tab.choose("Lossless");
    await tab.field("Effort").selectOption("Most");
    await tab.open(named("large.png", await encode(grain(1600, 1600), { effort: 1 })));
    const working = tab.view.getByText(/Optimising/);
    await tab.view.getByText("optimize large.png").waitFor();
    await working.waitFor();
    // Frames are drawn and a click is answered, and the same job is still running afterwards.
    await tab.page.evaluate(async () => {
      for (let frame = 0; frame < 20; frame++) await new Promise(requestAnimationFrame);
    });
    await tab.button("Zoom in").click();
    await tab.view.getByText("50%").waitFor();
    assert.ok(await working.isVisible());
    await tab.button("Cancel").click();
    await tab.button("Start again").waitFor();
    assert.ok(await tab.button("Download").isDisabled());
    await tab.open(named("art.png"));
    await tab.download("Download art-small.png");
  });
});
