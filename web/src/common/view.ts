export type ViewName = "convert" | "dump" | "explain" | "watch";

export interface ViewProps {
  /** What was last dropped, pasted or picked for this view. At first there is nothing. */
  files: File[];
  /** Gives files to a view, and goes there. */
  open: (view: ViewName, files: File[]) => void;
  isShown: boolean;
}
