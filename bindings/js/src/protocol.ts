// What passes between JavaScript and WebAssembly. `crates/shared` has the other side of each type.

import type { ErrorKind, Failure } from "./error.js";
import type { Diagnostic, Progress } from "./reports.js";

export type Bytes = Uint8Array<ArrayBuffer>;

export interface FileInput {
  kind: "file";
  name: string;
  bytes: Uint8Array;
}

export interface Pixels<Samples extends Uint8Array = Uint8Array> {
  width: number;
  height: number;
  channels: 1 | 2 | 3 | 4;
  depth: 8 | 16;
  bytes: Samples;
  delayMs: number;
}

export interface PictureInput extends Pixels {
  kind: "picture";
  name: string;
}

export interface AnimationInput {
  kind: "animation";
  name: string;
  /** Each is a PNG. */
  frames: { bytes: Uint8Array; delayMs: number }[];
}

export type Input = FileInput | PictureInput | AnimationInput;

export interface Request {
  job: string;
  inputs: Input[];
  /** Each name is followed by its value. */
  options: string[];
}

export interface Results {
  diagnostics: Diagnostic[];
  isDeclined?: true;
  failure?: Failure;
  file?: Bytes;
  pixels?: Pixels<Bytes>;
  /** The command's JSON. */
  report?: string;
  scale?: { zoom: number; max_bits: number };
}

export type Watcher = (progress: Progress) => void;

/** Takes the results of one call. The arrays that it is given are views of the module's memory, so it copies them. */
export class Reply {
  readonly results: Results = { diagnostics: [] };
  /** What the watcher threw, which must not unwind through the module. */
  thrown?: { error: unknown };
  readonly #watcher: Watcher | undefined;
  #filled = 0;

  constructor(watcher?: Watcher) {
    this.#watcher = watcher;
  }

  decline(): void {
    this.results.isDeclined = true;
  }

  file(bytes: Uint8Array): void {
    this.results.file = bytes.slice();
  }

  report(json: string): void {
    this.results.report = json;
  }

  scale(zoom: number, max_bits: number): void {
    this.results.scale = { zoom, max_bits };
  }

  frame(
    width: number,
    height: number,
    channels: Pixels["channels"],
    depth: Pixels["depth"],
    delayMs: number,
  ): void {
    const bytes = new Uint8Array((width * height * channels * depth) / 8);
    this.results.pixels = { width, height, channels, depth, bytes, delayMs };
  }

  rows(bytes: Uint8Array): void {
    this.results.pixels?.bytes.set(bytes, this.#filled);
    this.#filled += bytes.length;
  }

  diagnostic(
    severity: Diagnostic["severity"],
    kind: string,
    subkind: string | undefined,
    offset: number | undefined,
    message: string,
  ): void {
    const place = { file: null, offset: offset ?? null };
    this.results.diagnostics.push({ severity, kind, subkind: subkind ?? null, ...place, message });
  }

  progress(
    stage: Progress["stage"],
    fraction: number | undefined,
    frame: number,
    frames: number | undefined,
    method: string | undefined,
  ): boolean {
    try {
      if (!this.thrown) {
        this.#watcher?.({
          stage,
          fraction: fraction ?? null,
          frame,
          frames: frames ?? null,
          method: method ?? null,
        });
      }
    } catch (error) {
      this.thrown = { error };
    }
    return !this.thrown;
  }

  failure(
    kind: ErrorKind,
    message: string,
    file: string | undefined,
    offset: number | undefined,
    cause: string,
    remedy: string | undefined,
  ): void {
    this.results.failure = { kind, message, file, offset, cause, remedy };
  }
}
