// GIF's LZW, from the trace of the real encoder.

import { trace } from "pixwring";
import type { JSX } from "preact";
import { quote } from "shlex";
import { plural } from "../common/words";
import type { Teacher } from "./lesson";
import { Log } from "./Log";
import { textOf } from "./subject";
import { Phrase, Tape } from "./Symbols";

interface Step {
  code: number;
  width: number;
  bits: string;
  read: number[] | "clear" | "end";
  new_code: number | null;
  new_entry: number[] | null;
}

export const lzw: Teacher = async (subject, control) => {
  const found = await trace("gif", { indices: subject.symbols, ...control });
  const steps = found.steps as unknown as Step[];
  const clearCode = 2 ** (found.min_code_size as number);
  const phrase = (symbols: number[]): JSX.Element => <Phrase subject={subject} symbols={symbols} />;
  const lengthOf = ({ read }: Step): number => (Array.isArray(read) ? read.length : 0);

  function story({ code, width, read, new_code, new_entry }: Step, before?: Step): JSX.Element {
    const growth =
      before &&
      width > before.width &&
      `The dictionary has outgrown ${before.width} bits, so codes now have ${width}. `;
    if (read === "clear") {
      return (
        <>
          The <b>clear code</b>, {code}, resets the dictionary to the single symbols. Codes start with {width}{" "}
          bits.
        </>
      );
    }
    if (read === "end")
      return (
        <>
          {growth}The input is used up, so the <b>end code</b>, {code}, is sent.
        </>
      );
    return (
      <>
        {growth}The longest string in the dictionary that fits here is {phrase(read)}, so its code,{" "}
        <b>{code}</b>, is sent.{" "}
        {new_entry && (
          <>
            With the next symbol it makes {phrase(new_entry)}, which becomes entry <b>{new_code}</b>.
          </>
        )}
      </>
    );
  }

  return {
    steps: steps.length,
    command: `pixwring trace gif --text=${quote(textOf(subject))} --alphabet=${quote(subject.letters.join(""))}`,
    sceneAt(at) {
      const [step, taken] = [steps[at]!, steps.slice(0, at + 1)];
      const end = taken.reduce((sum, step) => sum + lengthOf(step), 0);
      const start = end - lengthOf(step);
      const entries = taken
        .slice(taken.findLastIndex(({ read }) => read === "clear"))
        .filter(({ new_entry }) => new_entry);
      const mark = (place: number): string =>
        place < start ? "" : place < end ? "now" : place === end && step.new_entry ? "next" : "later";
      const row = (code: number, meaning: JSX.Element | string, mark?: string): JSX.Element => (
        <tr key={code} class={mark ?? (code === step.code ? "now" : undefined)}>
          <td>{code}</td>
          <td>{meaning}</td>
        </tr>
      );
      return {
        board: <Tape subject={subject} mark={mark} keys={{ now: "Sent as one code", next: "Next symbol" }} />,
        story: story(step, steps[at - 1]),
        tables: (
          <>
            <Log title="Dictionary" note={`Code width: ${step.width} bits`} columns={["Code", "Stands for"]}>
              {subject.letters.map((_, symbol) => row(symbol, phrase([symbol])))}
              {row(clearCode, "Clear")}
              {row(clearCode + 1, "End")}
              {entries.map((made) =>
                row(made.new_code!, phrase(made.new_entry!), made === step ? "next" : undefined),
              )}
            </Log>
            <Log
              title="Codes sent"
              note={`${plural(
                taken.reduce((sum, { width }) => sum + width, 0),
                "bit",
              )} for ${plural(end, "symbol")}`}
              columns={["Code", "Bits, lowest first", "Stands for"]}
            >
              {taken.map(({ code, bits, read }, place) => (
                <tr key={place} class={place === at ? "now" : undefined}>
                  <td>{code}</td>
                  <td>
                    <code>{bits}</code>
                  </td>
                  <td>{Array.isArray(read) ? phrase(read) : { clear: "Clear", end: "End" }[read]}</td>
                </tr>
              ))}
            </Log>
          </>
        ),
      };
    },
  };
};
