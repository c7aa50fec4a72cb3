import { convert, guess } from "pixwring";
import type { Diagnostic, Guess } from "pixwring";
import type { JSX } from "preact";
import { useMemo, useRef } from "preact/hooks";
import { Bitmap } from "../common/Bitmap";
import { Command, FailureNotice, Remarks, TaskStatus } from "../common/feedback";
import { download } from "../common/files";
import { Icon } from "../common/Icon";
import { Opener } from "../common/Opener";
import { useFit, zoomed } from "../common/useFit";
import { useOwnState } from "../common/useOwnState";
import { useTask } from "../common/useTask";
import type { Control } from "../common/useTask";
import type { ViewProps } from "../common/view";
import { count, plural, size } from "../common/words";
import { once } from "../media/client";
import { layoutOf, readingOf } from "./layout";
import type { Layout, Reading } from "./layout";
import { LayoutPanel } from "./LayoutPanel";
import { usePicture } from "./usePicture";

/** The most of a dump that `guess` looks at. */
const SAMPLE_BYTES = 64 << 20;
/** Our choices: the longest dump that is handed to `guess` whole, and the width of a thumbnail. */
const MOST_BYTES = 512 << 20;
const THUMBNAIL_WIDTH = 320;

async function study(file: File, control: Control) {
  const found = await guess(file.size > MOST_BYTES ? file.slice(0, SAMPLE_BYTES) : file, control);
  const candidates = await once(control.signal, async (media) => {
    const list = [];
    for (const guess of found.guesses) {
      const layout = layoutOf(file.size, guess);
      const { part, options } = readingOf(file, layout);
      const width = Math.min(guess.width, THUMBNAIL_WIDTH);
      list.push({ guess, layout, thumbnail: await media.still(part, { ...options, width, lenient: true }) });
    }
    return list;
  });
  return { ...found, candidates };
}

function details({ stride, offset, frames }: Guess, { padding }: Layout): string {
  const parts = [
    padding && `stride ${count(stride)}`,
    offset && `offset ${count(offset)}`,
    frames > 1 && plural(frames, "frame"),
  ];
  return parts.filter(Boolean).join(", ");
}

/** The notes name the command's flags, and here those are controls. */
function inOurWords(note: Diagnostic): Diagnostic {
  return { ...note, message: note.message.replace("add --flip", "tick “Bottom row first”") };
}

export function DumpView({ files, open }: ViewProps): JSX.Element {
  const [file] = files;
  const task = useTask(file && ((control) => study(file, control)), file);
  const found = task.value;
  const isSettled = file && task.status !== "running";
  // Bytes that look like no picture can still be explored by hand.
  const square = useMemo(
    () => ({
      format: "gray",
      width: Math.min(1024, Math.ceil(Math.sqrt(file?.size || 1))),
      padding: 0,
      offset: 0,
    }),
    [file],
  );
  const [start, setStart] = useOwnState<Layout | undefined>(
    found ?? file,
    isSettled ? (found?.candidates[0]?.layout ?? square) : undefined,
  );
  const [layout, setLayout] = useOwnState(start, start);
  const { bitmap, failure } = usePicture(file, layout);
  const reading = file && layout && readingOf(file, layout);

  const [order, setOrder] = useOwnState<(Reading & { deliver: (file: File) => void }) | undefined>(
    layout,
    undefined,
  );
  const saving = useTask(
    order &&
      (async (control) =>
        order.deliver(
          new File([(await convert(order.part, { ...order.options, ...control })).data], order.name),
        )),
    order,
  );

  const stage = useRef<HTMLDivElement>(null);
  const zoom = useFit(stage, bitmap?.width ?? 1, bitmap?.height ?? 1);
  return (
    <>
      <Opener
        label="Choose a dump"
        hint="Or drop any file of raw pixels."
        files={files}
        onOpen={(opened) => open("dump", opened)}
        samples={[
          ["framebuffer", "Framebuffer"],
          ["camera", "Camera"],
          ["display", "Display"],
        ]}
      />
      <div class="workbench">
        <div class="stack">
          <section class="card viewer pinned" aria-label="Preview">
            <div ref={stage} class="stage short">
              {bitmap ? (
                <div class="layer">
                  <div class="picture" style={zoomed(bitmap.width, bitmap.height, zoom)}>
                    <Bitmap bitmap={bitmap} label="The dump in this layout" />
                  </div>
                </div>
              ) : (
                <div class="vacant">
                  {failure ? <FailureNotice failure={failure} /> : "Looking for a picture…"}
                </div>
              )}
            </div>
          </section>
          {found && (
            <section class="card group candidates">
              <h2>{found.candidates.length ? "Likely layouts" : "No layout was found"}</h2>
              {found.candidates.length > 0 && (
                <div class="guesses">
                  {found.candidates.map(({ guess, layout: own, thumbnail }, at) => (
                    <button
                      key={at}
                      aria-pressed={own === layout}
                      onClick={() => (setStart(own), own === start && setLayout(own))}
                    >
                      <Bitmap bitmap={thumbnail} />
                      <strong>
                        {guess.width} × {guess.height} {guess.format}
                      </strong>
                      <span>
                        {[
                          guess.likelihood < 0.01
                            ? "Unlikely"
                            : `${Math.round(100 * guess.likelihood)}% likely`,
                          details(guess, own),
                        ]
                          .filter(Boolean)
                          .join(", ")}
                      </span>
                    </button>
                  ))}
                </div>
              )}
              <Remarks remarks={found.diagnostics.map(inOurWords)} />
              {found.content === "file" && (
                <button onClick={() => open("convert", files)}>Convert it instead</button>
              )}
            </section>
          )}
        </div>
        <div class="card panel">
          <section class="group">
            <h2 class="file-name">{file?.name}</h2>
            <p class="hint">{file && size(file.size)}</p>
            <TaskStatus task={task} />
            <TaskStatus task={saving} />
            <div class="actions">
              <button
                class="primary"
                disabled={!bitmap}
                onClick={() => reading && setOrder({ ...reading, deliver: download })}
              >
                <Icon name="download" /> Download PNG
              </button>
              <button
                disabled={!bitmap}
                onClick={() => reading && setOrder({ ...reading, deliver: (png) => open("convert", [png]) })}
              >
                Shrink it
              </button>
            </div>
          </section>
          {file && start && layout && (
            <LayoutPanel length={file.size} {...{ start, layout }} onChange={setLayout} />
          )}
          {reading && <Command text={reading.command} />}
        </div>
      </div>
    </>
  );
}
