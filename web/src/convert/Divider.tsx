import type { JSX } from "preact";
import { Icon } from "../common/Icon";
import { clamp, drag } from "./drag";

const KEYS: Record<string, number> = {
  ArrowLeft: -5,
  ArrowDown: -5,
  ArrowRight: 5,
  ArrowUp: 5,
  Home: -100,
  End: 100,
};

/** The line between the original and the result, at a percentage of its parent's width. */
export function Divider({
  split,
  onChange,
}: {
  split: number;
  onChange: (split: number) => void;
}): JSX.Element {
  const move = (by: number): void => onChange(clamp(split + by, 0, 100));
  return (
    <div
      class="divider"
      style={{ left: `${split}%` }}
      role="slider"
      tabIndex={0}
      aria-label="Divider between original and result"
      aria-valuenow={Math.round(split)}
      onPointerDown={(event) => {
        const room = event.currentTarget.parentElement!.clientWidth;
        drag(event, (across) => move((100 * across) / room));
      }}
      onKeyDown={(event) => {
        const step = KEYS[event.key];
        if (!step) return;
        event.preventDefault();
        event.stopPropagation();
        move(step);
      }}
    >
      <span>
        <Icon name="split" />
      </span>
    </div>
  );
}
