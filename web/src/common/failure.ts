import { PixwringError } from "pixwring";
import { count, sentence } from "./words";

/** What went wrong and what to do, in the page's words. Its parts survive the trip from a worker. */
export interface Failure {
  kind: string;
  what: string;
  advice: string;
}

export class PageError extends Error {
  constructor(readonly failure: Failure) {
    super(failure.what);
  }
}

const TOO_LARGE =
  "This is too large for the memory that a browser gives a page. Use a smaller or shorter input, or the pixwring command, which can stream it.";
const DAMAGED = "The file is damaged. Get another copy of it, if you can.";

/** The library's own remedies name the command's flags. */
const ADVICE: Record<string, string> = {
  limit: TOO_LARGE,
  corrupt: DAMAGED,
  truncated: DAMAGED,
  unsupported: "This page reads PNG, GIF, JPEG, WebP, BMP, TIFF and Netpbm images, and most videos.",
  io: "Check your connection, and reload the page. It needs a browser from 2024 or later.",
};

export function explain(error: unknown): Failure {
  if (error instanceof PageError) return error.failure;
  if (error instanceof PixwringError) {
    const place = error.offset ? `at byte ${count(error.offset)}, ` : "";
    // A size that cannot be met is a limit too, but one that the user has set.
    const usual = error.cause.includes(" fits in ") ? undefined : ADVICE[error.kind];
    const advice = usual ?? sentence(error.remedy ?? "change the settings, and try again");
    return { kind: error.kind, what: sentence(place + error.cause), advice };
  }
  if (error instanceof RangeError)
    return { kind: "limit", what: "The browser ran out of memory.", advice: TOO_LARGE };
  if (error instanceof DOMException && ["NotFoundError", "NotReadableError"].includes(error.name)) {
    const advice = "Choose it again. For a folder, choose the files that are in it.";
    return { kind: "io", what: "The file could not be read, or has changed since it was chosen.", advice };
  }
  const what = sentence(error instanceof Error ? error.message : String(error));
  return { kind: "internal", what, advice: "Try again, or reload the page." };
}
