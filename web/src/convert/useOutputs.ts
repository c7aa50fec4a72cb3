import { useMemo, useRef, useState } from "preact/hooks";
import { explain } from "../common/failure";
import type { Failure } from "../common/failure";
import { useTask } from "../common/useTask";
import type { Task } from "../common/useTask";
import type { Item } from "./items";
import { plan } from "./plan";
import type { Output } from "./plan";
import type { Edits, Settings } from "./settings";

export interface Outcome {
  output?: Output;
  failure?: Failure;
}

/** Our choice of the milliseconds for which the settings must rest before work starts. */
const REST = 200;

/** Converts every item with these settings, one at a time, and always the selected one next. */
export function useOutputs(
  items: Item[],
  selected: Item | undefined,
  settings: Settings,
  edits: Edits,
): { outcomes: Map<Item, Outcome>; task: Task<void> } {
  const outcomes = useMemo(() => new Map<Item, Outcome>(), [items, settings, edits]);
  const [, redraw] = useState(0);
  const preferred = useRef(selected);
  preferred.current = selected;

  const task = useTask(
    async (control) => {
      const next = (): Item | undefined =>
        [preferred.current, ...items].find((item) => item && items.includes(item) && !outcomes.has(item));
      for (let item = next(); item; item = next()) {
        const outcome = await plan(item, settings, edits)
          .run(control)
          .then(
            (output): Outcome => ({ output }),
            (error: unknown) => ({ failure: explain(error) }),
          );
        control.signal.throwIfAborted();
        outcomes.set(item, outcome);
        redraw((times) => times + 1);
      }
    },
    outcomes,
    [],
    REST,
  );
  return { outcomes, task };
}
