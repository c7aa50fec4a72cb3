import { readdirSync } from "node:fs";
import { join } from "node:path";

/** The best time in milliseconds and the result of each contender, over rounds in which they take turns. */
export async function race(contenders, rounds) {
  const results = {};
  for (let round = 0; round < rounds; round++) {
    for (const [name, run] of Object.entries(contenders)) {
      // A short task is repeated, so that the clock can see it.
      const start = performance.now();
      let value;
      let runs = 0;
      do [value, runs] = [await run(), runs + 1];
      while (performance.now() - start < 3);
      results[name] = {
        value,
        time: Math.min(results[name]?.time ?? Infinity, (performance.now() - start) / runs),
      };
    }
  }
  return results;
}

export function mean(ratios) {
  return Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
}

/** Each subfolder's name, with up to `most` of its PNGs, evenly spread. */
export function classesIn(folder, most) {
  return readdirSync(folder).map((name) => {
    const all = readdirSync(join(folder, name))
      .filter((file) => file.endsWith(".png"))
      .sort();
    const count = Math.min(most, all.length);
    return [
      name,
      Array.from({ length: count }, (_, at) =>
        join(folder, name, all[Math.floor((at * all.length) / count)]),
      ),
    ];
  });
}

/** Gathers one ratio for each file, and prints the mean of the classes' means, with the worst file. */
export class Tally {
  #classes = new Map();

  constructor(title, { isHigherBetter }) {
    [this.title, this.sign] = [title, isHigherBetter ? 1 : -1];
  }

  add(kind, file, ratio) {
    this.#classes.set(kind, [...(this.#classes.get(kind) ?? []), { file, ratio }]);
  }

  print() {
    const means = [...this.#classes].map(([kind, files]) => [kind, mean(files.map(({ ratio }) => ratio))]);
    const all = [...this.#classes.values()].flat().sort((a, b) => this.sign * (a.ratio - b.ratio));
    const behind = all.filter(({ ratio }) => this.sign * (ratio - 1) < -0.01).length;
    const figure = (ratio) => ratio.toPrecision(ratio < 1.1 && ratio > 0.9 ? 4 : 3);
    console.log(`${this.title}: ${figure(mean(means.map(([, ratio]) => ratio)))}`);
    console.log(`  ${means.map(([kind, ratio]) => `${kind} ${figure(ratio)}`).join(", ")}`);
    console.log(
      `  worst ${figure(all[0].ratio)}, ${all[0].file.split("/").at(-1)}; ${behind} of ${all.length} over 1% behind`,
    );
  }
}
