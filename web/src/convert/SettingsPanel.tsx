import type { JSX } from "preact";
import { Check, NumberField, Segments, Select, Slider } from "../common/fields";
import type { Settings } from "./settings";

export function SettingsPanel(props: {
  settings: Settings;
  onChange: (settings: Settings) => void;
}): JSX.Element {
  const { settings, onChange } = props;
  const bind = <Key extends keyof Settings>(key: Key) => ({
    value: settings[key],
    onChange: (value: Settings[Key]) => onChange({ ...settings, [key]: value }),
  });
  return (
    <section class="group">
      <h2 class="unseen">Output</h2>
      <Segments
        label="Shrink by"
        choices={[
          ["lossless", "Lossless"],
          ["quality", "Quality"],
          ["colors", "Colours"],
          ["budget", "Size"],
        ]}
        {...bind("mode")}
      />
      {settings.mode === "lossless" && (
        <p class="hint">Every pixel is kept, as far as the format can hold it.</p>
      )}
      {settings.mode === "quality" && <Slider label="Quality" min={1} max={100} {...bind("quality")} />}
      {settings.mode === "colors" && (
        <>
          <Slider label="Colours" min={2} max={256} {...bind("colors")} />
          <Check label="Dither, to hide bands" {...bind("dithers")} />
        </>
      )}
      {settings.mode === "budget" && (
        <NumberField label="At most, in kB" min={1} max={1_000_000} {...bind("budgetKb")} />
      )}
      <div class="columns">
        <Select
          label="Format"
          choices={[
            ["auto", "Auto"],
            ["png", "PNG"],
            ["gif", "GIF"],
          ]}
          {...bind("format")}
        />
        <Select
          label="Effort"
          choices={[
            ["fast", "Fast"],
            ["balanced", "Normal"],
            ["smallest", "Most"],
          ]}
          {...bind("effort")}
        />
        <Select
          label="Metadata"
          choices={[
            ["none", "Keep"],
            ["safe", "Look only"],
            ["all", "Remove"],
          ]}
          {...bind("strip")}
        />
      </div>
    </section>
  );
}
