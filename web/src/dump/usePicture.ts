import { useEffect, useMemo, useState } from "preact/hooks";
import { explain } from "../common/failure";
import type { Failure } from "../common/failure";
import { useLatest } from "../common/useLatest";
import { startHelper } from "../media/client";
import { readingOf } from "./layout";
import type { Layout } from "./layout";

interface Picture {
  bitmap?: ImageBitmap;
  failure?: Failure;
}

/** The picture that a layout makes of a dump. One worker stays ready for it, so that it can follow a slider. */
export function usePicture(file: File | undefined, layout: Layout | undefined): Picture {
  const helper = useMemo(() => file && startHelper(), [file]);
  useEffect(() => () => helper?.end(), [helper]);
  const [picture, setPicture] = useState<Picture & { file?: File }>({});
  useEffect(() => () => picture.bitmap?.close(), [picture.bitmap]);
  useLatest(async () => {
    if (!file || !layout || !helper) return;
    const { part, options } = readingOf(file, layout);
    try {
      // A wrong layout may make nonsense of the samples, and that should show too.
      setPicture({
        file,
        bitmap: await helper.ask((media) => media.still(part, { ...options, lenient: true })),
      });
    } catch (error) {
      const advice = "Choose another format, or a smaller width, stride or offset.";
      setPicture({ file, failure: { ...explain(error), advice } });
    }
  }, [file, layout]);
  return picture.file === file ? picture : {};
}
