// Uses the live page as a person does, in a real browser.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { ROOT, launch, open } from "./harness.js";

/** @import { Page } from "playwright-core" */

const browser = await launch();
after(() => browser.close());

const example = (/** @type {string} */ name) => readFileSync(join(ROOT, "examples", name), "utf8");
const csv = (/** @type {string} */ name, /** @type {string} */ text) => ({
  name,
  mimeType: "text/csv",
  buffer: Buffer.from(text),
});

/**
 * @param {string} name
 * @param {Record<string, string>} files
 * @param {Parameters<typeof open>[2]} options
 * @param {(opened: Awaited<ReturnType<typeof open>>) => Promise<void>} steps
 */
function scenario(name, files, options, steps) {
  test(name, async () => {
    const opened = await open(browser, files, options);
    await steps(opened).finally(opened.close);
    assert.deepEqual(opened.problems, []);
  });
}

/**
 * Waits until a part of the page has this text.
 * @param {Page} page
 * @param {string} selector
 * @param {string | RegExp} hasText
 */
function sees(page, selector, hasText) {
  return page.locator(selector).filter({ hasText }).first().waitFor();
}

/**
 * @param {Page} page
 * @param {string} name
 */
function press(page, name) {
  return page.getByRole("button", { name, exact: true }).click();
}

/**
 * @param {Page} page
 * @param {() => Promise<unknown>} action
 */
async function downloaded(page, action) {
  const [download] = await Promise.all([page.waitForEvent("download"), action()]);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
}

