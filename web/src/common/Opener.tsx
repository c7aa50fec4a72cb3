import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { once } from "../media/client";
import type { SampleName } from "../media/samples";
import { FailureNotice } from "./feedback";
import { Icon } from "./Icon";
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
  const [wanted, setWanted] = useState(files.length ? undefined : samples[0]);
  const task = useTask(wanted && (({ signal }) => once(signal, (media) => media.sample(wanted[0]))), wanted);
  useEffect(() => task.value && onOpen(task.value), [task.value]);
  useEffect(() => {
    if (files.length && files !== task.value) setWanted(undefined);
  }, [files]);

  return (
    <>
      <div class="opener">
        <Picker {...props} />
        <p class="hint">{props.hint}</p>
        <div class="samples" role="group" aria-label="Samples">
          <span>Try</span>
          {samples.map((sample) => (
            <button
              key={sample[0]}
              class="chip"
              aria-pressed={sample[0] === wanted?.[0]}
              onClick={() => setWanted([...sample])}
            >
              {sample[1]}
            </button>
          ))}
        </div>
      </div>
      {task.failure && <FailureNotice failure={task.failure} />}
    </>
  );
}
