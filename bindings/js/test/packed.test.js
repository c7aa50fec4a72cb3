// The package as its users get it: packed, and installed outside the project.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { build, createServer } from "vite";
import { command, fixture, fixturePath, launch, needs, project, scratch, serve } from "./support.js";

describe("the packed package", needs("pixwring"), () => {
  const [home, app, png] = [join(project, "bindings/js"), scratch(), [...fixture("photo.png")]];
  const run = (program, words, cwd = app) =>
    execFileSync(program, words, { cwd, encoding: "utf8", stdio: "pipe" });
  let expected;

  before(() => {
    const tarball = run("npm", ["pack", "--pack-destination", app], home).trim();
    cpSync(join(home, "test/app"), app, { recursive: true });
    writeFileSync(join(app, "package.json"), '{ "type": "module" }');
    run("npm", ["install", "--offline", "--no-audit", "--no-fund", `./${tarball}`]);
    const raw = command(["convert", fixturePath("photo.png"), "--to=raw", "-o", "-"]);
    const gif = command(["convert", "-", "--raw=64x48:rgba", "--to=gif", "-o", "-"], raw);
    const optimized = command(["optimize", fixturePath("photo.png"), "-o", "-"]);
    expected = [[...gif], [...optimized], [...optimized]];
  });

  test("has no dependency and no install script", () => {
    const { dependencies, scripts } = JSON.parse(
      readFileSync(join(app, "node_modules/pixwring/package.json")),
    );
    assert.equal(dependencies, undefined);
    assert.deepEqual(
      Object.keys(scripts).filter((name) => /install|prepare/.test(name)),
      [],
    );
  });

  test("writes the command's bytes in Node, and lets the process end", () => {
    const program = `import { everything } from "./job.js";
      console.log(JSON.stringify(await everything(Uint8Array.of(${png}))));`;
    assert.deepEqual(JSON.parse(run("node", ["--input-type=module", "-e", program])), expected);
  });

  test("takes modules from its caller", () => {
    const program = `import { readFileSync } from "node:fs";
      import { decode, init } from "pixwring";
      await init({ codecs: "nowhere.wasm" }).catch((error) => console.log(error.kind));
      await init({ codecs: readFileSync(new URL(import.meta.resolve("pixwring/codecs.wasm"))) });
      console.log((await decode(Uint8Array.of(${png}))).width);`;
    assert.equal(run("node", ["--input-type=module", "-e", program]), "io\n64\n");
  });

  test("has types that compile", () => {
    const words = ["--noEmit", "--strict", "--target", "es2022", "--module", "nodenext", "types.ts"];
    assert.equal(run(join(home, "node_modules/.bin/tsc"), words), "");
  });

  describe("in Chromium", needs("chromium"), () => {
    let browser;
    before(async () => (browser = await launch()));
    after(() => browser.close());

    async function visit(url) {
      const page = await browser.newPage();
      await page.goto(url);
      await page.waitForFunction("window.app");
      return (name) => page.evaluate(([name, png]) => window.app[name](Uint8Array.from(png)), [name, png]);
    }

    test("works in a Vite build with no configuration, which fetches the jobs only when they are used", async (t) => {
      await build({ root: app, logLevel: "error" });
      const server = await serve(join(app, "dist"));
      t.after(server.close);
      const modules = () =>
        server.asked.filter((path) => path.endsWith(".wasm")).map((path) => path.match(/codecs|jobs/)[0]);
      const call = await visit(server.url);
      assert.deepEqual(await call("codecsAlone"), expected[0]);
      assert.deepEqual(modules(), ["codecs"]);
      assert.deepEqual(await call("everything"), expected);
      assert.deepEqual(modules(), ["codecs", "jobs"]);
      assert.deepEqual(await call("inWorker"), expected);
    });

    test("works under Vite's development server", async (t) => {
      const server = await createServer({
        root: app,
        logLevel: "error",
        server: { host: "127.0.0.1", port: 0 },
      });
      t.after(() => server.close());
      await server.listen();
      assert.deepEqual(await (await visit(server.resolvedUrls.local[0]))("everything"), expected);
    });

    test("works from a bare page", async (t) => {
      const server = await serve(app);
      t.after(server.close);
      assert.deepEqual(await (await visit(`${server.url}bare.html`))("everything"), expected);
    });
  });
});
