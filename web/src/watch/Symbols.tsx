import type { JSX } from "preact";
import type { Subject } from "./subject";

function shown(letter: string | undefined): string | undefined {
  return letter?.replace(/\s/, "␣");
}

function Cell({ subject, symbol, mark }: { subject: Subject; symbol: number; mark?: string }): JSX.Element {
  const color = subject.palette?.[symbol];
  return (
    <span class={`cell ${mark ?? ""}`}>
      {color ? <i style={{ backgroundColor: color }} /> : shown(subject.letters[symbol])}
    </span>
  );
}

/** A few symbols within a sentence or a table. */
export function Phrase({ subject, symbols }: { subject: Subject; symbols: number[] }): JSX.Element {
  if (!subject.palette)
    return <code class="phrase">{symbols.map((symbol) => shown(subject.letters[symbol]))}</code>;
  return (
    <span class="phrase" role="img" aria-label={`colours ${symbols.join(", ")}`}>
      {symbols.map((symbol, at) => (
        <i key={at} style={{ backgroundColor: subject.palette![symbol] }} />
      ))}
    </span>
  );
}

/** The whole input. `mark` gives the class of the symbol at each place, and `keys` says what the classes mean. */
export function Tape(props: {
  subject: Subject;
  mark: (at: number) => string;
  keys: Record<string, string>;
}): JSX.Element {
  const { subject, mark, keys } = props;
  const style = subject.width
    ? { gridTemplateColumns: `repeat(${subject.width}, minmax(0, 2.25rem))` }
    : undefined;
  return (
    <div class="board">
      <div class="tape" style={style} role="img" aria-label="The input, with the symbols of this step marked">
        {subject.symbols.map((symbol, at) => (
          <Cell key={at} subject={subject} symbol={symbol} mark={mark(at)} />
        ))}
      </div>
      <Keys keys={keys} />
    </div>
  );
}

export function Keys({ keys }: { keys: Record<string, string> }): JSX.Element {
  return (
    <ul class="keys">
      {Object.entries(keys).map(([mark, meaning]) => (
        <li key={mark}>
          <span class={`cell ${mark}`} /> {meaning}
        </li>
      ))}
    </ul>
  );
}
