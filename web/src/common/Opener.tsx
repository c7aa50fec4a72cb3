import type { JSX } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { once } from "../media/client";
import type { SampleName } from "../media/samples";
import { FailureNotice } from "./feedback";
import { Icon } from "./Icon";
import { useOwnState } from "./useOwnState";
import { useTask } from "./useTask";

interface PickerProps {
  label: string;
  onOpen: (files: File[]) => void;
  isMultiple?: boolean;
}

export function Picker({ label, onOpen, isMultiple }: PickerProps): JSX.Element {
  const take = (input: HTMLInputElement): void => {
    if (input.files?.length) onOpen([...input.files]);
    // The same file can then be chosen again.
    input.value = "";
  };
  return (
    <label class="button picker">
      <input
        type="file"
        class="unseen"
        multiple={isMultiple}
        onChange={(event) => take(event.currentTarget)}
      />
      <Icon name="open" /> {label}
    </label>
  );
}

/** The bar in which a view gets its files. It opens the first sample by itself, so that no view starts empty. */
export function Opener(
  props: PickerProps & { hint: string; files: File[]; samples: (readonly [SampleName, string])[] },
): JSX.Element {
  const { files, samples, onOpen } = props;
  // Files that come while a sample is being made take its place.
  const [wanted, setWanted] = useOwnState(files, files.length ? undefined : samples[0]?.[0]);
  const task = useTask(wanted && (({ signal }) => once(signal, (media) => media.sample(wanted))), wanted);
  const [opened, setOpened] = useState<{ name?: SampleName; files: File[] }>();
  useLayoutEffect(() => {
    if (!task.value) return;
    setOpened({ name: wanted, files: task.value });
    onOpen(task.value);
  }, [task.value]);
  const pressed = wanted ?? (opened?.files === files ? opened.name : undefined);

  return (
    <>
      <div class="opener">
        <Picker {...props} />
        <p class="hint">{props.hint}</p>
        <div class="samples" role="group" aria-label="Samples">
          <span>Try</span>
          {samples.map(([name, title]) => (
            <button key={name} class="chip" aria-pressed={name === pressed} onClick={() => setWanted(name)}>
              {title}
            </button>
          ))}
        </div>
      </div>
      {task.failure && <FailureNotice failure={task.failure} />}
    </>
  );
}
