import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { FailureNotice } from "../common/feedback";
import { download, stem } from "../common/files";
import { Icon } from "../common/Icon";
import { useTask } from "../common/useTask";
import { change, plural, size } from "../common/words";
import { once } from "../media/client";
import type { Item } from "./items";
import type { Outcome } from "./useOutputs";

/** The files under names that differ in more than case, and that lead into no folder. */
function distinct(files: File[]): File[] {
  const taken = new Set<string>();
  return files.map((file) => {
    const own = file.name.replace(/[/\\]/g, "_");
    let name = own;
    for (let copy = 2; taken.has(name.toLowerCase()); copy++)
      name = `${stem(own)}-${copy}${own.slice(stem(own).length)}`;
    taken.add(name.toLowerCase());
    return new File([file], name);
  });
}

export function Batch(props: {
  items: Item[];
  outcomes: Map<Item, Outcome>;
  selected: Item | undefined;
  onSelect: (item: Item) => void;
}): JSX.Element {
  const { items, outcomes, selected, onSelect } = props;
  const done = items.flatMap((item) => {
    const file = outcomes.get(item)?.output?.file;
    return file ? [{ item, file }] : [];
  });
  const before = done.reduce((sum, { item }) => sum + item.bytes, 0);
  const after = done.reduce((sum, { file }) => sum + file.size, 0);
  const failed = outcomes.size - done.length;
  const isFinished = outcomes.size === items.length;

  const [packing, setPacking] = useState<File[]>();
  const zip = useTask(
    packing && (({ signal }) => once(signal, (media) => media.zip(packing, "pixwring.zip")).then(download)),
    packing,
  );

  return (
    <section class="card batch">
      <div class="heading">
        <h2>
          {isFinished ? plural(items.length, "file") : `${outcomes.size} of ${items.length} files done`}
        </h2>
        <p class="hint">
          {done.length > 0 && `${size(before)} to ${size(after)}, ${change(before, after)}.`}
          {failed > 0 && ` ${plural(failed, "file")} failed, and will not be in the ZIP.`}
        </p>
        <button
          class="primary"
          disabled={!isFinished || !done.length || zip.status === "running"}
          onClick={() => setPacking(distinct(done.map(({ file }) => file)))}
        >
          <Icon name="download" /> Download ZIP
        </button>
      </div>
      {zip.failure && <FailureNotice failure={zip.failure} />}
      <ul>
        {items.map((item, at) => {
          const { output, failure } = outcomes.get(item) ?? {};
          const hasWarning = failure ?? output?.diagnostics.some((said) => said.severity === "warning");
          return (
            <li key={at}>
              <button class="quiet" aria-pressed={item === selected} onClick={() => onSelect(item)}>
                <span class="name">{item.name}</span>
                {hasWarning && <Icon name="alert" />}
                <span class="reading">{size(item.bytes)}</span>
                <span class={failure ? "bad" : undefined}>
                  {output ? size(output.file.size) : failure ? "Failed" : "…"}
                </span>
              </button>
            </li>
          );
        })}
      </ul>
    </section>
  );
}
