// The live page. It holds the user's choices, and after each change asks the server for the report that they give.

import { copyOf, readAddress, recordOf, writeAddress } from "./address.js";
import { followReport, listenForAnalyses } from "./analyses.js";
import { layOutControls, showReadings, showSettings } from "./controls.js";
import { byId, find, make, spaced } from "./dom.js";
import { download, fileNames, listenForInput, showInput } from "./input.js";
import { alertOf, showNotices } from "./notices.js";
import { showBlocks, showCommand } from "./report.js";
import { Runner, STOPPED, request } from "./server.js";

/** @import { Scenario } from "./address.js" */
/** @import { Model, Reply } from "./server.js" */

const POLL_MS = 250;
/** Half a number is often an error, so one waits this long for the next key. */
const TYPING_MS = 600;

const runner = new Runner(byId("status"));
const tableMenu = find("#download-table", HTMLDetailsElement);
let { scenario, pinned, pin } = readAddress();
/** Its `program` is the last that compiled. @type {Model} */
let model = { revision: -1, name: "", program: null, files: [], reading: {}, largest_upload: 0 };
let hasCompileErrors = false;
/** The page that is shown of each long table. @type {Record<number, number>} */
let pages = {};
let errorTimer = 0;

listen();
void followSaves();

function listen() {
  listenForAnalyses((name, value) => setParameter(name, value, false));
  listenForInput(
    (files) => change(() => ([scenario.files, pages] = [files, {}])),
    (option, value) => change(() => (scenario.reading[option] = value)),
  );
  byId("reset").onclick = () => change(() => (scenario.settings = recordOf([])));
  byId("pin").onclick = () =>
    change(() => ([pinned, pin] = [copyOf(scenario), `${model.revision}-${Date.now().toString(36)}`]));
  byId("restore").onclick = () => change(() => (scenario = copyOf(pinned ?? scenario)));
  byId("unpin").onclick = () => {
    change(() => (pinned = null));
    byId("pin").focus();
  };
  window.onhashchange = () => change(() => ({ scenario, pinned, pin } = readAddress()));

  byId("download-xlsx").onclick = () => download({ scenario, file: "xlsx" }, model.name);
  byId("download-html").onclick = () => download({ scenario, file: "html" }, model.name);
  byId("download-csv").onclick = () => download({ scenario, file: { csv: 0 } }, model.name);
}

/** Loads the model, and again whenever its source or data is saved. */
async function followSaves() {
  for (let failures = 0; ; await new Promise((wake) => setTimeout(wake, POLL_MS * (1 + failures)))) {
    try {
      if ((await (await request("revision")).json()) !== model.revision)
        loadModel(await (await request("model")).json());
      if (failures > 1) alertOf();
      failures = 0;
    } catch {
      failures = Math.min(failures + 1, 20);
      if (failures > 1) alertOf(STOPPED);
    }
  }
}

/** @param {Model} latest */
function loadModel(latest) {
  hasCompileErrors = latest.program === null;
  model = { ...latest, program: latest.program ?? model.program };
  const name = model.name.replace(/[-_]/g, " ");
  byId("name").textContent = name;
  document.title = name.charAt(0).toUpperCase() + name.slice(1);
  byId("description").textContent = model.program?.text ?? "";
  byId("side").hidden = !model.program?.reads_input && controls().length === 0;
  layOutControls(controls(), setParameter);
  change(() => {
    const isKnown = (/** @type {[string, string]} */ [name]) =>
      controls().some((control) => control.name === name);
    if (model.program) scenario.settings = recordOf(Object.entries(scenario.settings).filter(isKnown));
  });
}

function controls() {
  return model.program?.parameters ?? [];
}

/**
 * @param {string} name
 * @param {string} value
 * @param {boolean} isTyped
 */
function setParameter(name, value, isTyped) {
  const isAtStart = controls().some((control) => control.name === name && control.value === value);
  change(() => (isAtStart ? delete scenario.settings[name] : (scenario.settings[name] = value)), isTyped);
}

