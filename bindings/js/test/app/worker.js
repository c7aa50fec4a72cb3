import { everything } from "./job.js";

onmessage = async ({ data }) => postMessage(await everything(data));
