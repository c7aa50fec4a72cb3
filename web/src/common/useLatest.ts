import { useEffect, useRef } from "preact/hooks";

/** Calls `work` when `inputs` change, but never twice at once. Of the calls that had to wait, only the last is made. */
export function useLatest(work: () => Promise<void>, inputs: unknown[]): void {
  const state = useRef<{ isBusy?: boolean; next?: typeof work }>({}).current;
  useEffect(() => {
    state.next = work;
    if (state.isBusy) return;
    state.isBusy = true;
    void (async () => {
      for (let next; (next = state.next);) {
        state.next = undefined;
        await next();
      }
    })().finally(() => (state.isBusy = false));
  }, inputs);
}