/**
 * Makes a change to the choices, and has everything follow it.
 * @param {() => unknown} edit
 */
function change(edit, isTyped = false) {
  edit();
  clearTimeout(errorTimer);
  writeAddress({ scenario, pinned, pin });
  showSettings(scenario.settings);
  showInput(model, scenario);
  showPin();
  const needsFile =
    !hasCompileErrors && model.program?.reads_input === true && fileNames(model, scenario).length === 0;
  byId("ask").hidden = !needsFile;
  if (needsFile) {
    runner.stop();
    showNotices(byId("notices"), []);
    for (const id of ["result", "explore", "downloads"]) byId(id).hidden = true;
    return;
  }
  runner.run({ scenario, pinned, pin, pages }, (reply, failure) => {
    clearTimeout(errorTimer);
    if (isTyped && reply && !reply.blocks) errorTimer = window.setTimeout(() => showReply(reply), TYPING_MS);
    else showReply(reply, failure);
  });
}

/**
 * @param {Reply | null} reply
 * @param {string} [failure]
 */
function showReply(reply, failure) {
  const isGood = Boolean(reply?.blocks);
  showNotices(byId("notices"), reply?.notices ?? [], hasCompileErrors);
  if (failure) alertOf(failure);
  showReadings(reply?.readings ?? {});
  byId("result").classList.toggle("is-stale", !isGood);
  byId("stale").hidden = isGood;
  for (const control of byId("downloads").querySelectorAll("button"))
    control.toggleAttribute("disabled", !isGood);
  if (reply?.blocks) {
    const blocks =
      reply.blocks.length > 0
        ? reply.blocks
        : [{ markup: "<p>The program printed nothing.</p>", paging: null }];
    showBlocks(byId("report"), blocks, (table, page) => change(() => (pages[table] = page)));
    showCommand(byId("command"), reply.command, scenario.files.length > 0);
    offerDownloads(reply.tables);
    byId("result").hidden = false;
  }
  followReport(controls(), scenario, isGood ? reply : null);
}

/**
 * A CSV file holds one table, so several get a menu.
 * @param {string[]} tables
 */
function offerDownloads(tables) {
  byId("downloads").hidden = tables.length === 0;
  byId("download-csv").hidden = tables.length !== 1;
  tableMenu.hidden = tables.length < 2;
  const buttons = tables.map((name, csv) => {
    const label = name || `Table ${csv + 1}`;
    const onclick = () => {
      tableMenu.open = false;
      void download({ scenario, file: { csv } }, `${model.name} - ${label}`);
    };
    return make("button", { onclick }, label);
  });
  tableMenu.lastElementChild?.replaceChildren(...buttons);
}

function showPin() {
  const differences = pinned ? differencesFrom(pinned) : [];
  byId("unpin").hidden = pinned === null;
  byId("restore").hidden = differences.length === 0;
  byId("pin").textContent = pinned ? "Pin again" : "Pin this scenario";
  byId("pin-text").textContent = !pinned
    ? "Pin the figures as they are, then change something to see the differences."
    : differences.length === 0
      ? "Pinned. From now on, each change from these figures is marked."
      : `The report shows the differences from:\n${differences.join("\n")}`;
}

/** @param {Scenario} other */
function differencesFrom(other) {
  const lines = controls().flatMap(({ name, value }) => {
    const [then, now] = [other, scenario].map(({ settings }) => settings[name] ?? value);
    return then === now ? [] : [`• ${spaced(name)} = ${then}`];
  });
  if (other.files.join() !== scenario.files.join())
    lines.push(`• ${fileNames(model, other).join(", ") || "no file"}`);
  for (const option of new Set([...Object.keys(other.reading), ...Object.keys(scenario.reading)])) {
    const [then, now] = [other, scenario].map(
      ({ reading }) => (reading[option] ?? model.reading[option]) || "automatic",
    );
    if (then !== now) lines.push(`• ${option}: ${then}`);
  }
  return lines;
}
