/** The broad reason for an error. Later releases may add more. `internal` is a fault in pixwring itself. */
export type ErrorKind =
  "argument" | "corrupt" | "inexact" | "internal" | "io" | "limit" | "truncated" | "unsupported";

/** The parts of an error, which can cross from a worker. */
export interface Failure {
  kind: ErrorKind;
  cause: string;
  remedy?: string | undefined;
  message?: string;
  file?: string | undefined;
  offset?: number | undefined;
}

/** Why a call failed. Its message gives the place, the cause and what to do. */
export class PixwringError extends Error {
  override readonly name = "PixwringError";
  readonly kind: ErrorKind;
  /** The name of the `File` that it is about, if it has one. */
  readonly file: string | null;
  /** How many bytes into the input the fault lies, if it has a place. */
  readonly offset: number | null;
  /** What is wrong, without the place or the remedy. */
  override readonly cause: string;
  /** What to do. It names options as the command does, so `--max-bytes` means `maxBytes`. */
  readonly remedy: string | null;

  constructor({ kind, cause, remedy, message, file, offset }: Failure) {
    super(message ?? (remedy ? `${cause}; ${remedy}` : cause));
    this.kind = kind;
    this.file = file ?? null;
    this.offset = offset ?? null;
    this.cause = cause;
    this.remedy = remedy ?? null;
  }
}

export function wrongArgument(cause: string, remedy: string): PixwringError {
  return new PixwringError({ kind: "argument", cause, remedy });
}
