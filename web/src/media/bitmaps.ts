import type { DecodedPicture } from "pixwring";

/** Our choice of the longest side that is shown. Browsers refuse a canvas that is much larger. */
const LONGEST = 8192;

/** A picture, or its top left corner of this size, ready to draw. */
export function bitmapOf(picture: DecodedPicture, size?: [number, number]): Promise<ImageBitmap> {
  const [width, height] = size ?? [picture.width, picture.height];
  const scale = Math.min(1, LONGEST / Math.max(width, height));
  return createImageBitmap(new ImageData(picture.data, picture.width, picture.height), 0, 0, width, height, {
    resizeWidth: Math.ceil(width * scale),
    resizeHeight: Math.ceil(height * scale),
  });
}
