import { useState } from "preact/hooks";

/** State that belongs to `owner`, and is `initial` again as soon as there is another owner. */
export function useOwnState<T>(owner: unknown, initial: T): [T, (value: T) => void] {
  const [state, setState] = useState<{ owner: unknown; value: T }>();
  return [state && state.owner === owner ? state.value : initial, (value) => setState({ owner, value })];
}
