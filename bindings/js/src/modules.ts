// Finds and compiles the two WebAssembly modules, each when it is first needed.

import { PixwringError } from "./error.js";
import { node } from "./platform.js";

export type ModuleName = "codecs" | "jobs";

/** A WebAssembly module, its bytes, or where to fetch them. */
export type ModuleSource = WebAssembly.Module | BufferSource | URL | string;

// Bundlers recognise exactly this way of naming a file.
const addresses = {
  codecs: () => new URL("./wasm/codecs.wasm", import.meta.url),
  jobs: () => new URL("./wasm/jobs.wasm", import.meta.url),
};

const compiled: Partial<Record<ModuleName, Promise<WebAssembly.Module>>> = {};

async function read(address: URL | string): Promise<WebAssembly.Module> {
  if (node && !/^(https?|data|blob):/.test(String(address))) {
    const path = String(address).startsWith("file:") ? new URL(address) : address;
    return WebAssembly.compile(await node.files().readFile(path));
  }
  const response = await fetch(address);
  if (!response.ok) throw new Error(`${response.url} gave status ${response.status}`);
  // Streaming lets a browser keep the compiled code, but only if the server names the type.
  return response.headers.get("content-type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}

async function compile(name: ModuleName, given?: ModuleSource): Promise<WebAssembly.Module> {
  try {
    const source = given ?? addresses[name]();
    if (typeof source === "string" || source instanceof URL) return await read(source);
    return source instanceof WebAssembly.Module ? source : await WebAssembly.compile(source);
  } catch (error) {
    throw new PixwringError({
      kind: "io",
      cause: `pixwring's ${name}.wasm did not load (${String(error)})`,
      remedy:
        "check that the file is served and that WebAssembly SIMD is supported, or say where it is with init",
    });
  }
}

export function load(name: ModuleName): Promise<WebAssembly.Module> {
  return (compiled[name] ??= compile(name).catch((error: unknown) => {
    delete compiled[name];
    throw error;
  }));
}

/**
 * Supplies the WebAssembly modules, where they cannot be found beside the package's code. Most programs need not call
 * this. The package exports the files as `pixwring/codecs.wasm` and `pixwring/jobs.wasm`.
 */
export async function init(modules: { codecs?: ModuleSource; jobs?: ModuleSource } = {}): Promise<void> {
  for (const name of ["codecs", "jobs"] as const) {
    if (modules[name] !== undefined) compiled[name] = Promise.resolve(await compile(name, modules[name]));
  }
}
