// A control for each parameter: a slider and a box for a range, a menu for choices, and otherwise a box.

import { byId, find, make, offer, roundStep, spaced, tidy } from "./dom.js";

/** @import { Control } from "./server.js" */
/** @typedef {(name: string, value: string, isTyped: boolean) => void} OnChange */

/** @type {{control: Control, row: HTMLElement, box: HTMLInputElement | HTMLSelectElement, slider: HTMLInputElement | null}[]} */
let rows = [];

/**
 * @param {Control[]} controls
 * @param {OnChange} onChange
 */
export function layOutControls(controls, onChange) {
  // Saving the source must not take the keyboard out of a control that is still the same.
  if (JSON.stringify(controls) === JSON.stringify(rows.map(({ control }) => control))) return;
  rows = controls.map((control, index) => makeRow(control, `control-${index}`, onChange));
  byId("controls").replaceChildren(...rows.map(({ row }) => row));
  byId("parameters").hidden = controls.length === 0;
}

/** @param {Record<string, string>} settings */
export function showSettings(settings) {
  for (const { control, row, box, slider } of rows) {
    const value = settings[control.name] ?? control.value;
    if (box.value !== value) box.value = value;
    if (slider && value.trim() !== "" && Number.isFinite(Number(value))) slider.value = value;
    row.classList.toggle("changed", value !== control.value);
  }
  byId("reset").hidden = Object.keys(settings).length === 0;
}

/**
 * Marks what was refused, and shows how a number such as `4,125%` was read.
 * @param {Record<string, string | null>} readings
 */
export function showReadings(readings) {
  for (const { control, row, box, slider } of rows) {
    const reading = Object.hasOwn(readings, control.name) ? readings[control.name] : box.value;
    const isRespelled = control.is_number && reading && reading !== box.value.trim();
    box.ariaInvalid = String(reading === null);
    box.dataset["reading"] = reading ?? "";
    find(".reading", HTMLElement, row).textContent = isRespelled ? `Read as ${reading}` : "";
    if (slider && isRespelled) slider.value = reading;
  }
}

/**
 * @param {Control} control
 * @param {string} id
 * @param {OnChange} onChange
 */
function makeRow(control, id, onChange) {
  const { name, help, range, choices } = control;
  const box = choices ? makeMenu(choices) : makeBox(control, onChange);
  Object.assign(box, { id, name, className: "box", oninput: () => onChange(name, box.value, !choices) });
  const row = make("div", { className: "control" }, make("label", { htmlFor: id }, spaced(name)), box);
  row.classList.toggle(
    "text",
    !control.is_number && (choices ?? [""]).some((choice) => !choices || choice.length > 10),
  );

  row.append(make("p", { className: "reading" }));

  const slider = range && make("input", { type: "range", ariaLabel: `${spaced(name)} slider` });
  if (range && slider) {
    const [low, high, step] = range;
    Object.assign(slider, { min: low, max: high, step: step ?? sliderStep(control, low, high) });
    slider.oninput = () => onChange(name, slider.value, false);
    const end = (/** @type {number} */ value) => make("span", {}, tidy(value));
    row.append(make("div", { className: "slider" }, end(low), slider, end(high)));
  }
  if (help) {
    row.append(make("p", { id: `${id}-help` }, help));
    for (const input of [box, slider]) input?.setAttribute("aria-describedby", `${id}-help`);
  }
  return { control, row, box, slider };
}

/** @param {string[]} choices */
function makeMenu(choices) {
  const menu = document.createElement("select");
  offer(menu, choices);
  return menu;
}

/**
 * It is a box for text even for a number, so that the program, not the browser, decides what a number is.
 * @param {Control} control
 * @param {OnChange} onChange
 */
function makeBox(control, onChange) {
  const box = make("input", { autocomplete: "off", spellcheck: false });
  if (!control.is_number) return box;
  box.inputMode = "decimal";
  box.title = "The up and down arrows change it too";
  box.onkeydown = (event) => {
    const direction = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    const value = [Number(box.value), parseFloat(box.dataset["reading"] ?? "")].find(Number.isFinite);
    if (!direction || value === undefined) return;
    event.preventDefault();
    const [low, high] = control.range ?? [-Infinity, Infinity];
    onChange(control.name, tidy(Math.min(high, Math.max(low, value + direction * keyStep(control)))), false);
  };
  return box;
}

/**
 * At least a hundred places along the slider. A parameter that starts whole, in a wide range of whole ends, stays so.
 * @param {Control} control
 * @param {number} low
 * @param {number} high
 */
function sliderStep(control, low, high) {
  const step = Number(`1e${Math.floor(Math.log10((high - low || 100) / 100))}`);
  const looksWhole = [low, high, Number(control.value)].every(Number.isInteger) && high - low >= 20;
  return control.is_whole || looksWhole ? Math.max(1, step) : step;
}

/** @param {Control} control */
function keyStep(control) {
  if (control.range) return control.range[2] ?? sliderStep(control, control.range[0], control.range[1]);
  const start = Number(control.value);
  const step = start === 0 ? 1 : roundStep(Math.abs(start) / 20);
  return Number.isInteger(start) ? Math.max(1, step) : step;
}
