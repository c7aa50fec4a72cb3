// Runs calls in workers. WebAssembly cannot be interrupted, so a call is aborted by ending its worker.

import { PixwringError } from "./error.js";
import { node } from "./platform.js";
import type { Results, Watcher } from "./protocol.js";
import type { Notice, Order } from "./worker.js";

interface Listener {
  notice(notice: Notice): void;
  error(reason: string): void;
}

/** A worker of Node's or of a browser's. */
interface Thread {
  listener?: Listener | undefined;
  post(order: Order): void;
  /** Lets the process end although the worker lives on. */
  rest(): void;
  end(): void;
}

function startInNode(threads: typeof import("node:worker_threads")): Thread {
  // The address is put together so that bundlers, which find the one below, do not copy the file twice.
  const worker = new threads.Worker(new URL(["worker", "js"].join("."), import.meta.url), { execArgv: [] });
  const thread: Thread = {
    post: (order) => (worker.ref(), worker.postMessage(order)),
    rest: () => worker.unref(),
    end: () => void worker.terminate(),
  };
  worker.on("message", (notice: Notice) => thread.listener?.notice(notice));
  worker.on("error", (error) => thread.listener?.error(String(error)));
  return thread;
}

function startInBrowser(): Thread {
  const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
  const thread: Thread = {
    post: (order) => worker.postMessage(order),
    rest() {},
    end: () => worker.terminate(),
  };
  worker.onmessage = (event: MessageEvent<Notice>) => thread.listener?.notice(event.data);
  worker.onerror = (event) => thread.listener?.error(event.message || "its script did not load");
  return thread;
}

const idle: Thread[] = [];
/** The calls that wait for a core, in order. */
const waiting = new Set<() => void>();
let busy = 0;

function startWaiting(): void {
  const cores = node ? node.os().availableParallelism() : navigator.hardwareConcurrency;
  for (const start of waiting) {
    // Two at least, so that a short call need not wait for a long one.
    if (busy >= Math.max(2, cores || 0)) return;
    waiting.delete(start);
    start();
  }
}

function broken(reason: string): PixwringError {
  const remedy = "serve the package from the page's own origin, or leave out signal to work on this thread";
  return new PixwringError({ kind: "io", cause: `pixwring's worker failed (${reason})`, remedy });
}

export function runInWorker(order: Order, signal: AbortSignal, watcher?: Watcher): Promise<Results> {
  return new Promise((resolve, reject: (reason: unknown) => void) => {
    let thread: Thread | undefined;
    const release = (): void => {
      signal.removeEventListener("abort", abort);
      waiting.delete(start);
      if (thread) [thread.listener, thread, busy] = [undefined, undefined, busy - 1];
      queueMicrotask(startWaiting);
    };
    const fail = (reason: unknown): void => {
      thread?.end();
      release();
      reject(reason);
    };
    const abort = (): void => fail(signal.reason);
    const notice = (notice: Notice): void => {
      if ("results" in notice) {
        thread?.rest();
        if (thread) idle.push(thread);
        release();
        return resolve(notice.results);
      }
      try {
        watcher?.(notice.progress);
      } catch (error) {
        fail(error);
      }
    };
    const start = (): void => {
      try {
        thread = idle.pop() ?? (node ? startInNode(node.threads()) : startInBrowser());
        busy += 1;
        thread.listener = { notice, error: (reason) => fail(broken(reason)) };
        thread.post(order);
      } catch (error) {
        fail(broken(String(error)));
      }
    };
    signal.throwIfAborted();
    signal.addEventListener("abort", abort);
    waiting.add(start);
    startWaiting();
  });
}
