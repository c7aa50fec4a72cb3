// The program of a worker, which does one call at a time.

import { runHere } from "./instances.js";
import type { ModuleName } from "./modules.js";
import { node } from "./platform.js";
import type { Request, Results } from "./protocol.js";
import type { Progress } from "./reports.js";

export interface Order {
  name: ModuleName;
  module: WebAssembly.Module;
  request: Request;
}

export type Notice = { progress: Progress } | { results: Results };

/** Our choice of the milliseconds between two reports of progress in one stage. */
const PROGRESS_INTERVAL = 30;

const port = (node?.threads().parentPort ?? globalThis) as unknown as MessagePort;

async function serve({ name, module, request }: Order): Promise<void> {
  let last = { stage: "", time: 0 };
  const watch = (progress: Progress): void => {
    if (progress.stage === last.stage && performance.now() - last.time < PROGRESS_INTERVAL) return;
    last = { stage: progress.stage, time: performance.now() };
    port.postMessage({ progress } satisfies Notice);
  };
  const results = await runHere(name, module, request, watch).catch((error: unknown): Results => {
    const cause = `a worker could not start WebAssembly (${String(error)})`;
    return { diagnostics: [], failure: { kind: "limit", cause, remedy: "free some memory, and try again" } };
  });
  const buffers = [results.file, results.pixels?.bytes].flatMap((bytes) => (bytes ? [bytes.buffer] : []));
  port.postMessage({ results } satisfies Notice, buffers);
}

port.addEventListener("message", (event: MessageEvent<Order>) => void serve(event.data));
