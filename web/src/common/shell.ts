// Commands for a POSIX shell, in which a file's name stays a name.

import { quote } from "shlex";

export function path(name: string): string {
  // A dash would start a flag, and FFmpeg takes what comes before a colon for a protocol.
  return quote(/^-|:/.test(name) ? `./${name}` : name);
}

/** The output of `convert`, in which a percent sign would number the frames. */
export function outputPath(name: string): string {
  return path(name.replaceAll("%", "%%"));
}

/** The flags for some of the package's options. */
export function flags(options: object): string[] {
  return Object.entries(options).flatMap(([name, value]) => {
    const flag = `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    if (value === undefined || value === false) return [];
    if (value === true) return [flag];
    // The value of `--strip` is optional, so it must be joined to its flag.
    return [flag + (name === "strip" ? "=" : " ") + quote(String(value))];
  });
}
