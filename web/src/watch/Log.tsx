import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

/** A table that grows with the steps, and keeps its newest row in sight. */
export function Log(props: {
  title: string;
  note?: string;
  columns: string[];
  children: ComponentChildren;
}): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => void (box.current!.scrollTop = box.current!.scrollHeight));
  return (
    <section class="card group">
      <div class="heading">
        <h2>{props.title}</h2>
        <span class="hint">{props.note}</span>
      </div>
      <div ref={box} class="log" role="group" aria-label={props.title} tabIndex={0}>
        <table>
          <thead>
            <tr>
              {props.columns.map((column) => (
                <th key={column} scope="col">
                  {column}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>{props.children}</tbody>
        </table>
      </div>
    </section>
  );
}
