// A file's chunks and defects, in the order of their offsets.

import type { Inspection } from "pixwring";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Icon } from "../common/Icon";
import { count, plural, sentence } from "../common/words";

/** Our choice of how many chunks are listed at first. */
const PAGE = 12;

const PURPOSES = new Map(
  Object.entries({
    IHDR: "Size and pixel format",
    PLTE: "Palette",
    tRNS: "Transparency",
    IDAT: "Compressed pixels",
    IEND: "End of the file",
    acTL: "Animation header",
    fcTL: "Frame header",
    fdAT: "Compressed frame",
    iCCP: "Colour profile",
    sRGB: "Colour space",
    cICP: "Colour space",
    gAMA: "Gamma",
    cHRM: "Primaries",
    pHYs: "Resolution",
    bKGD: "Background",
    sBIT: "Significant bits",
    tIME: "Date",
    eXIf: "Exif",
    tEXt: "Text",
    zTXt: "Text",
    iTXt: "Text",
  }),
);

export function Structure({ found }: { found: Inspection }): JSX.Element {
  const [listed, setListed] = useState(PAGE);
  const { blocks = [], defects } = found;
  const rows = [...blocks.slice(0, listed), ...defects].sort((a, b) => a.offset - b.offset);
  return (
    <section class="card group">
      <div class="heading">
        <h2>{found.format === "png" ? "Chunks" : "Blocks"} and defects</h2>
        <span class={defects.length ? "badge warn" : "badge good"}>
          {defects.length ? plural(defects.length, "defect") : "No defects"}
        </span>
      </div>
      <table class="structure">
        <thead>
          <tr>
            <th scope="col" class="number">
              Offset
            </th>
            <th scope="col">Content</th>
            <th scope="col" class="number">
              Bytes
            </th>
          </tr>
        </thead>
        <tbody>
          {rows.map((row, at) => (
            <tr key={at} class={"message" in row ? (row.damage ? "damage" : "quirk") : undefined}>
              <td class="number">{count(row.offset)}</td>
              {"message" in row ? (
                <td colSpan={2}>
                  <Icon name="alert" /> {sentence(row.message)}{" "}
                  {row.count > 1 && `It happens ${count(row.count)} times. `}
                  {row.damage ? "The picture may be wrong or incomplete." : "No pixel is lost."}
                </td>
              ) : (
                <>
                  <td>
                    <code>{row.name}</code> <span class="hint">{PURPOSES.get(row.name)}</span>
                  </td>
                  <td class="number">{count(row.size)}</td>
                </>
              )}
            </tr>
          ))}
        </tbody>
      </table>
      {blocks.length > listed && (
        <button class="quiet" onClick={() => setListed(listed * 10)}>
          Show more of the {count(blocks.length)}
        </button>
      )}
    </section>
  );
}
