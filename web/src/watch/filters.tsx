// PNG's five filters, byte by byte, and the real encoder's choice for each row.

import { trace } from "pixwring";
import { flags } from "../common/shell";
import type { Teacher } from "./lesson";
import { Log } from "./Log";
import { Keys } from "./Symbols";

const FILTERS = {
  none: ["None", "Zero"],
  sub: ["Sub", "Left"],
  up: ["Up", "Above"],
  average: ["Average", "Mean of left and above"],
  paeth: ["Paeth", "Nearest to left + above − corner"],
};
type Filter = keyof typeof FILTERS;
const NAMES = Object.keys(FILTERS) as Filter[];

type Step = Record<
  "row" | "byte" | "left" | "above" | "corner" | "prediction" | "value" | "residual",
  number
> & { filter: Filter };
type Choice = Record<Filter, number> & { filter: Filter; reason: string };

/** A residual wraps round, so 255 is as small as 1. */
function signed(residual: number): string {
  return residual > 127 ? `−${256 - residual}` : String(residual);
}

export const filters: Teacher = async ({ rows }, control) => {
  const found = await trace("filter", { rows, ...control });
  const steps = found.steps as Step[];
  const choices = found.choices as Choice[];
  const width = rows[0]!.length;

  return {
    steps: rows.length * width,
    command: ["pixwring trace filter", ...flags({ rows: rows.join(";") })].join(" "),
    sceneAt(at) {
      const [x, y] = [at % width, Math.floor(at / width)];
      const own = steps.filter((step) => step.row === y && step.byte === x);
      const [{ value, left, above, corner }, choice, endsRow] = [own[0]!, choices[y]!, x === width - 1];
      const mark = (place: number): string => {
        const isNeighbour = place === at - width || (x > 0 && (place === at - 1 || place === at - width - 1));
        return place === at ? "now" : isNeighbour ? "source" : "";
      };
      return {
        board: (
          <div class="board">
            <div
              class="tape bytes"
              style={{ gridTemplateColumns: `repeat(${width}, minmax(0, 2.5rem))` }}
              role="img"
              aria-label="The rows of bytes, with this one and its neighbours marked"
            >
              {rows.flat().map((byte, place) => (
                <span key={place} class={`cell ${mark(place)}`}>
                  <i
                    style={{
                      backgroundColor: `rgb(${byte} ${byte} ${byte})`,
                      color: byte > 117 ? "#000" : "#fff",
                    }}
                  >
                    {byte}
                  </i>
                </span>
              ))}
            </div>
            <Keys keys={{ now: "This byte", source: "Its neighbours" }} />
          </div>
        ),
        story: (
          <>
            This byte is <b>{value}</b>, with {left} to its left, {above} above and {corner} in the corner.{" "}
            {endsRow ? (
              <>
                It ends the row, which gets the filter <b>{FILTERS[choice.filter][0]}</b>, because{" "}
                {choice.reason}.
              </>
            ) : (
              "Each filter predicts it, and keeps only the difference. Small differences compress well."
            )}
          </>
        ),
        tables: (
          <>
            <Log title="This byte" columns={["Filter", "Predicts", "Prediction", "Residual"]}>
              {own.map(({ filter, prediction, residual }) => (
                <tr key={filter} class={endsRow && filter === choice.filter ? "now" : undefined}>
                  <td>{FILTERS[filter][0]}</td>
                  <td class="hint">{FILTERS[filter][1]}</td>
                  <td>{prediction}</td>
                  <td>{signed(residual)}</td>
                </tr>
              ))}
            </Log>
            <Log
              title="Cost of each row"
              note="The chosen filter is marked"
              columns={["Row", ...NAMES.map((name) => FILTERS[name][0]!)]}
            >
              {choices.slice(0, y + 1).map((costs, row) => (
                <tr key={row}>
                  <td>{row + 1}</td>
                  {NAMES.map((name) => {
                    const isKnown = row < y || endsRow;
                    return (
                      <td key={name} class={isKnown && name === costs.filter ? "now" : undefined}>
                        {isKnown ? costs[name] : "…"}
                      </td>
                    );
                  })}
                </tr>
              ))}
            </Log>
          </>
        ),
      };
    },
  };
};
