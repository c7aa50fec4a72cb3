// Opens the built page in Chromium, and fails a test if the page misbehaves on the way.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import axe from "axe-core";
import { fixture, launch, programs, project, scratch, serve } from "../../bindings/js/test/support.js";

export const named = (name, buffer = fixture(name)) => ({
  name,
  buffer: Buffer.from(buffer),
  mimeType: "application/octet-stream",
});

/** The page is under a path, as it is on GitHub Pages. */
export const servePage = () => serve(join(project, "web/dist"), "/pixwring/");

export async function start() {
  const [browser, server] = [await launch(), await servePage()];
  return { browser, server, stop: () => (server.close(), browser.close()) };
}

export async function visit({ browser, server }, t, name, options = {}) {
  const usual = { viewport: { width: 1280, height: 800 }, reducedMotion: "reduce", serviceWorkers: "block" };
  const context = await browser.newContext({ ...usual, ...options });
  const [page, faults] = [await context.newPage(), []];
  context.setDefaultTimeout(120_000);
  context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  context.on("weberror", (error) => faults.push(error.error().stack));
  context.on("request", (request) => {
    if (new URL(request.url()).origin !== new URL(server.url).origin)
      faults.push(`a request to ${request.url()}`);
  });
  t.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(`${server.url}#${name}`);
  const view = page.locator(".view:not([hidden])");

  return {
    page,
    view,
    field: (label) => view.getByLabel(label, { exact: true }),
    button: (name) => view.getByRole("button", { name }),
    choose: (name) => view.getByRole("radio", { name }).check(),
    open: (...files) => view.locator("input[type=file]").setInputFiles(files),

    async download(name) {
      const [file] = await Promise.all([
        page.waitForEvent("download"),
        view.getByRole("button", { name }).click(),
      ]);
      return readFileSync(await file.path());
    },

    /** Pastes the page's command into a shell, in a folder with these files. Gives what it writes, or else prints. */
    async runCommand(files, output) {
      const [folder, bin] = [scratch(), scratch()];
      symlinkSync(programs.pixwring, join(bin, "pixwring"));
      for (const { name, buffer } of files) writeFileSync(join(folder, name), buffer);
      const env = { PATH: bin + delimiter + process.env.PATH };
      const printed = execFileSync("sh", ["-c", await view.locator(".command code").textContent()], {
        cwd: folder,
        env,
        stdio: "pipe",
      });
      return output ? readFileSync(join(folder, output)) : String(printed);
    },

    /** Waits until the canvas with this label shows these RGBA pixels. */
    async shows(label, { data }) {
      const isShown = ([label, expected]) => {
        const canvas = document.querySelector(`.view:not([hidden]) canvas[aria-label="${label}"]`);
        const pixels = canvas?.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
        return pixels?.join() === expected;
      };
      await page.waitForFunction(isShown, [label, data.join()], { polling: 50 });
    },

    async checkAccess() {
      await page.evaluate(axe.source);
      const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ["violations"] }));
      assert.deepEqual(
        violations.map(({ id, impact, nodes }) => `${impact} ${id}: ${nodes[0].html}`),
        [],
      );
      const excess = await page.evaluate(
        () => document.documentElement.scrollWidth - document.documentElement.clientWidth,
      );
      assert.equal(excess, 0, "the page scrolls sideways");
    },
  };
}
