import type { JSX } from "preact";
import { useMemo, useRef, useState } from "preact/hooks";
import type { Failure } from "../common/failure";
import { Command, FailureNotice, TaskStatus } from "../common/feedback";
import { Segments } from "../common/fields";
import { Icon } from "../common/Icon";
import { Opener } from "../common/Opener";
import { useOwnState } from "../common/useOwnState";
import { useTask } from "../common/useTask";
import type { ViewProps } from "../common/view";
import { Batch } from "./Batch";
import { EditsPanel } from "./EditsPanel";
import { itemsOf, joined } from "./items";
import type { Item } from "./items";
import { plan } from "./plan";
import type { Output } from "./plan";
import { Losses, ResultPanel } from "./ResultPanel";
import { DEFAULT_SETTINGS, NO_EDITS } from "./settings";
import { SettingsPanel } from "./SettingsPanel";
import { useOutputs } from "./useOutputs";
import { useReel } from "./useReel";
import { Viewer } from "./Viewer";

const NO_ITEMS: Item[] = [];

export function ConvertView({ files, open, isShown }: ViewProps): JSX.Element {
  const [settings, setSettings] = useState(DEFAULT_SETTINGS);
  const [edits, setEdits] = useOwnState(files, NO_EDITS);
  const apart = useTask(() => itemsOf(files), files).value ?? NO_ITEMS;
  const items = useMemo(() => (edits.joins && apart.length ? [joined(apart)] : apart), [apart, edits.joins]);
  const [item, setItem] = useOwnState(items, items[0]);
  const [isCropping, setCropping] = useOwnState(item, false);

  const { outcomes, task } = useOutputs(items, item, settings, edits);
  const { output, failure } = (item && outcomes.get(item)) ?? {};
  // The last result of this item stays on screen while the next is being made.
  const last = useRef<{ item?: Item; output?: Output }>({});
  if (output || failure || last.current.item !== item) last.current = { item, output };

  const fps = item?.kind === "frames" ? edits.fps : undefined;
  const source = useMemo(
    () => item && { files: item.files, isVideo: item.kind === "video", fps },
    [item, fps],
  );
  const original = useReel(source, (source) => source);
  const result = useReel(last.current.output, ({ file }) => ({ files: [file] }));
  const reel = original.reel?.tag.files === item?.files ? original.reel : undefined;

  const remedy = ({ kind }: Failure): JSX.Element | undefined => {
    if ((kind === "corrupt" || kind === "truncated") && !edits.lenient) {
      return <button onClick={() => setEdits({ ...edits, lenient: true })}>Use what is left of it</button>;
    }
    if (kind !== "unsupported" || item?.kind !== "other") return undefined;
    return <button onClick={() => open("dump", item.files)}>Open it as raw pixels</button>;
  };

  return (
    <>
      <Opener
        label="Choose files"
        hint="Or drop or paste images, frames or a video."
        isMultiple
        files={files}
        onOpen={(opened) => open("convert", opened)}
        samples={[
          ["animation", "Animation"],
          ["photo", "Photo"],
          ["screenshot", "Screenshot"],
          ["frames", "Frames"],
        ]}
      />
      <div class="workbench">
        <div class="stack">
          <Viewer
            original={reel}
            originalBytes={item?.bytes ?? 0}
            result={last.current.output && result.reel}
            isStale={result.reel?.tag !== output}
            cropping={
              isCropping ? { crop: edits.crop, onChange: (crop) => setEdits({ ...edits, crop }) } : undefined
            }
            isShown={isShown}
          >
            {!original.failure ? (
              "Opening…"
            ) : failure ? (
              "There is no picture to show."
            ) : (
              <FailureNotice failure={original.failure} />
            )}
          </Viewer>
          {items.length > 1 && <Batch {...{ items, outcomes }} selected={item} onSelect={setItem} />}
          {item && (
            <div class="card notes">
              {output && <Losses {...{ item, output, settings }} />}
              <Command text={plan(item, settings, edits).command} />
            </div>
          )}
        </div>
        <div class="card panel">
          <ResultPanel
            item={item}
            output={output}
            info={result.reel?.tag === output ? result.reel : undefined}
          >
            {failure ? (
              <FailureNotice failure={failure}>{remedy(failure)}</FailureNotice>
            ) : (
              <TaskStatus task={task} />
            )}
          </ResultPanel>
          {(output ?? failure) && items.length > 1 && <TaskStatus task={task} prefix="Other files: " />}
          {apart.length > 1 && apart.every(({ kind }) => kind !== "video") && (
            <section class="group">
              <Segments
                label={`These ${apart.length} files are`}
                choices={[
                  ["apart", "Separate images"],
                  ["joined", "One animation"],
                ]}
                value={edits.joins ? "joined" : "apart"}
                onChange={(choice) => setEdits({ ...NO_EDITS, joins: choice === "joined" })}
              />
            </section>
          )}
          <SettingsPanel settings={settings} onChange={setSettings} />
          {reel && (
            <EditsPanel info={reel} onChange={setEdits} {...{ items, edits, isCropping, setCropping }} />
          )}
          {output && (
            <button class="onward" onClick={() => open("explain", [output.file])}>
              See where the result's bytes go <Icon name="next" />
            </button>
          )}
        </div>
      </div>
    </>
  );
}
