import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { decode, diff, encode, inspect } from "pixwring";
import { assertSameBytes, command, fixture, needs, photo } from "../../bindings/js/test/support.js";
import { named, servePage, start, visit } from "./visit.js";

const json = (words, input) => JSON.parse(command([...words, "--json"], input));
const cells = (rows) =>
  rows.evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));

describe("the other views", needs("chromium", "pixwring"), () => {
  let site;
  before(async () => (site = await start()));
  after(() => site.stop());

  test("a dump's layout is guessed, and the picture follows each slider", async (t) => {
    const tab = await visit(site, t, "dump");
    await tab.button(/600 × 375 bgr0.*stride 2,560.*offset 512/).waitFor();
    await tab.checkAccess();

    const file = named("photo-64x48.rgb");
    const picture = "The dump in this layout";
    await tab.open(file);
    await tab.shows(picture, await decode(fixture("photo.png")));
    assert.ok((await diff(await tab.download("Download PNG"), photo())).same);
    for (const [slider, value, raw, stride, offset] of [
      ["Width", 32, "32x96:rgb24", 96, 0],
      ["Stride", 192, "32x48:rgb24", 192, 0],
      ["Offset", 96, "32x48:rgb24", 192, 96],
      ["Height", 20, "32x20:rgb24", 192, 96],
      ["Format", 3, "96x20:gray", 192, 96],
    ]) {
      await tab.field(slider).fill(String(value));
      const part = file.buffer.subarray(0, offset + stride * raw.match(/x(\d+)/)[1]);
      await tab.shows(picture, await decode(part, { raw, stride, offset }));
    }
    assertSameBytes(await tab.download("Download PNG"), await tab.runCommand([file], "photo-64x48.png"));
  });

  test("every format that is offered reads a dump of an odd size as the command does", async (t) => {
    const tab = await visit(site, t, "dump");
    const file = named(
      "odd.bin",
      fixture("photo-64x48.rgb")
        .subarray(0, 2001)
        .map((byte, at) => (at % 2 ? byte & 3 : byte)),
    );
    await tab.open(file);
    await tab.view.getByRole("heading", { name: "odd.bin" }).waitFor();
    await tab.field("Offset, as a number").fill("0");
    for (const format of await tab.field("Format, by name").locator("option").allTextContents()) {
      if (/^bayer_(bggr|grbg|gbrg)/.test(format)) continue;
      await tab.field("Format, by name").selectOption(format);
      await tab.field("Width, as a number").fill("13");
      await tab.field("Stride, as a number").fill("210");
      await tab.field("Height, as a number").fill("3");
      assert.equal((await decode(await tab.runCommand([file], "odd.png"))).height, 3, format);
    }
  });

  test("a file is explained by its sizes, heat map, chunks and defects, and its text stays text", async (t) => {
    const tab = await visit(site, t, "explain", { colorScheme: "dark" });
    const text = "<img src=x onerror=alert(1)>";
    const png = await encode(photo(), { text: { Title: text } });
    const file = named("<b>.png", Buffer.concat([png, Buffer.from("junk")]));
    await tab.open(file);
    await tab.view.getByText(text).waitFor();
    assert.equal(await tab.view.locator("img, h2 b").count(), 0);

    const { blocks, defects } = json(["inspect", "-", "--verbose"], file.buffer);
    const listed = await cells(tab.view.locator(".structure tbody tr"));
    assert.deepEqual(
      listed.map(([offset]) => offset),
      [...blocks, ...defects].map(({ offset }) => offset.toLocaleString("en")),
    );
    assert.match(listed.at(-1)[1], /follow the IEND chunk/);
    const heat = (await inspect(file.buffer, { heatmap: true })).heatmap.data;
    await tab.shows("Heat map of the bits that each pixel costs", await decode(heat, { crop: "64x48+0+0" }));

    await tab.view.locator(".sizes").waitFor();
    const sizes = await tab.view
      .locator(".sizes td[title]")
      .evaluateAll((all) => all.map((cell) => Number(cell.title.replace(/\D/g, ""))));
    const expected = [
      file.buffer.length,
      ...json(["compare", "-"], file.buffer).rows.map((row) => row.bytes),
    ];
    assert.deepEqual(
      sizes,
      expected.sort((a, b) => a - b),
    );
    await tab.checkAccess();
  });

  test("LZW, LZ77 and the filters step forwards and back through the real traces", async (t) => {
    const tab = await visit(site, t, "watch");
    const [story, rows] = [
      tab.view.locator(".story"),
      (title) => cells(tab.field(title).locator("tbody tr")),
    ];
    const text = "abababa<b>abab";
    await tab.field("Your text").fill(text);
    const lzw = json(["trace", "gif", `--text=${text}`, "--alphabet=<>ab"]);
    await tab.view.getByText(`Step 1 of ${lzw.steps.length}`).waitFor();
    assert.match(await story.innerText(), /clear code, 4/);
    await tab.button("Last step").click();
    assert.match(await story.innerText(), /end code, 5/);
    assert.deepEqual(
      (await rows("Codes sent")).map(([code, bits]) => [Number(code), bits]),
      lzw.steps.map(({ code, bits }) => [code, bits]),
    );
    assert.deepEqual(
      (await rows("Dictionary")).slice(6),
      lzw.steps.filter((step) => step.new_code).map((step) => [String(step.new_code), step.new_entry]),
    );
    await tab.view.getByText(`Code width: ${lzw.steps.at(-1).width} bits`).waitFor();
    await tab.button("Step back").press("Enter");
    assert.equal((await rows("Codes sent")).length, lzw.steps.length - 1);
    await tab.checkAccess();

    await tab.choose("LZ77");
    await tab.field("Tokens sent").waitFor();
    await tab.button("Last step").click();
    const { tokens } = json(["trace", "lz77", `--text=${text}`, "--search=16", "--lookahead=8"]);
    assert.deepEqual(
      (await rows("Tokens sent")).map((row) => row.slice(0, 3)),
      tokens.map((token) => token.map((part) => String(part ?? "End"))),
    );
    assert.match(await tab.runCommand([]), /\(2,5,<\)/);

    await tab.choose("PNG filters");
    await tab.choose("Image");
    await tab.open(
      named(
        "tiny.png",
        await encode({ width: 2, height: 2, channels: 1, data: Uint8Array.of(10, 20, 12, 25) }),
      ),
    );
    await tab.view.getByText("Step 1 of 4").waitFor();
    await tab.button("Last step").click();
    assert.deepEqual(
      (await rows("This byte")).map((row) => row.at(-1)),
      ["25", "13", "5", "9", "5"],
    );
    const { filters } = json(["trace", "filter", "--rows=10,20;12,25"]);
    assert.match(await story.innerText(), new RegExp(`gets the filter ${filters[1]}`, "i"));
    await tab.checkAccess();
  });

  test("every view fits a phone in the dark, and works offline", async (t) => {
    const phone = {
      viewport: { width: 360, height: 740 },
      hasTouch: true,
      colorScheme: "dark",
      serviceWorkers: "allow",
    };
    const own = { ...site, server: await servePage() };
    const tab = await visit(own, t, "watch", phone);
    await tab.page.waitForFunction(() => navigator.serviceWorker.controller);
    own.server.close();
    await tab.page.reload();
    await tab.view.getByText("Step 1 of").waitFor();
    await tab.checkAccess();
    for (const [link, file, ready] of [
      ["Convert", "bounce.gif", "Download bounce-small.gif"],
      ["Dump", "photo-64x48.rgb", "64 × 48 rgb24"],
      ["Explain", "screen.png", "This file"],
    ]) {
      await tab.page.getByRole("link", { name: link }).click();
      await tab.view.getByRole("heading", { level: 1, name: link }).waitFor();
      await tab.open(named(file));
      await tab.view.getByText(ready).first().waitFor();
      await tab.checkAccess();
    }
  });
});
