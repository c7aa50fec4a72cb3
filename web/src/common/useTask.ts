import type { Progress } from "pixwring";
import { useEffect, useRef, useState } from "preact/hooks";
import { explain } from "./failure";
import type { Failure } from "./failure";

/** What a task hands on to the calls that it makes. */
export interface Control {
  signal: AbortSignal;
  onProgress: (progress: Progress) => void;
}

interface State<T> {
  status: "idle" | "running" | "done" | "cancelled" | "failed";
  /** The last result, which stays while the next is being made. */
  value?: T;
  progress?: Progress;
  failure?: Failure;
}

export interface Task<T> extends State<T> {
  cancel: () => void;
  retry: () => void;
}

/**
 * Runs `work` whenever `inputs` change, and aborts the run before. It first waits for `delay` milliseconds, so that a
 * slider's every step does not start a job. A change of `subject` also forgets the last result.
 */
export function useTask<T>(
  work: ((control: Control) => Promise<T>) | undefined,
  subject: unknown,
  inputs: unknown[] = [],
  delay = 0,
): Task<T> {
  const [state, setState] = useState<State<T> & { subject?: unknown }>({ status: "idle" });
  const [attempt, setAttempt] = useState(0);
  const running = useRef<AbortController | undefined>(undefined);

  useEffect(() => {
    if (!work) return setState({ status: "idle", subject });
    const controller = (running.current = new AbortController());
    const update = (next: (state: State<T>) => State<T>): void => {
      if (!controller.signal.aborted) setState((state) => ({ ...next(state), subject }));
    };
    setState((old) => ({
      status: "running",
      subject,
      value: old.subject === subject ? old.value : undefined,
    }));
    const timer = setTimeout(() => {
      work({
        signal: controller.signal,
        onProgress: (progress) => update((state) => ({ ...state, progress })),
      }).then(
        (value) => update(() => ({ status: "done", value })),
        (error: unknown) => update(() => ({ status: "failed", failure: explain(error) })),
      );
    }, delay);
    controller.signal.addEventListener("abort", () => clearTimeout(timer));
    return () => controller.abort();
  }, [!work, subject, attempt, ...inputs]);

  return {
    ...(state.subject === subject ? state : { status: work ? "running" : "idle" }),
    cancel() {
      running.current?.abort();
      setState({ status: "cancelled", subject });
    },
    retry: () => setAttempt(attempt + 1),
  };
}
