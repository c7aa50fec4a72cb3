// The original and the result, side by side in one frame and at one moment.

import type { ComponentChildren, JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { paint } from "../common/Bitmap";
import type { Rect } from "../common/Bitmap";
import { Range } from "../common/fields";
import { IconButton } from "../common/Icon";
import { useFit, zoomed } from "../common/useFit";
import { useLatest } from "../common/useLatest";
import { seconds, size } from "../common/words";
import { CropBox } from "./CropBox";
import { Divider } from "./Divider";
import { clamp, drag } from "./drag";
import type { Output } from "./plan";
import { NO_EDITS } from "./settings";
import { usePlayback } from "./usePlayback";
import type { OpenReel } from "./useReel";

const MOST_ZOOM = 32;
const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [1, 0],
  ArrowRight: [-1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

interface Props {
  original: OpenReel<unknown> | undefined;
  originalBytes: number;
  result: OpenReel<Output> | undefined;
  /** Whether the result is of earlier settings. */
  isStale: boolean;
  /** While this is given, the whole original is shown, with a box to drag. */
  cropping: { crop: Rect | undefined; onChange: (crop: Rect) => void } | undefined;
  isShown: boolean;
  /** What is shown while there is no original. */
  children: ComponentChildren;
}

export function Viewer(props: Props): JSX.Element {
  const { original, cropping } = props;
  const result = cropping || !original ? undefined : props.result;
  const { crop, start = 0, speed } = result?.tag.edits ?? NO_EDITS;
  const whole = { x: 0, y: 0, width: original?.width ?? 1, height: original?.height ?? 1 };
  const { width, height } = result ?? whole;

  const stage = useRef<HTMLDivElement>(null);
  const [before, after] = [useRef<HTMLCanvasElement>(null), useRef<HTMLCanvasElement>(null)];
  const [split, setSplit] = useState(50);
  const [chosenZoom, setZoom] = useState<number>();
  // It is in the picture's pixels, so zooming keeps the middle in place.
  const [shift, setShift] = useState({ x: 0, y: 0 });
  const fit = useFit(stage, width, height);
  const zoom = chosenZoom ?? fit;
  const reset = (): void => (setZoom(undefined), setShift({ x: 0, y: 0 }));
  useEffect(reset, [original, !cropping]);
  const zoomTo = (next: number): void =>
    next <= fit && next < 1 ? reset() : setZoom(clamp(next, 0, MOST_ZOOM));
  const pan = (across: number, down: number): void =>
    setShift({
      x: clamp(shift.x + across / zoom, -width / 2, width / 2),
      y: clamp(shift.y + down / zoom, -height / 2, height / 2),
    });

  const duration = result?.durationMs ?? original?.durationMs ?? 0;
  const { time, isPlaying, toggle, seek } = usePlayback(duration, props.isShown);
  const painted = useRef<unknown[]>([]);
  useLatest(async () => {
    // Both frames are waited for, so that the two sides never show different moments.
    const [old, made] = await Promise.all([
      original?.frameAt(1000 * start + time * speed),
      result?.frameAt(time),
    ]);
    const now = [old, made, crop];
    if (now.every((part, at) => part === painted.current[at])) return;
    painted.current = now;
    if (old && before.current) {
      const [{ x, y, width, height }, scale] = [crop ?? whole, old.width / whole.width];
      paint(before.current, old, {
        x: x * scale,
        y: y * scale,
        width: width * scale,
        height: height * scale,
      });
    }
    if (made && after.current) paint(after.current, made);
  }, [original, result, time]);

  // A resized result has larger pixels than the original, which then needs smoothing of its own.
  const { imageRendering } = zoomed(width, height, (zoom * width) / (crop ?? whole).width);
  const place = { ...zoomed(width, height, zoom), translate: `${shift.x * zoom}px ${shift.y * zoom}px` };
  return (
    <section class="card viewer" aria-label="Preview">
      <div
        ref={stage}
        class={zoom > fit ? "stage pannable" : "stage"}
        role="group"
        aria-label="Picture. When it is enlarged, the arrow keys move it."
        tabIndex={zoom > fit ? 0 : undefined}
        onPointerDown={(event) => zoom > fit && drag(event, pan)}
        onKeyDown={(event) => {
          const way = ARROWS[event.key];
          if (!way) return;
          event.preventDefault();
          pan(40 * way[0], 40 * way[1]);
        }}
        onWheel={(event) => {
          // A pinch on a touchpad comes as this too.
          if (!event.ctrlKey && !event.metaKey) return;
          event.preventDefault();
          zoomTo(zoom * 2 ** clamp(-event.deltaY / 100, -0.5, 0.5));
        }}
      >
        {original ? (
          <div class="layer" style={{ clipPath: result ? `inset(0 ${100 - split}% 0 0)` : undefined }}>
            <div class="picture" style={place}>
              <canvas ref={before} role="img" aria-label="Original" style={{ imageRendering }} />
              {cropping && (
                <CropBox crop={cropping.crop ?? whole} onChange={cropping.onChange} {...{ whole, zoom }} />
              )}
            </div>
          </div>
        ) : (
          <div class="vacant">{props.children}</div>
        )}
        {result && (
          <>
            <div class="layer" style={{ clipPath: `inset(0 0 0 ${split}%)` }}>
              <div class="picture" style={place}>
                <canvas ref={after} role="img" aria-label="Result" />
              </div>
            </div>
            <Divider split={split} onChange={setSplit} />
            <span class="tag right">
              Result <b>{props.isStale ? "…" : size(result.tag.file.size)}</b>
            </span>
          </>
        )}
        {original && !cropping && (
          <span class="tag">
            Original <b>{size(props.originalBytes)}</b>
          </span>
        )}
      </div>
      <div class="toolbar">
        {duration > 0 && (
          <div class="transport">
            <IconButton
              icon={isPlaying ? "pause" : "play"}
              label={isPlaying ? "Pause" : "Play"}
              onClick={toggle}
            />
            <Range
              label="Time"
              min={0}
              max={Math.ceil(duration)}
              step={10}
              value={time}
              text={seconds(time)}
              onChange={seek}
            />
            <span class="reading">{seconds(time)}</span>
          </div>
        )}
        <div class="zoom" style={{ visibility: original ? undefined : "hidden" }}>
          <IconButton
            icon="minus"
            label="Zoom out"
            disabled={zoom <= Math.min(fit, 1)}
            onClick={() => zoomTo(2 ** (Math.ceil(Math.log2(zoom)) - 1))}
          />
          <span class="reading">{Math.round(100 * zoom)}%</span>
          <IconButton
            icon="plus"
            label="Zoom in"
            disabled={zoom >= MOST_ZOOM}
            onClick={() => zoomTo(2 ** (Math.floor(Math.log2(zoom)) + 1))}
          />
          <button class="quiet small" onClick={reset}>
            Fit
          </button>
        </div>
      </div>
    </section>
  );
}
