import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Icon } from "./common/Icon";
import { useIncomingFiles } from "./common/useIncomingFiles";
import type { ViewName, ViewProps } from "./common/view";
import { ConvertView } from "./convert/ConvertView";
import { DumpView } from "./dump/DumpView";
import { ExplainView } from "./explain/ExplainView";
import { WatchView } from "./watch/WatchView";

const VIEWS: Record<ViewName, { title: string; short: string; View: (props: ViewProps) => JSX.Element }> = {
  convert: { title: "Convert and shrink", short: "Convert", View: ConvertView },
  dump: { title: "Open a dump", short: "Dump", View: DumpView },
  explain: { title: "Compare and explain", short: "Explain", View: ExplainView },
  watch: { title: "Watch it work", short: "Watch", View: WatchView },
};
const NAMES = Object.keys(VIEWS) as ViewName[];

function viewInAddress(): ViewName {
  return NAMES.find((name) => location.hash === `#${name}`) ?? "convert";
}

function ThemeSwitch(): JSX.Element {
  const [isDark, setDark] = useState(() => matchMedia("(prefers-color-scheme: dark)").matches);
  useEffect(() => {
    const system = matchMedia("(prefers-color-scheme: dark)");
    system.onchange = () => document.documentElement.dataset.theme ?? setDark(system.matches);
    return () => (system.onchange = null);
  }, []);
  const flip = (): void => {
    document.documentElement.dataset.theme = isDark ? "light" : "dark";
    setDark(!isDark);
  };
  const label = `Switch to the ${isDark ? "light" : "dark"} theme`;
  return (
    <button class="quiet square" aria-label={label} title={label} onClick={flip}>
      <Icon name={isDark ? "sun" : "moon"} />
    </button>
  );
}

export function App(): JSX.Element {
  const [current, setCurrent] = useState(viewInAddress);
  // A view has an entry once it has been visited, and then stays alive so that it keeps its work.
  const [files, setFiles] = useState<Partial<Record<ViewName, File[]>>>({ [current]: [] });

  useEffect(() => {
    const follow = (): void => setCurrent(viewInAddress());
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  useEffect(() => {
    document.title = `${VIEWS[current].title} · pixwring`;
    setFiles((files) => ({ [current]: [], ...files }));
  }, [current]);

  const open = (view: ViewName, opened: File[]): void => {
    setFiles((files) => ({ ...files, [view]: opened }));
    if (view !== viewInAddress()) location.hash = view;
  };
  const isDragging = useIncomingFiles((incoming) => open(viewInAddress(), incoming));

  return (
    <>
      <header class="masthead">
        <span class="brand">
          <img src="./icon.svg" alt="" width={26} height={26} />
          pixwring
        </span>
        <nav aria-label="Tools">
          {NAMES.map((name) => (
            <a key={name} href={`#${name}`} aria-current={name === current ? "page" : undefined}>
              <span class="wide-only">{VIEWS[name].title}</span>
              <span class="narrow-only">{VIEWS[name].short}</span>
            </a>
          ))}
        </nav>
        <span class="privacy">
          <Icon name="lock" /> Files stay on this device
        </span>
        <ThemeSwitch />
      </header>
      <main>
        {NAMES.map((name) => {
          const [{ title, View }, own] = [VIEWS[name], files[name]];
          return (
            own && (
              <div key={name} class="view" hidden={name !== current}>
                <h1 class="unseen">{title}</h1>
                <View files={own} open={open} isShown={name === current} />
              </div>
            )
          );
        })}
      </main>
      <footer>
        pixwring is free software. It works in your browser, even offline, and uploads nothing.{" "}
        <a href="./licenses.txt">Licences</a>
      </footer>
      {isDragging && <div class="drop-cover">Drop to open</div>}
    </>
  );
}
