// LZ77, which is the first half of PNG's Deflate.

import { trace } from "pixwring";
import type { JSX } from "preact";
import { quote } from "shlex";
import { flags } from "../common/shell";
import { plural } from "../common/words";
import type { Teacher } from "./lesson";
import { Log } from "./Log";
import { textOf } from "./subject";
import { Phrase, Tape } from "./Symbols";

interface Step {
  token: [distance: number, length: number, next: string | null];
  bits: string;
}

/** Our choices, which are small enough for the window's edge to be seen. */
const SIZES = { search: 16, lookahead: 8 };

export const lz77: Teacher = async (subject, control) => {
  const text = textOf(subject);
  const steps = (await trace("lz77", { text, ...SIZES, ...control })).steps as unknown as Step[];
  const covered = (steps: Step[]): number =>
    steps.reduce((sum, { token }) => sum + token[1] + (token[2] === null ? 0 : 1), 0);
  const phrase = (start: number, length: number): JSX.Element => (
    <Phrase subject={subject} symbols={subject.symbols.slice(start, start + length)} />
  );
  const letter = (next: string | null): JSX.Element | string =>
    next === null ? "End" : <Phrase subject={subject} symbols={[subject.letters.indexOf(next)]} />;

  return {
    steps: steps.length,
    command: [`pixwring trace lz77 --text=${quote(text)}`, ...flags(SIZES)].join(" "),
    sceneAt(at) {
      const [[distance, length, next], taken] = [steps[at]!.token, steps.slice(0, at + 1)];
      const start = covered(steps.slice(0, at));
      const mark = (place: number): string => {
        if (place >= start)
          return place < start + length ? "now" : place === start + length ? "next" : "later";
        if (place >= start - distance && place < start - distance + length) return "source";
        return place >= start - SIZES.search ? "window" : "later";
      };
      const keys = {
        window: `Window of ${SIZES.search}`,
        source: "Copied from",
        now: "Match",
        next: "Sent as it is",
      };
      return {
        board: <Tape subject={subject} mark={mark} keys={keys} />,
        story: length ? (
          <>
            {phrase(start, length)} also starts {plural(distance, "symbol")} back, so it is sent as distance{" "}
            <b>{distance}</b> and length <b>{length}</b>.{" "}
            {length > distance && "The copy runs into its own output, which is how a run repeats. "}
            {next !== null && <>Then {letter(next)} follows as it is.</>}
          </>
        ) : (
          <>
            The window has no {letter(next)} to copy, so the length is <b>0</b> and the symbol is sent as it
            is.
          </>
        ),
        tables: (
          <Log
            title="Tokens sent"
            note={`${plural(taken.map(({ bits }) => bits).join("").length, "bit")} for ${plural(covered(taken), "symbol")}`}
            columns={["Distance", "Length", "Then", "Bits"]}
          >
            {taken.map(({ token, bits }, place) => (
              <tr key={place} class={place === at ? "now" : undefined}>
                <td>{token[0]}</td>
                <td>{token[1]}</td>
                <td>{letter(token[2])}</td>
                <td>
                  <code>{bits}</code>
                </td>
              </tr>
            ))}
          </Log>
        ),
      };
    },
  };
};
