import type { TargetedPointerEvent } from "preact";

/** Follows the pointer that has gone down on an element, and tells `move` how far it has come, in CSS pixels. */
export function drag(
  event: TargetedPointerEvent<HTMLElement>,
  move: (across: number, down: number) => void,
): void {
  if (event.button !== 0) return;
  event.stopPropagation();
  const [element, following] = [event.currentTarget, new AbortController()];
  const options = { signal: following.signal };
  element.setPointerCapture(event.pointerId);
  element.addEventListener(
    "pointermove",
    (now) => move(now.clientX - event.clientX, now.clientY - event.clientY),
    options,
  );
  element.addEventListener("lostpointercapture", () => following.abort(), options);
}

export function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}
