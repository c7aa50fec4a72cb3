// The page's own workers, for what the package does not run in one: frames, video, samples and archives.

import { wrap } from "comlink";
import type { Remote } from "comlink";
import { PageError } from "../common/failure";
import "./errors";
import type { Media } from "./worker";

export interface Helper {
  /** Makes calls, which fail if the worker does or is ended. */
  ask<T>(question: (media: Remote<Media>) => Promise<T>): Promise<T>;
  end(): void;
}

export function startHelper(): Helper {
  const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  const [media, waiting] = [wrap<Media>(worker), new Set<(reason: Error) => void>()];
  let ending: Error | undefined;
  const end = (reason: Error): void => {
    worker.terminate();
    ending ??= reason;
    waiting.forEach((reject) => reject(reason));
  };
  const advice = "Check your connection, and reload the page. It needs a browser from 2024 or later.";
  worker.onerror = () => end(new PageError({ kind: "io", what: "A part of the page did not load.", advice }));
  return {
    ask: (question) =>
      new Promise((resolve, reject) => {
        if (ending) throw ending;
        waiting.add(reject);
        void question(media)
          .then(resolve, reject)
          .finally(() => waiting.delete(reject));
      }),
    end: () => end(new DOMException("The worker was ended", "AbortError")),
  };
}

/** Does one job in a worker of its own, which ends with the job or with the signal. */
export async function once<T>(signal: AbortSignal, job: (media: Remote<Media>) => Promise<T>): Promise<T> {
  signal.throwIfAborted();
  const helper = startHelper();
  const end = (): void => helper.end();
  signal.addEventListener("abort", end);
  try {
    return await helper.ask(job);
  } finally {
    signal.removeEventListener("abort", end);
    end();
  }
}
