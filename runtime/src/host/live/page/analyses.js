// The "What if" panel: a sweep, a goal seek and a tornado.

import { byId, find, make, offer, roundStep, spaced, tidy } from "./dom.js";
import { download } from "./input.js";
import { showNotices } from "./notices.js";
import { showBlocks, showCommand } from "./report.js";
import { Runner } from "./server.js";

/** @import { Scenario } from "./address.js" */
/** @import { Control, Reply } from "./server.js" */
/** @typedef {"sweep" | "seek" | "tornado"} Kind */

/** @type {Kind[]} */
const KINDS = ["sweep", "seek", "tornado"];
/** A sweep starts with at most about this many runs. */
const MOST_STEPS = 50;

const runner = new Runner(byId("analysis-status"));
/** @type {Kind | null} */
let open = null;
/** What the report was last made from. @type {{controls: Control[], scenario: Scenario} | null} */
let subject = null;
/** The scenario that a goal seek has just made. Its message stays for that one report. @type {string | null} */
let sought = null;
/** @type {(name: string, value: string) => void} */
let setParameter = () => {};

/** @param {(name: string, value: string) => void} onSolved */
export function listenForAnalyses(onSolved) {
  setParameter = onSolved;
  for (const kind of KINDS) {
    byId(`tab-${kind}`).onclick = () => choose(open === kind ? null : kind);
    byId(kind).onsubmit = (event) => {
      event.preventDefault();
      run();
    };
  }
  menu("sweep", "parameter").onchange = () => {
    suggestValues();
    run();
  };
  for (const name of ["result", "row"])
    menu("sweep", name).onchange = menu("tornado", name).onchange = () => run();
}

/**
 * Follows the report: offers its results, and draws an open chart again.
 * @param {Control[]} controls
 * @param {Scenario} scenario
 * @param {Reply | null} reply Missing if there is no good report to analyse.
 */
export function followReport(controls, scenario, reply) {
  byId("explore").classList.toggle("is-waiting", reply === null);
  byId("explore").inert = reply === null;
  if (reply === null) return runner.stop();
  subject = { controls, scenario };
  const names = (/** @type {Control[]} */ some) => some.map(({ name }) => name);
  const [numbers, swept] = [
    controls.filter((control) => control.is_number),
    menu("sweep", "parameter").value,
  ];
  const { results, rows } = reply;
  for (const kind of KINDS) {
    const isFirst = menu(kind, "result").length === 0;
    offer(menu(kind, "result"), results);
    // A table tends to end with what it was made for.
    if (isFirst) menu(kind, "result").selectedIndex = results.length - 1;
    const [rowMenu, unnamed] = [menu(kind, "row"), kind === "sweep" ? "each row" : "the last row"];
    const keepsRow = rowMenu.length > 1 && ["", ...rows].includes(rowMenu.value);
    offer(rowMenu, ["", ...rows], (name) => name || unnamed);
    if (!keepsRow && kind !== "sweep") rowMenu.value = reply.usual_row ?? "";
    rowMenu.parentElement?.toggleAttribute("hidden", rows.length === 0);
  }
  offer(menu("sweep", "parameter"), names(controls), spaced);
  offer(menu("seek", "parameter"), names(numbers.filter((control) => !control.choices)), spaced);
  if (swept !== menu("sweep", "parameter").value) suggestValues();
  byId("tab-seek").hidden = menu("seek", "parameter").length === 0;
  byId("tab-tornado").hidden = numbers.length === 0;
  byId("explore").hidden = controls.length === 0 || results.length === 0;
  if (byId("explore").hidden || (open && byId(`tab-${open}`).hidden)) choose(null);
  else if (open !== "seek") run();
  else if (sought !== JSON.stringify(scenario)) clear();
  sought = null;
}

/** @param {Kind | null} kind */
function choose(kind) {
  open = kind;
  for (const other of KINDS) {
    byId(other).hidden = other !== kind;
    byId(`tab-${other}`).ariaExpanded = String(other === kind);
  }
  byId("explore-help").hidden = kind !== null;
  clear();
  if (kind === "sweep") suggestValues();
  if (kind === "seek") box("seek", "target").focus();
  else run();
}

function clear() {
  runner.stop();
  sought = null;
  byId("download-analysis").hidden = true;
  byId("analysis").replaceChildren();
  showNotices(byId("analysis-notices"), []);
  showCommand(byId("analysis-command"), null);
}

