import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Range } from "../common/fields";
import { IconButton } from "../common/Icon";

/** Our choice of the milliseconds for which a step is shown while playing. */
const PACE = 1200;

export function Stepper(props: {
  step: number;
  steps: number;
  onChange: (step: number) => void;
  isShown: boolean;
}): JSX.Element {
  const { step, steps, onChange, isShown } = props;
  const [isPlaying, setPlaying] = useState(false);
  const [isFirst, isLast] = [step === 0, step === steps - 1];
  useEffect(() => {
    if (isLast || !isShown) setPlaying(false);
    const timer = isPlaying && !isLast ? setTimeout(() => onChange(step + 1), PACE) : undefined;
    return () => clearTimeout(timer);
  }, [isPlaying, step, steps, isShown]);
  const go = (to: number): void => (setPlaying(false), onChange(to));
  const toggle = (): void => (isLast && onChange(0), setPlaying(!isPlaying));
  const text = `Step ${step + 1} of ${steps}`;
  return (
    <div class="toolbar stepper">
      <div class="buttons">
        <IconButton icon="first" label="First step" disabled={isFirst} onClick={() => go(0)} />
        <IconButton icon="back" label="Step back" disabled={isFirst} onClick={() => go(step - 1)} />
        <IconButton
          icon={isPlaying ? "pause" : "play"}
          label={isPlaying ? "Pause" : "Play"}
          onClick={toggle}
        />
        <IconButton icon="next" label="Step forward" disabled={isLast} onClick={() => go(step + 1)} />
        <IconButton icon="last" label="Last step" disabled={isLast} onClick={() => go(steps - 1)} />
      </div>
      <div class="transport">
        <Range label="Step" min={0} max={steps - 1} value={step} text={text} onChange={go} />
        <span class="reading">{text}</span>
      </div>
    </div>
  );
}
