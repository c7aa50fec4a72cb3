import { useEffect, useState } from "preact/hooks";
import { explain } from "../common/failure";
import type { Failure } from "../common/failure";
import { startHelper } from "../media/client";
import type { ReelInfo, ReelSource } from "../media/reel";

export interface OpenReel<Tag> extends ReelInfo {
  /** What the reel was opened for. */
  tag: Tag;
  /** Its frame at this time. One call may run at a time. */
  frameAt(milliseconds: number): Promise<ImageBitmap | undefined>;
  end(): void;
}

interface State<Tag> {
  reel?: OpenReel<Tag>;
  failure?: Failure;
}

/** Opens a reel in a worker whenever `tag` changes. The last one stays open until the next is ready. */
export function useReel<Tag>(tag: Tag | undefined, sourceOf: (tag: Tag) => ReelSource): State<Tag> {
  const [state, setState] = useState<State<Tag>>({});
  useEffect(() => {
    if (tag === undefined) return setState({});
    setState(({ reel }) => ({ reel }));
    const helper = startHelper();
    let [isWanted, isOpen] = [true, false];
    let shown: ImageBitmap | undefined;
    const frameAt = async (milliseconds: number): Promise<ImageBitmap | undefined> => {
      const next = await helper
        .ask((media) => media.frameAt(milliseconds))
        .catch((error: unknown) => {
          if (isWanted) setState({ failure: explain(error) });
        });
      if (next) shown?.close();
      return (shown = next ?? shown);
    };
    helper
      .ask((media) => media.openReel(sourceOf(tag)))
      .then(
        (info) =>
          (isOpen = isWanted) && setState({ reel: { ...info, tag, frameAt, end: () => helper.end() } }),
        (error: unknown) => isWanted && setState({ failure: explain(error) }),
      );
    return () => {
      isWanted = false;
      if (!isOpen) helper.end();
    };
  }, [tag]);
  useEffect(() => () => state.reel?.end(), [state.reel]);
  return state;
}
