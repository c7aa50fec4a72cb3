import { compare, inspect } from "pixwring";
import type { Inspection } from "pixwring";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Command, TaskStatus } from "../common/feedback";
import { Check } from "../common/fields";
import { Opener } from "../common/Opener";
import { flags, path } from "../common/shell";
import { useTask } from "../common/useTask";
import type { Control } from "../common/useTask";
import type { ViewProps } from "../common/view";
import { once } from "../media/client";
import { Facts } from "./Facts";
import { HeatMap } from "./HeatMap";
import type { HeatPictures } from "./HeatMap";
import { Sizes } from "./Sizes";
import { Structure } from "./Structure";

async function examine(
  file: File,
  control: Control,
): Promise<{ found: Inspection; pictures?: HeatPictures }> {
  const found = await inspect(file, { verbose: true, heatmap: true, ...control });
  const { data, zoom, max_bits } = found.heatmap!;
  const draw = once(control.signal, async (media) => ({
    image: await media.still(file, { lenient: true }),
    heat: await media.still(new Blob([data]), {}, [found.width * zoom, found.height * zoom]),
    maxBits: max_bits,
  }));
  // A file that is too damaged to show can still be described.
  return { found, pictures: await draw.catch(() => undefined) };
}

export function ExplainView({ files, open }: ViewProps): JSX.Element {
  const [file] = files;
  const [all, setAll] = useState(false);
  const inspection = useTask(file && ((control) => examine(file, control)), file);
  const { found, pictures } = inspection.value ?? {};
  const lenient = found?.defects.some((defect) => defect.damage);
  const isReady = file && inspection.status !== "running";
  const comparison = useTask(
    isReady ? (control) => compare(file, { all, lenient, ...control }) : undefined,
    file,
    [all],
  );

  return (
    <>
      <Opener
        label="Choose a file"
        hint="Or drop or paste a PNG or GIF."
        files={files}
        onOpen={(opened) => open("explain", opened)}
        samples={[
          ["screenshot", "Screenshot"],
          ["photo", "Photo"],
          ["gif", "GIF"],
          ["damaged", "Damaged"],
        ]}
      />
      <div class="halves">
        <div class="stack">
          <section class="card">
            <div class="group">
              <h2 class="file-name">{file?.name ?? "Opening…"}</h2>
              {inspection.failure?.kind === "unsupported" ? (
                <p class="hint">
                  Only a PNG or GIF has a heat map and chunks to show. Any file has sizes to compare.
                </p>
              ) : (
                <TaskStatus task={inspection} />
              )}
              {found && <Facts found={found} />}
            </div>
            {found && pictures && <HeatMap {...pictures} isAnimated={found.animated} />}
          </section>
          {found && <Structure key={file} found={found} />}
        </div>
        <section class="card">
          <div class="group">
            <div class="heading">
              <h2>Size by method</h2>
              <Check label="Add the classic coders" value={all} onChange={setAll} />
            </div>
            <TaskStatus task={comparison} />
            {file && comparison.value && <Sizes comparison={comparison.value} ownBytes={file.size} />}
          </div>
          {file && (
            <Command text={["pixwring compare", path(file.name), ...flags({ all, lenient })].join(" ")} />
          )}
        </section>
      </div>
    </>
  );
}
