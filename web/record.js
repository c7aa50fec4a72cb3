// Makes docs/page.gif from screenshots of the built page: `node record.js`.

import { writeFileSync } from "node:fs";
import { decode, encode } from "pixwring";
import { start } from "./test/visit.js";

const { browser, server, stop } = await start();
const page = await browser.newPage({ viewport: { width: 1100, height: 720 }, reducedMotion: "reduce" });
const view = page.locator(".view:not([hidden])");
const field = (label) => view.getByLabel(label, { exact: true });
const shots = [];

async function shoot(delayMs) {
  await page.waitForTimeout(400);
  shots.push({ ...(await decode(await page.screenshot())), delayMs });
}

async function go(name, ready) {
  await page.getByRole("link", { name }).click();
  await view.locator(ready).first().waitFor({ timeout: 120_000 });
}

await page.goto(server.url);
await go("Convert and shrink", ".divider");
for (let frame = 0; frame < 10; frame++) {
  await field("Time").fill(String(160 * frame));
  await shoot(160);
}
await view.getByRole("slider", { name: "Quality" }).fill("60");
await view.getByText(/^Result \d/).waitFor();
await shoot(1500);

await go("Open a dump", ".guesses");
for (const width of [606, 603, 601, 600]) {
  await field("Width").fill(String(width));
  await shoot(width === 600 ? 1300 : 400);
}

await go("Compare and explain", ".sizes");
for (const strength of [0, 85]) {
  await field("Heat map").fill(String(strength));
  await shoot(strength ? 1600 : 700);
}

await go("Watch it work", ".story");
for (let step = 7; step < 12; step++) {
  await field("Step").fill(String(step));
  await shoot(step === 11 ? 1300 : 600);
}
await stop();

const gif = await encode(shots, { to: "gif", width: 825, quality: 90, optimize: true });
writeFileSync(new URL("../docs/page.gif", import.meta.url), gif);
