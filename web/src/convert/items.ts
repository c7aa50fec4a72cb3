// What is to be converted. Each item becomes one output.

import { stem } from "../common/files";

export type Kind = "png" | "gif" | "video" | "other" | "frames";

export interface Item {
  name: string;
  kind: Kind;
  /** Only `frames` has more than one. */
  files: File[];
  bytes: number;
}

/** The starts of MP4 and QuickTime files that are not still images, and of Matroska and WebM. */
const VIDEO = /^(....(ftyp(?!avi[fs]|hei[cx]|mif1)|moov|mdat|wide)|.Eß£)/s;

async function kindOf(file: File): Promise<Kind> {
  const head = String.fromCharCode(...new Uint8Array(await file.slice(0, 12).arrayBuffer()));
  if (head.startsWith("\x89PNG")) return "png";
  if (head.startsWith("GIF8")) return "gif";
  return VIDEO.test(head) || file.type.startsWith("video/") ? "video" : "other";
}

/** An item for each file, with `frame-2` before `frame-10`. */
export function itemsOf(files: File[]): Promise<Item[]> {
  const sorted = files.toSorted((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
  // A file that cannot be read fails in its own job, and does not stop the others.
  const item = async (file: File): Promise<Item> => {
    const kind = await kindOf(file).catch((): Kind => "other");
    return { name: file.name, kind, files: [file], bytes: file.size };
  };
  return Promise.all(sorted.map(item));
}

export function joined(items: Item[]): Item {
  const name = stem(items[0]!.name).replace(/[-_ .]*\d+$/, "") || "animation";
  const bytes = items.reduce((sum, item) => sum + item.bytes, 0);
  return { name, kind: "frames", files: items.flatMap((item) => item.files), bytes };
}
