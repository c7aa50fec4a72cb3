// Labelled controls.

import type { ComponentChildren, JSX } from "preact";
import { useEffect, useId, useState } from "preact/hooks";

interface Field<T> {
  label: string;
  value: T;
  onChange: (value: T) => void;
}

/** Each choice is a value and its name. */
type Choices<T> = readonly (readonly [T, string])[];

export function Segments<T extends string>(
  props: Field<T> & { choices: Choices<T>; isLabelHidden?: boolean },
): JSX.Element {
  const group = useId();
  return (
    <fieldset class="field">
      <legend class={props.isLabelHidden ? "unseen" : undefined}>{props.label}</legend>
      <div class="segments">
        {props.choices.map(([value, name]) => (
          <label key={value}>
            <input
              type="radio"
              name={group}
              checked={value === props.value}
              onChange={() => props.onChange(value)}
            />
            <span>{name}</span>
          </label>
        ))}
      </div>
    </fieldset>
  );
}

export function Select<T extends string | number>(props: Field<T> & { choices: Choices<T> }): JSX.Element {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{props.label}</label>
      <select
        id={id}
        value={props.value}
        onChange={(event) => props.onChange(props.choices[event.currentTarget.selectedIndex]![0])}
      >
        {props.choices.map(([value, name]) => (
          <option key={value} value={value}>
            {name}
          </option>
        ))}
      </select>
    </div>
  );
}

interface Bounds {
  min: number;
  max: number;
  step?: number;
}

export function Range(props: Field<number> & Bounds & { id?: string; text?: string }): JSX.Element {
  const { label, value, onChange, min, max, step, id, text } = props;
  return (
    <input
      type="range"
      {...{ id, min, max, step }}
      value={value}
      aria-label={id ? undefined : label}
      aria-valuetext={text}
      style={{ "--filled": `${(100 * (value - min)) / (max - min || 1)}%` }}
      onInput={(event) => onChange(event.currentTarget.valueAsNumber)}
    />
  );
}

/** Its value is shown as `text`, or by a control among its children. */
export function Slider(
  props: Field<number> & Bounds & { text?: string; children?: ComponentChildren },
): JSX.Element {
  const id = useId();
  return (
    <div class="field slider">
      <label for={id}>{props.label}</label>
      {props.children ?? <span class="reading">{props.text ?? props.value}</span>}
      <Range {...props} id={id} />
    </div>
  );
}

type NumberProps = Bounds & {
  label: string;
  value: number | undefined;
  onChange: (value: number) => void;
  /** If it has this, the field may be left empty. */
  onClear?: () => void;
  placeholder?: string;
};

/** What is typed takes effect once it is in range, and is brought into range when the field is left. */
export function NumberInput(props: NumberProps & { id?: string }): JSX.Element {
  const { label, value, onChange, onClear, min, max, step = 1, placeholder, id } = props;
  const [typed, setTyped] = useState<string>();
  useEffect(() => setTyped((typed) => (Number(typed) === value ? typed : undefined)), [value]);
  const type = (input: HTMLInputElement): void => {
    setTyped(input.value);
    if (!input.validity.valid) return;
    if (input.value) onChange(input.valueAsNumber);
    else onClear?.();
  };
  const leave = ({ value: text, valueAsNumber, validity }: HTMLInputElement): void => {
    if (text && !validity.valid) onChange(Math.min(max, Math.max(min, Math.round(valueAsNumber))));
    setTyped(undefined);
  };
  return (
    <input
      type="number"
      {...{ id, min, max, step, placeholder }}
      value={typed ?? value ?? ""}
      aria-label={id ? undefined : label}
      onInput={(event) => type(event.currentTarget)}
      onBlur={(event) => leave(event.currentTarget)}
    />
  );
}

export function NumberField(props: NumberProps): JSX.Element {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{props.label}</label>
      <NumberInput {...props} id={id} />
    </div>
  );
}

export function Check({ label, value, onChange }: Field<boolean>): JSX.Element {
  return (
    <label class="check">
      <input type="checkbox" checked={value} onChange={(event) => onChange(event.currentTarget.checked)} />
      {label}
    </label>
  );
}
