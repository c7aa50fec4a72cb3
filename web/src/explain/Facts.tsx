import type { Inspection } from "pixwring";
import type { JSX } from "preact";
import { plural, seconds, size } from "../common/words";

/** Our choices of how much of a text is shown, and how many texts. */
const LETTERS = 300;
const ENTRIES = 12;

export function Facts({ found }: { found: Inspection }): JSX.Element {
  const { width, height, frames, plays, metadata } = found;
  const summary = [
    found.format === "png" && found.animated ? "APNG" : found.format.toUpperCase(),
    size(found.bytes),
    `${width} × ${height}`,
    `${found.bit_depth}-bit ${found.color_type.replace(/rgba?/, (name) => name.toUpperCase())}`,
    found.palette_colors && plural(found.palette_colors, "colour"),
    found.interlaced && "interlaced",
    found.animated && `${plural(frames, "frame")} in ${seconds(found.shown_duration_ms)}`,
    found.animated && (plays ? plural(plays, "play") : "loops"),
  ];
  const entries = [
    [
      "Colour profile",
      metadata.icc_profile_bytes && (metadata.icc_profile_name ?? size(metadata.icc_profile_bytes)),
    ],
    ["Exif", metadata.exif_bytes && size(metadata.exif_bytes)],
    ["XMP", metadata.xmp_bytes && size(metadata.xmp_bytes)],
    ["Resolution", metadata.dpi && `${metadata.dpi.map(Math.round).join(" × ")} dpi`],
    ...metadata.texts.map(({ keyword, text }) => [keyword, text]),
    ...metadata.comments.map((comment) => ["Comment", comment]),
  ].filter((entry): entry is [string, string] => !!entry[1]);
  return (
    <>
      <p class="hint">{summary.filter(Boolean).join(" · ")}</p>
      {entries.length > 0 && (
        <dl class="facts">
          {entries.slice(0, ENTRIES).map(([name, text], at) => (
            <div key={at}>
              <dt>{name}</dt>
              <dd>{text.length > LETTERS ? `${text.slice(0, LETTERS)}…` : text}</dd>
            </div>
          ))}
        </dl>
      )}
      {entries.length > ENTRIES && <p class="hint">The file has {entries.length - ENTRIES} more.</p>}
    </>
  );
}