scenario(
  "figures follow a slider, and the address keeps them",
  { "bakery.tg": example("bakery.tg") },
  {},
  async ({ page }) => {
    await sees(page, "#report td", /^490$/);
    await page.getByLabel("price slider").press("ArrowLeft");
    await sees(page, "#report td", /^415$/);
    await sees(page, "#command", "tgn jit bakery.tg --set price=3.75");
    await page.waitForURL(/#price=3\.75$/);
    await page.reload();
    await sees(page, "#report td", /^415$/);

    await page.getByLabel("price", { exact: true }).fill("99");
    await sees(page, "#notices", "must be in 2..7");
    assert.ok(await page.locator("#stale").isVisible());
    await sees(page, "#report td", /^415$/);
    await page.getByLabel("price", { exact: true }).fill("500%");
    await sees(page, ".reading", "Read as 5");
    assert.equal(await page.getByLabel("price slider").inputValue(), "5");
    await press(page, "Reset");
    await sees(page, "#report td", /^490$/);
  },
);

scenario(
  "a built mortgage is pinned, swept, solved and ranked",
  { "mortgage.tg": example("mortgage.tg") },
  { isBuilt: true },
  async ({ page }) => {
    await sees(page, "#report td", "1319.59");
    await press(page, "Pin this scenario");
    await page.getByLabel("years", { exact: true }).fill("15");
    await sees(page, "#report td", "+529.631849.22");
    await sees(page, "#pin-text", "years = 25");
    await press(page, "Go back");
    await press(page, "Unpin");

    await press(page, "Sweep an input");
    await page.locator("#sweep [name=parameter]").selectOption("years");
    await sees(page, "#analysis figcaption", "interest by years");
    await sees(page, "#analysis tr", "151849.2282860");

    await press(page, "Seek a goal");
    await page.locator("#seek [name=result]").selectOption("monthly");
    await page.locator("#seek [name=target]").fill("1500");
    await page.keyboard.press("Enter");
    await sees(page, "#report td", /^1500$/);
    await sees(page, "#analysis", "when amount is 284179");
    await press(page, "Go back to 250000");
    await sees(page, "#report td", "1319.59");

    await press(page, "Tornado");
    await sees(page, "#analysis figcaption", "Change in interest");
  },
);

scenario(
  "a model asks for its file, and gives a workbook",
  { "interest.tg": example("interest.tg") },
  { isBuilt: true },
  async ({ page }) => {
    await sees(page, "#ask", "principal");
    const [chooser] = await Promise.all([page.waitForEvent("filechooser"), press(page, "Choose a file…")]);
    await chooser.setFiles(csv("trades.csv", example("trades.csv")));
    await sees(page, "#report tr", "Bonds237000041000");
    const workbook = await downloaded(page, () => press(page, "Excel"));
    assert.equal(workbook.name, "interest.xlsx");
    assert.ok(
      workbook.bytes.subarray(0, 2).equals(Buffer.from("PK")) &&
        workbook.bytes.includes("xl/worksheets/sheet1.xml"),
    );
    assert.match(
      (await downloaded(page, () => press(page, "CSV"))).bytes.toString(),
      /^desk,.*\nBonds,2,370000,41000\n/,
    );

    await press(page, "Pin this scenario");
    const dataTransfer = await page.evaluateHandle(() => {
      const transfer = new DataTransfer();
      transfer.items.add(new File(["desk,principal,years,rate\nBonds,1000,1,0.5\n"], "july.csv"));
      return transfer;
    });
    await page.dispatchEvent("body", "drop", { dataTransfer });
    await sees(page, "#report td", "−40500500");
    await sees(page, "#report .remark", "2 rows (Loans, Repo)");

    await page.locator("#file").setInputFiles(csv("bad.csv", "desk,principal,years,rate\nBonds,lots,1,1\n"));
    await sees(page, "#notices", "bad.csv:2, column principal");
  },
);

scenario(
  "a doubtful date is settled on the page",
  { "m.tg": "_input.select(m: _month(day))", "d.csv": "day,n\n03/04/2024,1\n" },
  { words: ["d.csv"] },
  async ({ page }) => {
    await press(page, "Set it here");
    await page.locator(":focus").selectOption("dmy");
    await sees(page, "#report td", /^4$/);
  },
);

scenario(
  "the source is broken and mended",
  { "m.tg": "$n = 2\n_table(x: $n * 10)" },
  {},
  async ({ page, save, server }) => {
    await page.getByLabel("n", { exact: true }).press("ArrowUp");
    await sees(page, "#report td", "30");
    save("m.tg", "$n = 2\n_table(x: $n * )");
    await sees(page, "#notices pre", "m.tg:2:");
    await sees(page, ".is-stale td", "30");
    save("m.tg", '$n = 2\n$unit = "kg" in ("kg", "lb")\n_table(x: $n * 100, unit: $unit)');
    await page.getByLabel("unit", { exact: true }).selectOption("lb");
    await sees(page, "#report tr", "300lb");
    assert.equal(await page.locator(".notice").count(), 0);
    server.kill();
    await sees(page, "#alerts", "has stopped");
  },
);

scenario(
  "a run that never ends is cancelled",
  { "m.tg": "$step = 1\nn = 0\nwhile (n < 5)\n    n += $step\n_table(n: n)" },
  { isBuilt: true },
  async ({ page }) => {
    await sees(page, "#report td", "5");
    await page.getByLabel("step", { exact: true }).fill("0");
    await press(page, "Cancel");
    await press(page, "Run again");
    await sees(page, "#status", "Working");
    await page.getByLabel("step", { exact: true }).fill("4");
    await sees(page, "#report td", "8");
  },
);

const MARKUP = "<img src=x onerror=alert(1)>";
scenario(
  "markup stays text",
  { "m.tg": `// ${MARKUP}\n\n$t = "${MARKUP}" // ${MARKUP}\n_title($t)\n_input.derive(t: $t, n: 1 / n)` },
  {},
  async ({ page }) => {
    await page.locator("#file").setInputFiles(csv(`${MARKUP}.csv`, `a,n\n${MARKUP},1\n`));
    for (const place of ["#description", ".control p", "#report h1", "#report td", "#file-names", "#command"])
      await sees(page, place, MARKUP);
    await page.locator("#file").setInputFiles(csv("bad.csv", `a,n\nx,${MARKUP}\n`));
    await sees(page, "#notices", MARKUP);
    assert.equal(await page.locator("img").count(), 0);
  },
);

scenario(
  "a long table is paged by keyboard",
  { "m.tg": "_table(n: _range(1, 120))" },
  {},
  async ({ page }) => {
    await page.getByRole("button", { name: "Next" }).press("Enter");
    await sees(page, ".pager", "Rows 51–100 of 120");
    await page.keyboard.press("Enter");
    await sees(page, "#report td", /^120$/);
  },
);

scenario(
  "a report with bars and a chart fits a phone",
  { "report.tg": example("report.tg") },
  {},
  async ({ page }) => {
    await page.setViewportSize({ width: 360, height: 700 });
    await page.locator("#report svg.narrow").waitFor();
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
    assert.match(
      await page
        .locator("td.bar")
        .first()
        .evaluate((cell) => getComputedStyle(cell).backgroundImage),
      /gradient/,
    );
    const second = await downloaded(page, () =>
      page
        .locator("#download-table summary")
        .click()
        .then(() => press(page, "Revenue by month")),
    );
    assert.match(second.bytes.toString(), /^month,region,revenue\n/);
  },
);
