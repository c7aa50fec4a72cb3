import type { JSX } from "preact";
import type { Rect } from "../common/Bitmap";
import { NumberField, Select, Slider } from "../common/fields";
import { Icon } from "../common/Icon";
import { seconds } from "../common/words";
import type { ReelInfo } from "../media/reel";
import type { Item } from "./items";
import { VIDEO_WIDTH } from "./settings";
import type { Edits } from "./settings";

const SPEEDS = [0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 3, 4].map((speed) => [speed, `${speed}×`] as const);
const RATES = [1, 2, 5, 8, 10, 12, 15, 20, 25, 30, 50].map((rate) => [rate, `${rate} fps`] as const);
/** In seconds. */
const TRIM_STEP = 0.01;

interface Props {
  items: Item[];
  /** The selected item's. */
  info: ReelInfo;
  edits: Edits;
  onChange: (edits: Edits) => void;
  isCropping: boolean;
  setCropping: (isCropping: boolean) => void;
}

function Trim({ info, edits, onChange }: Props): JSX.Element {
  const length = Math.ceil(info.durationMs / 10) / 100;
  const { start = 0, end = length } = edits;
  const round = (time: number): number => Number(time.toFixed(2));
  const trim = (start: number, end: number): void =>
    onChange({ ...edits, start: round(start) || undefined, end: end < length ? round(end) : undefined });
  const bounds = { min: 0, max: length, step: TRIM_STEP };
  return (
    <div class="columns">
      <Slider
        label="Start"
        {...bounds}
        value={start}
        text={seconds(1000 * start)}
        onChange={(to) => trim(Math.min(to, end - TRIM_STEP), end)}
      />
      <Slider
        label="End"
        {...bounds}
        value={end}
        text={seconds(1000 * end)}
        onChange={(to) => trim(start, Math.max(to, start + TRIM_STEP))}
      />
    </div>
  );
}

function CropFields({ info, edits, onChange }: Props): JSX.Element {
  const crop = edits.crop ?? { x: 0, y: 0, width: info.width, height: info.height };
  const bind = (key: keyof Rect) => ({
    value: crop[key],
    onChange(value: number) {
      const changed: Rect = { ...crop, [key]: value };
      const { x, y, width, height } = changed;
      const inside = {
        x,
        y,
        width: Math.min(width, info.width - x),
        height: Math.min(height, info.height - y),
      };
      onChange({ ...edits, crop: inside });
    },
  });
  return (
    <fieldset class="columns" aria-label="Crop">
      <NumberField label="Left" min={0} max={info.width - 1} {...bind("x")} />
      <NumberField label="Top" min={0} max={info.height - 1} {...bind("y")} />
      <NumberField label="Across" min={1} max={info.width - crop.x} {...bind("width")} />
      <NumberField label="Down" min={1} max={info.height - crop.y} {...bind("height")} />
    </fieldset>
  );
}

export function EditsPanel(props: Props): JSX.Element {
  const { items, info, edits, onChange, isCropping, setCropping } = props;
  // A rectangle or a stretch of time suits only the file that it was chosen on.
  const isOne = items.length === 1;
  const hasRate = items.some((item) => item.kind === "video" || item.kind === "frames");
  const ownWidth = Math.min((edits.crop ?? info).width, items[0]?.kind === "video" ? VIDEO_WIDTH : Infinity);
  return (
    <section class="group">
      <div class="heading">
        <h2>Edit</h2>
        {edits.crop && (
          <button class="quiet small" onClick={() => onChange({ ...edits, crop: undefined })}>
            Undo crop
          </button>
        )}
        {isOne && (
          <button class="small" onClick={() => setCropping(!isCropping)}>
            <Icon name={isCropping ? "check" : "crop"} /> {isCropping ? "Done" : "Crop"}
          </button>
        )}
      </div>
      {isCropping && <CropFields {...props} />}
      <div class="columns">
        <NumberField
          label="Width"
          min={1}
          max={16384}
          placeholder={isOne ? String(ownWidth) : "As it is"}
          value={edits.width}
          onChange={(width) => onChange({ ...edits, width })}
          onClear={() => onChange({ ...edits, width: undefined })}
        />
        {(info.durationMs > 0 || edits.speed !== 1) && (
          <Select
            label="Speed"
            choices={SPEEDS}
            value={edits.speed}
            onChange={(speed) => onChange({ ...edits, speed })}
          />
        )}
        {hasRate && (
          <Select
            label="Frame rate"
            choices={RATES}
            value={edits.fps}
            onChange={(fps) => onChange({ ...edits, fps })}
          />
        )}
      </div>
      {isOne && info.durationMs > 0 && <Trim {...props} />}
    </section>
  );
}
