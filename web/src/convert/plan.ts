// Turns the settings into one job of the package, and into the command that does the same.

import { proxy } from "comlink";
import { convert, optimize } from "pixwring";
import type { ConvertOptions, Diagnostic, LossOptions } from "pixwring";
import { quote } from "shlex";
import { stem } from "../common/files";
import { flags, outputPath, path } from "../common/shell";
import type { Control } from "../common/useTask";
import { once } from "../media/client";
import type { Item } from "./items";
import { VIDEO_WIDTH } from "./settings";
import type { Edits, Settings } from "./settings";

export interface Output {
  file: File;
  diagnostics: Diagnostic[];
  /** Whether colours were given up because the settings asked for that. */
  isLossy: boolean;
  /** The edits that it was made with. */
  edits: Edits;
}

export interface Plan {
  command: string;
  run(control: Control): Promise<Output>;
}

function lossOptions({ mode, quality, colors, dithers, budgetKb }: Settings): LossOptions {
  return {
    lossless: {},
    quality: { quality },
    colors: { colors, dither: dithers ? ("diffusion" as const) : ("none" as const) },
    budget: { maxBytes: `${budgetKb}kB` },
  }[mode];
}

function editOptions({ start, end, crop, width, speed, lenient }: Edits): ConvertOptions {
  const rectangle = crop && `${crop.width}x${crop.height}+${crop.x}+${crop.y}`;
  return { start, end, crop: rectangle, width, speed: speed === 1 ? undefined : speed, lenient };
}

function ffmpeg(name: string, { start, end, crop, width, speed, fps }: Edits): string[] {
  const filters = [
    crop && `crop=${crop.width}:${crop.height}:${crop.x}:${crop.y}`,
    speed !== 1 && `setpts=PTS/${speed}`,
    `fps=${fps}`,
    `scale=${width ?? `min(iw\\,${VIDEO_WIDTH})`}:-1:out_color_matrix=bt601`,
  ];
  const trim = [start && `-ss ${start}`, end && `-to ${end}`].filter((flag) => typeof flag === "string");
  const output = `-vf ${quote(filters.filter(Boolean).join(","))} -pix_fmt yuv444p -f yuv4mpegpipe -`;
  return ["ffmpeg", ...trim, "-i", path(name), output];
}

export function plan(item: Item, settings: Settings, edits: Edits): Plan {
  const { kind, files } = item;
  const usual = kind === "png" || kind === "other" ? "png" : "gif";
  const to = settings.format === "auto" ? usual : settings.format;
  const isSameName = item.name.toLowerCase().endsWith(`.${to}`);
  const name = `${kind === "frames" ? item.name : stem(item.name)}${isSameName ? "-small" : ""}.${to}`;
  const shared = { ...lossOptions(settings), strip: settings.strip === "none" ? undefined : settings.strip };
  const output = (
    result: { data: Uint8Array<ArrayBuffer>; diagnostics: Diagnostic[] },
    isLossy: boolean,
  ): Output => {
    const file = new File([result.data], name, { type: `image/${to}` });
    return { file, diagnostics: result.diagnostics, isLossy, edits };
  };
  const [inputs, editing] = [files.map((file) => path(file.name)), editOptions(edits)];

  if (to === kind && !flags(editing).length) {
    const options = { ...shared, effort: { fast: 2, balanced: undefined, smallest: 9 }[settings.effort] };
    return {
      command: ["pixwring optimize", ...inputs, ...flags(options), "-o", path(name)].join(" "),
      run: (control) =>
        optimize(files[0]!, { ...options, ...control }).then((result) => output(result, result.lossy)),
    };
  }

  const effort = { fast: { effort: 1 }, balanced: {}, smallest: { optimize: true } }[settings.effort];
  const writing = { ...shared, ...effort };
  const isLossy = settings.mode !== "lossless";
  if (kind === "video") {
    const job = { ...edits, file: files[0]!, mostWidth: VIDEO_WIDTH, options: { ...writing, to } };
    const piped = ["| pixwring convert - --matrix 601", ...flags(writing), "-o", outputPath(name)];
    return {
      command: [...ffmpeg(item.name, edits), ...piped].join(" "),
      run: async ({ signal, onProgress }) =>
        output(await once(signal, (media) => media.convertVideo(job, proxy(onProgress))), isLossy),
    };
  }

  const joining = kind === "frames" ? { fps: edits.fps, fit: "contain" as const } : {};
  const options = { ...joining, ...editing, ...writing };
  return {
    command: ["pixwring convert", ...inputs, ...flags(options), "-o", outputPath(name)].join(" "),
    async run(control) {
      const result = await convert(files, { ...options, to, ...control });
      return output(result, settings.mode === "budget" ? result.chosen_quality !== null : isLossy);
    },
  };
}
