import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, extname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const project = fileURLToPath(new URL("../../..", import.meta.url));
export const fixturePath = (name) => join(project, "fixtures", name);
export const fixture = (name) => readFileSync(fixturePath(name));

const onPath = (name) =>
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);

export const programs = {
  pixwring: [process.env.PIXWRING_COMMAND, join(project, "target/debug/pixwring")].find(
    (path) => path && existsSync(path),
  ),
  chromium: process.env.CHROMIUM ?? onPath("chromium"),
  ffmpeg: onPath("ffmpeg"),
};

/** The options of a test that needs these programs. Without one it is skipped, or fails under PIXWRING_REQUIRE_ALL. */
export function needs(...names) {
  const missing = names.filter((name) => !programs[name]).join(" and ");
  assert.ok(!(missing && process.env.PIXWRING_REQUIRE_ALL), `${missing} is required, and was not found`);
  return missing ? { skip: `SKIPPED, since ${missing} was not found` } : {};
}

/** What the command prints. Its status may also be 1, which is an answer and not a failure. */
export function command(words, input) {
  try {
    return execFileSync(programs.pixwring, words, { input, stdio: "pipe", maxBuffer: 1 << 30 });
  } catch (error) {
    if (error.status === 1) return error.stdout;
    throw error;
  }
}

export function flags(options) {
  return Object.entries(options).map(([name, value]) => {
    const flag = `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    return value === true ? flag : `${flag}=${value}`;
  });
}

export function assertSameBytes(actual, expected, what = "the bytes differ") {
  const [a, b] = [actual, expected].map((data) => Buffer.from(data.buffer, data.byteOffset, data.byteLength));
  assert.ok(a.equals(b), `${what} (${a.length} and ${b.length} bytes)`);
}

const folders = [];
process.on("exit", () => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A folder outside the project, which is removed when the process ends. */
export function scratch() {
  folders.push(mkdtempSync(join(tmpdir(), "pixwring-")));
  return folders.at(-1);
}

export const photo = () => ({ width: 64, height: 48, channels: 3, data: fixture("photo-64x48.rgb") });

export function bounce() {
  const [all, length] = [fixture("bounce-64x48.rgba"), 64 * 48 * 4];
  const frame = (_, index) => ({
    width: 64,
    height: 48,
    data: all.subarray(index * length, (index + 1) * length),
  });
  return Array.from({ length: all.length / length }, frame);
}

/** A gradient with grain, which has too many colours for a palette and takes long to optimise. */
export function grain(width, height, seed = 1) {
  const data = new Uint8ClampedArray(width * height * 4);
  for (let at = 0; at < data.length; at++) {
    seed = (Math.imul(seed, 1103515245) + 12345) >>> 0;
    const [x, y] = [(at >> 2) % width, Math.floor(at / 4 / width)];
    data[at] = [(200 * x) / width, (200 * y) / height, 90, 255][at & 3] + (seed >>> 28);
  }
  return { width, height, data };
}

const TYPES = {
  ".css": "text/css",
  ".html": "text/html",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/** Serves a folder on the loopback address, under `base`, and records what is asked for. */
export async function serve(folder, base = "/") {
  const asked = [];
  const server = createServer(async (request, response) => {
    const path = new URL(request.url, "http://localhost").pathname.replace(/\/$/, "/index.html");
    asked.push(path);
    const body =
      path.startsWith(base) && (await readFile(join(folder, path.slice(base.length))).catch(() => false));
    response.writeHead(body ? 200 : 404, {
      "content-type": TYPES[extname(path)] ?? "application/octet-stream",
    });
    response.end(body || undefined);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const close = () => (server.closeAllConnections(), server.close());
  return { url: `http://127.0.0.1:${server.address().port}${base}`, asked, close };
}

export async function launch() {
  const { chromium } = await import("playwright-core");
  const quiet = ["gpu", "quic", "background-networking", "component-update", "sync"];
  const args = ["--no-first-run", ...quiet.map((feature) => `--disable-${feature}`)];
  return chromium.launch({ executablePath: programs.chromium, args });
}
