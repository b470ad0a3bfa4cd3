// Times the live page, from a slider's change to the new figures being in the document, in headless Chromium.
// Run it with `TGN=target/release/tgn node benches/page.js`.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, launch, open } from "../tests/page/harness.js";

const CHANGES = 100;
const rows = Array.from(
  { length: 1e6 },
  (_, row) => `shop ${(row * 7919) % 40},${((row * 104729) % 100000) / 100}\n`,
);
const MODELS = {
  "a small model": { "bakery.tg": readFileSync(join(ROOT, "examples/bakery.tg"), "utf8") },
  "a grouped sum of a million rows": {
    "shops.tg": '$rise = 0 in 0..1:0.001\n_read("sales.csv").group(shop, total: _sum(amount * (1 + $rise)))',
    "sales.csv": `shop,amount\n${rows.join("")}`,
  },
};

const browser = await launch();
for (const [name, files] of Object.entries(MODELS)) {
  const { page, close } = await open(browser, files, { isBuilt: true });
  await page.locator("#report td").first().waitFor();
  const times = [];
  for (let change = 0; change < CHANGES; change++)
    times.push(await page.locator("[type=range]").last().evaluate(timeStep));
  times.sort((first, second) => first - second);
  const [median, worst] = [times[CHANGES / 2], times.at(-1)].map((time) => time?.toFixed(0));
  console.log(`${name}: median ${median} ms, worst ${worst} ms`);
  await close();
}
await browser.close();

/**
 * Moves a slider by a step, back to its start if it is at the end, and gives the time until the report changes.
 * @param {HTMLInputElement} slider
 * @returns {Promise<number>}
 */
function timeStep(slider) {
  const start = performance.now();
  if (slider.value === slider.max) slider.value = slider.min;
  else slider.stepUp();
  slider.dispatchEvent(new Event("input"));
  return new Promise((resolve) => {
    const observer = new MutationObserver(() => {
      observer.disconnect();
      resolve(performance.now() - start);
    });
    observer.observe(document.querySelector("#report") ?? document, { childList: true });
  });
}
