import { render } from "preact";
import { App } from "./App";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/convert.css";
import "./styles/dump.css";
import "./styles/explain.css";
import "./styles/watch.css";

render(<App />, document.getElementById("app")!);

// Without a service worker, as on a plain HTTP address, the page still works while it is online.
if (import.meta.env.PROD && "serviceWorker" in navigator) {
  navigator.serviceWorker.register("./offline.js").catch(() => {});
}
