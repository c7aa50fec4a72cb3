import { useEffect, useState } from "preact/hooks";

export interface Playback {
  /** In milliseconds. */
  time: number;
  isPlaying: boolean;
  toggle: () => void;
  /** It also pauses. */
  seek: (time: number) => void;
}

/** A clock that runs round and round in `duration` milliseconds, unless it is paused or out of sight. */
export function usePlayback(duration: number, isShown: boolean): Playback {
  const [time, setTime] = useState(0);
  const [isPlaying, setPlaying] = useState(() => !matchMedia("(prefers-reduced-motion: reduce)").matches);
  useEffect(() => {
    if (!isPlaying || !isShown || !duration) return;
    let last: number | undefined;
    let request = requestAnimationFrame(function tick(now) {
      const passed = now - (last ?? now);
      setTime((time) => (time + passed) % duration);
      [last, request] = [now, requestAnimationFrame(tick)];
    });
    return () => cancelAnimationFrame(request);
  }, [isPlaying, isShown, duration]);
  return {
    time: Math.min(time, duration),
    isPlaying,
    toggle: () => setPlaying(!isPlaying),
    seek: (time) => (setPlaying(false), setTime(time)),
  };
}
