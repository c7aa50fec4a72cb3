import type { JSX } from "preact";
import type { Control } from "../common/useTask";
import type { Subject } from "./subject";

/** One step of a trace, drawn. */
export interface Scene {
  /** The input, with the step marked on it. */
  board: JSX.Element;
  /** What happens, in a sentence or two. */
  story: JSX.Element;
  tables: JSX.Element;
}

export interface Lesson {
  steps: number;
  sceneAt: (step: number) => Scene;
  /** The command that prints the same trace. */
  command: string;
}

export type Teacher = (subject: Subject, control: Control) => Promise<Lesson>;
