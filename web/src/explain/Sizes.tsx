// The table of sizes, whose bars are also its chart.

import type { Comparison, ComparisonRow } from "pixwring";
import type { JSX } from "preact";
import { Remarks } from "../common/feedback";
import { count, size } from "../common/words";

/** Such as "PNG, effort 9" for `png-effort-9`. The classic coders keep the names that the command has for them. */
function title(name: string): string {
  const [format = "", ...setting] = name.split("-");
  if (name === "raw") return "Uncompressed";
  if (!["png", "gif", "qoi"].includes(format)) return name;
  const words = setting.join(" ").replace("optimized", "optimised");
  const isFilter = ["none", "sub", "up", "average", "paeth"].includes(words);
  return [format.toUpperCase(), isFilter ? `filter ${words}` : words].filter(Boolean).join(", ");
}

function looks({ exact, score }: Pick<ComparisonRow, "exact" | "score">): string {
  return exact ? "Exact" : score === null ? "Lossy" : `Score ${Math.round(score)}`;
}

export function Sizes({ comparison, ownBytes }: { comparison: Comparison; ownBytes: number }): JSX.Element {
  const own = { name: "This file", bytes: ownBytes, exact: true, score: null };
  const rows = [own, ...comparison.rows].sort((a, b) => a.bytes - b.bytes);
  // The rows that compress nothing would leave no room to tell the others apart, so their bars run off the end.
  const raw = comparison.rows.find((row) => row.name === "raw")?.bytes ?? Infinity;
  const longest = Math.max(
    1,
    ...rows.map((row) => row.bytes).filter((bytes) => bytes <= 3 * rows[rows.length >> 1]!.bytes),
  );
  return (
    <>
      <table class="sizes">
        <thead>
          <tr>
            <th scope="col">Method</th>
            <th scope="col" colSpan={2}>
              Size
            </th>
            <th scope="col" class="number wide-only">
              Ratio
            </th>
            <th scope="col" class="number">
              Pixels
            </th>
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={row.name} class={row === own ? "own" : row.exact ? undefined : "lossy"}>
              <th scope="row">{title(row.name)}</th>
              <td class="bar">
                <div
                  class={row.bytes > longest ? "cut" : undefined}
                  style={{ width: `${Math.min(100, (100 * row.bytes) / longest)}%` }}
                />
              </td>
              <td class="number" title={`${count(row.bytes)} bytes`}>
                {size(row.bytes)}
              </td>
              <td class="number wide-only">
                {Number.isFinite(raw / row.bytes) && `${(raw / row.bytes).toFixed(1)}×`}
              </td>
              <td class="number">{looks(row)}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {rows.some((row) => !row.exact) && (
        <p class="hint">
          The score of a lossy row is SSIMULACRA2, on which 100 is the same picture and 70 is good.
        </p>
      )}
      <Remarks remarks={comparison.diagnostics.filter((said) => said.kind !== "defect")} />
    </>
  );
}