/** @param {Record<number, number>} pages */
function run(pages = {}) {
  if (!open || !subject) return;
  const [kind, { scenario }] = [open, subject];
  const details = { sweep, seek, tornado: () => ({}) }[kind]();
  if (!details) return clear();
  const analysis = {
    kind,
    result: menu(kind, "result").value,
    row: menu(kind, "row").value || null,
    ...details,
  };
  // The form may change while the search is under way.
  const goal = kind === "seek" && {
    ...seek(),
    result: [analysis.result, analysis.row].filter(Boolean).join(" of "),
  };
  runner.run({ scenario, analysis, pages }, (reply, failure) => {
    // What the report's own run has said is on the page already.
    const known = byId("notices").dataset["key"] ?? "";
    const notices = reply?.notices.filter((notice) => !known.includes(JSON.stringify(notice))) ?? [];
    showNotices(byId("analysis-notices"), failure ? [{ level: "error", message: failure }] : notices);
    showCommand(byId("analysis-command"), reply?.command ?? null, scenario.files.length > 0);
    const blocks = reply?.blocks ?? [];
    byId("download-analysis").hidden = blocks.length === 0;
    byId("download-analysis").onclick = () =>
      download({ scenario, analysis, file: "xlsx" }, `${document.title} ${kind}`);
    showBlocks(byId("analysis"), kind === "tornado" ? blocks.reverse() : blocks, (table, page) =>
      run({ [table]: page }),
    );
    if (goal && typeof reply?.solved === "number") applySolution(scenario, goal, reply.solved);
  });
}

function sweep() {
  const parameter = menu("sweep", "parameter").value;
  const control = controlNamed(parameter);
  const [list, ...range] = ["list", "low", "high", "step"].map((name) => box("sweep", name).value.trim());
  if (control?.choices)
    return { parameter, list: control.choices.join() === "true,false" ? "true,false" : null };
  if (control?.is_number) return { parameter, range };
  return list ? { parameter, list } : null;
}

function seek() {
  return { target: box("seek", "target").value, parameter: menu("seek", "parameter").value };
}

/**
 * Moves the control to what was found, as Excel's Goal Seek does, and offers to move it back.
 * @param {Scenario} scenario
 * @param {{result: string, target: string, parameter: string}} goal
 * @param {number} solved
 */
function applySolution(scenario, { result, target, parameter }, solved) {
  const before = scenario.settings[parameter] ?? controlNamed(parameter)?.value ?? "";
  const undo = make(
    "button",
    { className: "link", onclick: () => setParameter(parameter, before) },
    `Go back to ${before}`,
  );
  const text = make(
    "p",
    {},
    make("strong", {}, "Found: "),
    `${result} is ${target} when ${spaced(parameter)} is ${solved}. The input is now set to that.`,
    undo,
  );
  byId("analysis").replaceChildren(make("div", { className: "notice" }, text));
  setParameter(parameter, String(solved));
  sought = JSON.stringify(scenario);
}

/** Fills the sweep's boxes: with the parameter's range, or else from about half its value to half as much again. */
function suggestValues() {
  const control = controlNamed(menu("sweep", "parameter").value);
  if (!control) return;
  for (const label of byId("sweep").querySelectorAll("label")) {
    if (label.className)
      label.hidden = control.choices !== null || control.is_number !== (label.className === "span");
  }
  const value = subject?.scenario.settings[control.name] ?? control.value;
  box("sweep", "list").value = value;
  if (!control.is_number) return;
  const middle = Number.isFinite(Number(value)) ? Number(value) : Number(control.value);
  const reach = Math.abs(middle) / 2 || (control.is_whole ? 10 : 0.1);
  const [low, high, own] = control.range ?? [middle - reach, middle + reach, null];
  let step = own && (high - low) / own <= MOST_STEPS ? own : roundStep((high - low || 1) / 16);
  if (!own && (control.is_whole || (Number.isInteger(middle) && high - low >= 4))) step = Math.max(1, step);
  const ends = control.range ? [low, high] : [Math.ceil(low / step) * step, Math.floor(high / step) * step];
  [box("sweep", "low").value, box("sweep", "high").value, box("sweep", "step").value] = [
    tidy(ends[0] ?? 0),
    tidy(ends[1] ?? 0),
    tidy(step),
  ];
}

/** @param {string} name */
function controlNamed(name) {
  return subject?.controls.find((control) => control.name === name);
}

/**
 * @param {Kind} kind
 * @param {string} name
 */
function menu(kind, name) {
  return find(`[name=${name}]`, HTMLSelectElement, byId(kind));
}

/**
 * @param {Kind} kind
 * @param {string} name
 */
function box(kind, name) {
  return find(`[name=${name}]`, HTMLInputElement, byId(kind));
}
