// Numbers and messages as people read them.

export function count(number: number): string {
  return number.toLocaleString("en");
}

export function plural(number: number, noun: string): string {
  return `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
}

/** In powers of 1000, as the command has them. */
export function size(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(1, Number(bytes.toPrecision(3)))) / 3));
  return power ? `${(bytes / 1000 ** power).toPrecision(3)} ${["kB", "MB", "GB"][power - 1]}` : `${bytes} B`;
}

export function change(before: number, after: number): string {
  const share = Math.abs(after / before - 1) * 100;
  if (share < 0.05) return after === before ? "the same size" : "almost the same size";
  if (after > 2 * before) return `${(after / before).toFixed(1)} times as large`;
  const digits = share < 10 || share > 99 ? 1 : 0;
  return `${share.toFixed(digits)}% ${after < before ? "smaller" : "larger"}`;
}

export function seconds(milliseconds: number): string {
  return `${(milliseconds / 1000).toFixed(2)} s`;
}

/** A message of the library's, which starts in lower case and has no full stop. */
export function sentence(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1) + (/[.?]$/.test(text) ? "" : ".");
}
