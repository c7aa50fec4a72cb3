import { createHash } from "node:crypto";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { defineConfig } from "vite";
import type { Plugin } from "vite";
import manifest from "./package.json" with { type: "json" };

/** The browser itself then refuses any request to another origin. */
const POLICY =
  "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; base-uri 'none'; form-action 'none'";

/** Adds the policy, and writes the service worker with the list of all that was built. */
function selfContained(): Plugin {
  return {
    name: "self-contained",
    apply: "build",
    transformIndexHtml: () => [
      { tag: "meta", attrs: { "http-equiv": "Content-Security-Policy", content: POLICY } },
    ],
    writeBundle({ dir = "dist" }, bundle) {
      const files = [...Object.keys(bundle), ...readdirSync(join(import.meta.dirname, "public"))].sort();
      const hash = createHash("sha256");
      for (const file of files) hash.update(readFileSync(join(dir, file)));
      const build = JSON.stringify({ version: hash.digest("hex").slice(0, 16), files });
      const program = readFileSync(join(import.meta.dirname, "src/offline.js"), "utf8");
      writeFileSync(join(dir, "offline.js"), `self.build = ${build};\n${program}`);
    },
  };
}

/** Writes the licences of the packages that the page includes, which ask for that. */
function licenses(): Plugin {
  const folder = (name: string): string => join(import.meta.dirname, "node_modules", name);
  const notice = (name: string): string => {
    const files = readdirSync(folder(name)).filter((file) => file.startsWith("LICENSE"));
    const texts = files.map((file) => readFileSync(join(folder(name), file), "utf8"));
    return [`=== ${name}, whose source is the npm package of that name ===`, ...texts].join("\n\n");
  };
  return {
    name: "licenses",
    generateBundle() {
      const source = Object.keys(manifest.dependencies).map(notice).join("\n\n");
      this.emitFile({ type: "asset", fileName: "licenses.txt", source });
    },
  };
}

export default defineConfig({
  base: "./",
  plugins: [licenses(), selfContained()],
  worker: { format: "es" },
  build: { assetsInlineLimit: 0 },
  server: { fs: { allow: [".", "../bindings/js/dist"] } },
});
