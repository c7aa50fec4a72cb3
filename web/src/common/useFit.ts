import type { RefObject } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";

/** Our choices: the space around a picture, and the most that a small one is enlarged unasked. */
const MARGIN = 24;
const MOST_ZOOM = 12;

/** The zoom at which a picture of this size fits in the element. */
export function useFit(element: RefObject<HTMLElement | null>, width: number, height: number): number {
  const [room, setRoom] = useState({ width, height });
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([entry]) => entry?.contentRect.width && setRoom(entry.contentRect));
    observer.observe(element.current!);
    return () => observer.disconnect();
  }, []);
  const zoom = Math.min((room.width - MARGIN) / width, (room.height - MARGIN) / height, MOST_ZOOM);
  // Whole steps keep enlarged pixels equally wide.
  return zoom >= 2 ? Math.floor(zoom) : Math.max(zoom, 0.001);
}

/** The style of a picture at this zoom. */
export function zoomed(width: number, height: number, zoom: number): Record<string, string> {
  const imageRendering = zoom >= 2 ? "pixelated" : "auto";
  return { width: `${width * zoom}px`, height: `${height * zoom}px`, imageRendering };
}
