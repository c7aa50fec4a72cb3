// What a job says while it runs, and after.

import type { Diagnostic, Progress } from "pixwring";
import type { ComponentChildren, JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Failure } from "./failure";
import { Icon } from "./Icon";
import type { Task } from "./useTask";
import { count, sentence } from "./words";

export function FailureNotice({
  failure,
  children,
}: {
  failure: Failure;
  children?: ComponentChildren;
}): JSX.Element {
  return (
    <div class="failure" role="alert">
      <Icon name="alert" />
      <div>
        <strong>{failure.what}</strong>
        <p>{failure.advice}</p>
        {children}
      </div>
    </div>
  );
}

const STAGES = { reading: "Reading", encoding: "Encoding", optimizing: "Optimising", comparing: "Measuring" };

function describe(progress: Progress | undefined): string {
  if (!progress) return "Working…";
  const { stage, method, frame, frames } = progress;
  const detail =
    method ?? (frames && frames > 1 ? `frame ${count(Math.min(frames, frame + 1))} of ${count(frames)}` : "");
  return `${STAGES[stage]} ${detail}`.trim() + "…";
}

/** A task's progress with a button to cancel it, or why it has no result. */
export function TaskStatus({
  task,
  prefix = "",
}: {
  task: Task<unknown>;
  prefix?: string;
}): JSX.Element | null {
  if (task.failure) return <FailureNotice failure={task.failure} />;
  if (task.status !== "running" && task.status !== "cancelled") return null;
  const [isRunning, fraction] = [task.status === "running", task.progress?.fraction ?? undefined];
  return (
    <div class="working">
      <span>{isRunning ? prefix + describe(task.progress) : "Cancelled."}</span>
      <button class="small" onClick={isRunning ? task.cancel : task.retry}>
        {isRunning ? "Cancel" : "Start again"}
      </button>
      {isRunning && (
        <div
          class="meter"
          role="progressbar"
          aria-label="Progress"
          aria-valuenow={fraction && Math.round(100 * fraction)}
        >
          <div
            class={fraction ? undefined : "unknown"}
            style={{ width: fraction ? `${100 * fraction}%` : undefined }}
          />
        </div>
      )}
    </div>
  );
}

export type Remark = Pick<Diagnostic, "message"> & { severity: Diagnostic["severity"] | "good" };

const ICONS = { warning: "alert", note: "info", good: "check" } as const;

export function Remarks({ remarks }: { remarks: Remark[] }): JSX.Element | null {
  if (!remarks.length) return null;
  return (
    <ul class="remarks">
      {remarks.map(({ severity, message }, at) => (
        <li key={at} class={severity}>
          <Icon name={ICONS[severity]} />
          <span>{sentence(message)}</span>
        </li>
      ))}
    </ul>
  );
}

export function Command({ text }: { text: string }): JSX.Element {
  const [outcome, setOutcome] = useState<string>();
  useEffect(() => setOutcome(undefined), [text]);
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text);
      setOutcome("Copied");
    } catch {
      setOutcome("Select it to copy");
    }
  };
  return (
    <div class="command">
      <h2>In a terminal</h2>
      <button class="quiet small" aria-live="polite" onClick={() => void copy()}>
        <Icon name={outcome === "Copied" ? "check" : "copy"} /> {outcome ?? "Copy"}
      </button>
      <code tabIndex={0}>
        {/* Each word is a box, so that a line does not break at a flag's dashes. */}
        {text.split(/( )/).map((word) => (word === " " ? word : <span>{word}</span>))}
      </code>
    </div>
  );
}
