import type { JSX, TargetedPointerEvent } from "preact";
import type { Rect } from "../common/Bitmap";
import { clamp, drag } from "./drag";

/** A rectangle over the picture, to be dragged whole or by its corners. The fields of the panel do the same by keyboard. */
export function CropBox(props: {
  crop: Rect;
  whole: Rect;
  zoom: number;
  onChange: (crop: Rect) => void;
}): JSX.Element {
  const { crop, whole, zoom, onChange } = props;
  const follow = (
    event: TargetedPointerEvent<HTMLElement>,
    moved: (across: number, down: number) => Rect,
  ): void =>
    drag(event, (across, down) => onChange(moved(Math.round(across / zoom), Math.round(down / zoom))));

  const slid = (across: number, down: number): Rect => ({
    ...crop,
    x: clamp(crop.x + across, 0, whole.width - crop.width),
    y: clamp(crop.y + down, 0, whole.height - crop.height),
  });
  const stretched = (corner: string) => (across: number, down: number) => {
    let [left, top, right, bottom] = [crop.x, crop.y, crop.x + crop.width, crop.y + crop.height];
    if (corner.includes("left")) left = clamp(left + across, 0, right - 1);
    else right = clamp(right + across, left + 1, whole.width);
    if (corner.includes("top")) top = clamp(top + down, 0, bottom - 1);
    else bottom = clamp(bottom + down, top + 1, whole.height);
    return { x: left, y: top, width: right - left, height: bottom - top };
  };

  const [left, top, width, height] = [crop.x, crop.y, crop.width, crop.height].map(
    (length) => `${length * zoom}px`,
  );
  return (
    <div class="crop-box" style={{ left, top, width, height }} onPointerDown={(event) => follow(event, slid)}>
      {["top left", "top right", "bottom left", "bottom right"].map((corner) => (
        <span key={corner} class={corner} onPointerDown={(event) => follow(event, stretched(corner))} />
      ))}
    </div>
  );
}
