import { useEffect, useState } from "preact/hooks";

/** Takes the files that are dropped or pasted anywhere on the page. Returns whether some are being dragged over it. */
export function useIncomingFiles(take: (files: File[]) => void): boolean {
  const [isDragging, setDragging] = useState(false);
  useEffect(() => {
    const listening = new AbortController();
    const options = { signal: listening.signal };
    const receive = (event: Event, data: DataTransfer | null): void => {
      setDragging(false);
      if (!data?.files.length) return;
      event.preventDefault();
      take([...data.files]);
    };
    const hover = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      setDragging(true);
    };
    addEventListener("dragover", hover, options);
    addEventListener("dragleave", (event) => setDragging((was) => was && !!event.relatedTarget), options);
    addEventListener("drop", (event) => receive(event, event.dataTransfer), options);
    addEventListener("paste", (event) => receive(event, event.clipboardData), options);
    return () => listening.abort();
  }, []);
  return isDragging;
}
