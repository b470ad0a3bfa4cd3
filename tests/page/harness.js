// Starts a model's server and a headless Chromium. `TGN` names the tgn to test, and `CHROMIUM` the browser.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

/** @import { Browser } from "playwright-core" */

export const ROOT = resolve(import.meta.dirname, "../..");
const TGN = resolve(process.env["TGN"] ?? join(ROOT, "target/debug/tgn"));

export function launch() {
  const folders = (process.env["PATH"] ?? "").split(delimiter);
  const found = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  const executablePath = process.env["CHROMIUM"] ?? found.find((path) => existsSync(path));
  if (!executablePath) throw new Error("install Chromium, or name it in CHROMIUM");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/**
 * Saves the files in a new folder, serves the first, and opens its page.
 * @param {Browser} browser
 * @param {Record<string, string>} files
 * @param {{isBuilt?: boolean, words?: string[]}} options
 */
export async function open(browser, files, { isBuilt = false, words = [] } = {}) {
  const cwd = mkdtempSync(join(tmpdir(), "tgn-page-"));
  const save = (/** @type {string} */ name, /** @type {string} */ text) =>
    writeFileSync(join(cwd, name), text);
  for (const [name, text] of Object.entries(files)) save(name, text);
  const program = Object.keys(files)[0] ?? "";
  let command = [TGN, "jit", program];
  if (isBuilt && !process.env["TGN_JIT_ONLY"]) {
    execFileSync(TGN, ["build", program], { cwd });
    command = [`./${program.replace(/\.\w+$/, "")}`];
  }
  const env = { ...process.env, BROWSER: "none" };
  const server = spawn(command[0] ?? "", [...command.slice(1), ...words, "--serve"], {
    cwd,
    env,
    stdio: ["ignore", "pipe", "ignore"],
  });
  const exited = once(server, "exit");
  const [line] = await Promise.race([once(createInterface(server.stdout), "line"), exited]);

  const page = await browser.newPage({ viewport: { width: 1200, height: 800 } });
  /** What the page threw, or its security policy refused. @type {string[]} */
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on(
    "console",
    (message) => /Content Security Policy/.test(message.text()) && problems.push(message.text()),
  );
  await page.goto(String(line).slice(String(line).indexOf("http")));
  const close = async () => {
    await page.close();
    server.kill();
    await exited;
    rmSync(cwd, { recursive: true });
  };
  return { page, save, problems, server, close };
}
