import type { ComponentChildren, JSX } from "preact";
import { Remarks } from "../common/feedback";
import type { Remark } from "../common/feedback";
import { download } from "../common/files";
import { Icon } from "../common/Icon";
import { change, plural, size } from "../common/words";
import type { ReelInfo } from "../media/reel";
import type { Item } from "./items";
import type { Output } from "./plan";
import type { Settings } from "./settings";

/** The size, and the button that saves the file. */
export function ResultPanel(props: {
  item: Item | undefined;
  output: Output | undefined;
  info: ReelInfo | undefined;
  /** What is shown while there is no output. */
  children: ComponentChildren;
}): JSX.Element {
  const { item, output, info } = props;
  const type = output?.file.type === "image/gif" ? "GIF" : info?.durationMs ? "APNG" : "PNG";
  const facts = info && [`${info.width} × ${info.height}`, info.frames! > 1 && plural(info.frames!, "frame")];
  return (
    <section class="group result">
      <h2 class="unseen">Result</h2>
      <div class="summary">
        <div role="status">
          {item && output && (
            <>
              <p class="figure">
                <strong>{size(output.file.size)}</strong>
                <span class={output.file.size < item.bytes ? "badge good" : "badge"}>
                  {change(item.bytes, output.file.size)}
                </span>
              </p>
              <p class="hint">{[type, ...(facts ?? [])].filter(Boolean).join(" · ")}</p>
            </>
          )}
        </div>
        {!output && props.children}
      </div>
      <button class="primary" disabled={!output} onClick={() => output && download(output.file)}>
        <Icon name="download" /> <span>Download {output?.file.name}</span>
      </button>
    </section>
  );
}

/** What the job reported, after what the settings gave up on purpose, which it does not report. */
export function Losses({
  item,
  output,
  settings,
}: {
  item: Item;
  output: Output;
  settings: Settings;
}): JSX.Element {
  const { crop, width, start, end, speed } = output.edits;
  const isEdited = item.kind === "video" || speed !== 1 || [crop, width, start, end].some(Boolean);
  const remarks: Remark[] = output.diagnostics.filter((said) => said.kind !== "output");
  const note = (message: string): number => remarks.unshift({ severity: "note", message });
  if (settings.strip === "all") note("all metadata is removed");
  if (settings.strip === "safe") note("only the metadata that changes the look is kept");
  if (item.kind === "video")
    note(`the video is sampled at ${output.edits.fps} frames a second, without its sound`);
  if (output.isLossy) {
    note(
      settings.mode === "colors"
        ? `at most ${settings.colors} colours are kept`
        : "some colours are changed to save bytes",
    );
  } else if (
    !isEdited &&
    !output.diagnostics.some((said) => said.kind === "loss" || said.kind === "defect")
  ) {
    remarks.unshift({ severity: "good", message: "every pixel is as it was" });
  }
  if (!remarks.length)
    remarks.push({ severity: "good", message: "nothing is lost but what the edits leave out" });
  return (
    <section class="group">
      <h2>What was lost</h2>
      <Remarks remarks={remarks} />
    </section>
  );
}
