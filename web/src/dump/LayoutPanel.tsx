import type { JSX } from "preact";
import { Check, NumberInput, Slider } from "../common/fields";
import { FORMATS, canStretch, heightOf, rowBytes, rowsIn, strideOf, withFormat } from "./layout";
import type { Layout } from "./layout";

/** A slider with a field beside it, which takes any value up to `limit`. */
function Dial(props: {
  label: string;
  value: number;
  onChange: (value: number) => void;
  min: number;
  max: number;
  limit: number;
}): JSX.Element {
  const { label, value, onChange, min, max, limit } = props;
  return (
    <Slider {...{ label, value, onChange, min }} max={Math.max(Math.min(max, limit), value)}>
      <NumberInput label={`${label}, as a number`} {...{ value, onChange, min }} max={limit} />
    </Slider>
  );
}

export function LayoutPanel(props: {
  length: number;
  /** The guess that the layout began as, which sets how far the sliders go. */
  start: Layout;
  layout: Layout;
  onChange: (layout: Layout) => void;
}): JSX.Element {
  const { length, start, layout, onChange } = props;
  const set = (change: Partial<Layout>): void => onChange({ ...layout, ...change });
  const [row, rows] = [rowBytes(layout), rowsIn(length, layout)];
  const formats = FORMATS.includes(start.format) ? FORMATS : [start.format, ...FORMATS];
  const setFormat = (at: number): void => onChange(withFormat(layout, formats[at]!));
  const at = formats.indexOf(layout.format);
  return (
    <section class="group">
      <h2>Layout</h2>
      <Slider
        label="Format"
        min={0}
        max={formats.length - 1}
        value={at}
        text={layout.format}
        onChange={setFormat}
      >
        <select
          aria-label="Format, by name"
          value={layout.format}
          onChange={(event) => setFormat(event.currentTarget.selectedIndex)}
        >
          {formats.map((format) => (
            <option key={format}>{format}</option>
          ))}
        </select>
      </Slider>
      <Dial
        label="Width"
        min={1}
        max={2 * start.width}
        limit={65535}
        value={layout.width}
        onChange={(width) => set({ width })}
      />
      <Dial
        label="Stride"
        min={row}
        max={row + Math.max(256, 2 * start.padding)}
        limit={Math.max(row, length)}
        value={strideOf(layout)}
        onChange={(stride) => set({ padding: stride - row })}
      />
      <Dial
        label="Offset"
        min={0}
        max={start.offset + 2 * strideOf(start)}
        limit={Math.max(0, length - 1)}
        value={layout.offset}
        onChange={(offset) => set({ offset })}
      />
      <Dial
        label="Height"
        min={1}
        max={4 * heightOf(length, start)}
        limit={rows}
        value={heightOf(length, layout)}
        onChange={(height) => set({ height })}
      />
      <Check label="Bottom row first" value={!!layout.flip} onChange={(flip) => set({ flip })} />
      {canStretch(layout.format) && (
        <Check
          label="Stretch from the lowest sample to the highest"
          value={!!layout.stretches}
          onChange={(stretches) => set({ stretches })}
        />
      )}
    </section>
  );
}
