import type { JSX } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { Command, TaskStatus } from "../common/feedback";
import { Segments } from "../common/fields";
import { Picker } from "../common/Opener";
import { useOwnState } from "../common/useOwnState";
import { useTask } from "../common/useTask";
import type { ViewProps } from "../common/view";
import { once } from "../media/client";
import { filters } from "./filters";
import { lz77 } from "./lz77";
import { lzw } from "./lzw";
import { Stepper } from "./Stepper";
import { PICTURES, ofImage, ofText } from "./subject";

const CODERS = {
  lzw: {
    teach: lzw,
    idea: "GIF compresses with LZW, which builds a dictionary of the strings that it has seen, and sends their numbers.",
  },
  lz77: {
    teach: lz77,
    idea: "PNG's Deflate starts with LZ77, which replaces a repeat by how far back it was seen, and how long it is.",
  },
  filters: {
    teach: filters,
    idea: "Before it compresses a row, PNG replaces each byte by its difference from a prediction. A text is taken as rows of eight bytes, and an image as grey.",
  },
};

/** Our choices: the most that can be followed by eye, and the milliseconds for which typing must rest. */
const MOST_LETTERS = 200;
const REST = 120;

export function WatchView({ files, open, isShown }: ViewProps): JSX.Element {
  const [coder, setCoder] = useState<keyof typeof CODERS>("lzw");
  const [source, setSource] = useState<"text" | "image">("text");
  const [text, setText] = useState("the rain in spain stays mainly in the plain");
  const [file] = files;
  const [preset, setPreset] = useOwnState<keyof typeof PICTURES | undefined>(
    files,
    file ? undefined : "Heart",
  );
  useEffect(() => file && setSource("image"), [files]);

  const shrinking = useTask(file && (({ signal }) => once(signal, (media) => media.miniature(file))), file);
  const image = preset ? PICTURES[preset] : shrinking.value;
  const subject = useMemo(
    () => (source === "text" ? (text ? ofText(text.toWellFormed()) : undefined) : image && ofImage(image)),
    [source, text, image],
  );
  const task = useTask(
    subject && ((control) => CODERS[coder].teach(subject, control)),
    coder,
    [subject],
    REST,
  );
  const lesson = task.value;
  const [step, setStep] = useOwnState(lesson, 0);
  const scene = lesson?.sceneAt(step);

  return (
    <div class="stack">
      <section class="card group setup">
        <Segments
          label="Method"
          choices={[
            ["lzw", "LZW"],
            ["lz77", "LZ77"],
            ["filters", "PNG filters"],
          ]}
          value={coder}
          onChange={setCoder}
        />
        <Segments
          label="Input"
          choices={[
            ["text", "Text"],
            ["image", "Image"],
          ]}
          value={source}
          onChange={setSource}
        />
        {source === "text" ? (
          <label class="field grow">
            <span>Your text</span>
            <input
              type="text"
              value={text}
              maxLength={MOST_LETTERS}
              spellcheck={false}
              autocapitalize="off"
              onInput={(event) => setText(event.currentTarget.value)}
            />
          </label>
        ) : (
          <div class="samples grow" role="group" aria-label="Images">
            {(Object.keys(PICTURES) as (keyof typeof PICTURES)[]).map((name) => (
              <button key={name} class="chip" aria-pressed={name === preset} onClick={() => setPreset(name)}>
                {name}
              </button>
            ))}
            <Picker label="Choose an image" onOpen={(opened) => open("watch", opened)} />
          </div>
        )}
        <p class="hint">
          {CODERS[coder].idea}{" "}
          {source === "image" && !preset && "Your image is shrunk to at most 16 pixels across and 8 colours."}
        </p>
      </section>
      {source === "image" && !preset && <TaskStatus task={shrinking} />}
      {!lesson && <TaskStatus task={task} />}
      {source === "text" && !text && (
        <p class="card group hint">Type a few words above. Repeats make the best show.</p>
      )}
      {lesson && scene && (
        <div class="halves">
          <div class="stack">
            <section class="card" aria-label="Steps">
              {scene.board}
              <Stepper {...{ step, isShown }} steps={lesson.steps} onChange={setStep} />
              <p class="story" aria-live="polite">
                {scene.story}
              </p>
            </section>
            <div class="card wide-only">
              <Command text={lesson.command} />
            </div>
          </div>
          <div class="stack">{scene.tables}</div>
        </div>
      )}
    </div>
  );
}
