import { codecsAlone, everything } from "./job.js";

function inWorker(png) {
  const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
  worker.postMessage(png);
  return new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data)));
}

window.app = { codecsAlone, everything, inWorker };
