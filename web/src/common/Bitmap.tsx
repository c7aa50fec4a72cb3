import type { CSSProperties, JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

export interface Rect {
  x: number;
  y: number;
  width: number;
  height: number;
}

export function paint(canvas: HTMLCanvasElement, bitmap: ImageBitmap, part?: Rect): void {
  const { x, y, width, height } = part ?? { x: 0, y: 0, width: bitmap.width, height: bitmap.height };
  // Setting the size also clears it.
  [canvas.width, canvas.height] = [Math.max(1, width), Math.max(1, height)];
  canvas.getContext("2d")?.drawImage(bitmap, x, y, width, height, 0, 0, canvas.width, canvas.height);
}

/** Shows a bitmap. Without a label, it is left to the text around it. */
export function Bitmap(props: { bitmap: ImageBitmap; label?: string; style?: CSSProperties }): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  useLayoutEffect(() => paint(canvas.current!, props.bitmap), [props.bitmap]);
  return (
    <canvas
      ref={canvas}
      style={props.style}
      role={props.label ? "img" : undefined}
      aria-label={props.label}
    />
  );
}
