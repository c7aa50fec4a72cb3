import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { Bitmap } from "../common/Bitmap";
import { Slider } from "../common/fields";
import { useFit, zoomed } from "../common/useFit";

export interface HeatPictures {
  image: ImageBitmap;
  heat: ImageBitmap;
  maxBits: number;
}

export function HeatMap({
  image,
  heat,
  maxBits,
  isAnimated,
}: HeatPictures & { isAnimated: boolean }): JSX.Element {
  const [strength, setStrength] = useState(85);
  const stage = useRef<HTMLDivElement>(null);
  const zoom = useFit(stage, image.width, image.height);
  return (
    <>
      <div ref={stage} class="stage short">
        <div class="layer">
          <div class="picture" style={zoomed(image.width, image.height, zoom)}>
            <Bitmap bitmap={image} label="The image" />
            <Bitmap
              bitmap={heat}
              label="Heat map of the bits that each pixel costs"
              style={{ opacity: strength / 100 }}
            />
          </div>
        </div>
      </div>
      <div class="group columns">
        <Slider
          label="Heat map"
          min={0}
          max={100}
          value={strength}
          text={`${strength}%`}
          onChange={setStrength}
        />
        <div class="legend">
          <span>0</span>
          <span>bits per pixel{isAnimated && ", in all frames"}</span>
          <span>{maxBits}+</span>
        </div>
      </div>
    </>
  );
}
