// Video, which Mediabunny takes apart and the browser decodes.

import { ALL_FORMATS, BlobSource, CanvasSink, Input } from "mediabunny";
import type { InputVideoTrack, WrappedCanvas } from "mediabunny";
import { Encoder } from "pixwring";
import type { Diagnostic, EncodeOptions, Progress } from "pixwring";
import type { Rect } from "../common/Bitmap";
import { PageError, explain } from "../common/failure";
import type { Reel } from "./reel";

export interface VideoJob {
  file: File;
  /** In seconds. */
  start?: number;
  end?: number;
  speed: number;
  fps: number;
  crop?: Rect;
  width?: number;
  /** The width that it has at most, if none is given. */
  mostWidth: number;
  options: EncodeOptions;
}

export interface VideoResult {
  data: Uint8Array<ArrayBuffer>;
  diagnostics: Diagnostic[];
}

const OTHER_WAYS =
  "Try another browser, save the video as H.264 or VP9, or pipe it from FFmpeg into the pixwring command.";

function refusal(what: string, advice = OTHER_WAYS): PageError {
  return new PageError({ kind: "video", what, advice });
}

/** Words the errors of the demuxer and the decoder, and leaves ours as they are. */
async function reading<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const { kind, what } = explain(error);
    const advice =
      "Check that the file is complete. If it plays elsewhere, save it as MP4 or WebM, and try that.";
    throw kind === "internal" ? refusal(`The video could not be read. ${what}`, advice) : error;
  }
}

interface Video {
  track: InputVideoTrack;
  width: number;
  height: number;
  /** The time of its first frame, in seconds. */
  first: number;
  duration: number;
}

async function open(file: File): Promise<Video> {
  const track = await new Input({
    source: new BlobSource(file),
    formats: ALL_FORMATS,
  }).getPrimaryVideoTrack();
  if (!track)
    throw refusal("The file has no video track.", "Choose a file that has pictures, and not only sound.");
  // A codec that the demuxer does not know has only the name that the file gives it.
  const codec = await track.getCodec();
  if (!codec || !(await track.canDecode())) {
    const name = codec?.toUpperCase() ?? String(await track.getInternalCodecId());
    throw refusal(`This browser cannot decode the video's codec, ${name}.`);
  }
  const first = Math.max(0, await track.getFirstTimestamp());
  const [width, height] = [await track.getDisplayWidth(), await track.getDisplayHeight()];
  return { track, width, height, first, duration: (await track.computeDuration()) - first };
}

/** Our choice of the seconds that are played through, and not jumped over. */
const NEAR = 1;

export async function openVideo(file: File): Promise<Reel> {
  const { track, width, height, first, duration } = await reading(() => open(file));
  const sink = new CanvasSink(track, { poolSize: 3 });
  let stream: AsyncGenerator<WrappedCanvas, void> | undefined;
  let [shown, next]: (WrappedCanvas | void)[] = [];

  async function frameAt(milliseconds: number): Promise<ImageBitmap | undefined> {
    const [time, before] = [first + milliseconds / 1000, shown?.timestamp];
    if (!stream || !shown || time < shown.timestamp || time > (next?.timestamp ?? Infinity) + NEAR) {
      await stream?.return();
      stream = sink.canvases(time);
      [shown, next] = [(await stream.next()).value, (await stream.next()).value];
    }
    while (next && next.timestamp <= time) [shown, next] = [next, (await stream.next()).value];
    return shown && shown.timestamp !== before ? createImageBitmap(shown.canvas) : undefined;
  }
  return {
    info: { width, height, durationMs: 1000 * duration },
    frameAt: (time) => reading(() => frameAt(time)),
  };
}

export function convertVideo(job: VideoJob, onProgress: (progress: Progress) => void): Promise<VideoResult> {
  return reading(async () => {
    const { file, start = 0, speed, fps, crop, options } = job;
    const video = await open(file);
    const step = speed / fps;
    const frames = Math.max(1, Math.round(((job.end ?? video.duration) - start) / step));
    // A time that falls on the start of a frame must not round to the one before.
    const times = Array.from({ length: frames }, (_, index) => video.first + start + index * step + 1e-4);
    const whole = crop ?? video;
    const width = job.width ?? Math.min(whole.width, job.mostWidth);
    const height = Math.max(1, Math.round((width * whole.height) / whole.width));
    const part = crop && { left: crop.x, top: crop.y, width: crop.width, height: crop.height };
    const sink = new CanvasSink(video.track, { width, height, fit: "fill", crop: part, poolSize: 1 });

    let frame = 0;
    const diagnostics: Diagnostic[] = [];
    const encoder = new Encoder({
      ...options,
      fps,
      onDiagnostic: (said) => diagnostics.push(said),
      // While frames go in, it is the video that knows how many are left.
      onProgress: (at) => onProgress(frame < frames ? { ...at, frames, fraction: frame / frames } : at),
    });
    const pixels = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true })!;
    for await (const wrapped of sink.canvasesAtTimestamps(times)) {
      if (wrapped) pixels.drawImage(wrapped.canvas, 0, 0);
      await encoder.append(pixels.getImageData(0, 0, width, height));
      frame += 1;
    }
    return { data: await encoder.finish(), diagnostics };
  });
}
