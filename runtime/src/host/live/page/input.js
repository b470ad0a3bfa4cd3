// Files: those that are chosen or dropped as the input, how they are read, and those that are downloaded.

import { byId, find, make } from "./dom.js";
import { alertOf } from "./notices.js";
import { reasonOf, request } from "./server.js";

/** @import { Scenario } from "./address.js" */
/** @import { Model } from "./server.js" */

const picker = find("#file", HTMLInputElement);
const readingControls = [
  ...byId("reading").querySelectorAll("input"),
  ...byId("reading").querySelectorAll("select"),
];
/** @type {AbortController | null} */
let uploading = null;
let largestUpload = 0;

/**
 * @param {(files: [number, string][]) => void} onFiles
 * @param {(option: string, value: string) => void} onReading
 */
export function listenForInput(onFiles, onReading) {
  byId("choose").onclick = byId("ask-choose").onclick = () => picker.click();
  byId("forget-files").onclick = () => onFiles([]);
  picker.onchange = () => {
    void upload([...(picker.files ?? [])], onFiles);
    picker.value = "";
  };
  for (const control of readingControls) control.onchange = () => onReading(control.name, control.value);

  // Left alone, the browser would open a dropped file in place of the page.
  document.ondragover = (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", !byId("input").hidden);
  };
  document.ondragleave = (event) => {
    if (!event.relatedTarget) document.body.classList.remove("dragging");
  };
  document.ondrop = (event) => {
    const files = [...(event.dataTransfer?.files ?? [])];
    document.body.classList.remove("dragging");
    if (files.length === 0) return;
    event.preventDefault();
    if (byId("input").hidden) alertOf("this program takes no input file");
    else void upload(files, onFiles);
  };
}

/**
 * The names of a scenario's input files.
 * @param {Model} model
 * @param {Scenario} scenario
 */
export function fileNames(model, scenario) {
  return scenario.files.length > 0 ? scenario.files.map(([, name]) => name) : model.files;
}

/**
 * @param {Model} model
 * @param {Scenario} scenario
 */
export function showInput(model, scenario) {
  const names = fileNames(model, scenario);
  const columns = (model.program?.columns ?? []).map((name) => make("code", {}, name));
  largestUpload = model.largest_upload;
  byId("input").hidden = !model.program?.reads_input;
  byId("file-names").textContent =
    names.length > 3 ? `${names.length} files` : names.join(", ") || "No file yet";
  byId("file-prompt").textContent =
    `Drop ${names.length > 0 ? "another" : "a"} file here, or click to choose`;
  byId("forget-files").hidden = scenario.files.length === 0 || model.files.length === 0;
  byId("forget-files").textContent =
    `Go back to ${model.files.length > 1 ? "the first files" : `the first ${model.files.join()}`}`;
  byId("ask-columns").replaceChildren(
    ...(columns.length > 0 ? ["It must have these columns: ", ...columns] : []),
  );
  for (const control of readingControls.filter((control) => control !== document.activeElement)) {
    control.value = scenario.reading[control.name] ?? model.reading[control.name] ?? "";
  }
}

/**
 * The file's name says which inputs were changed, as nothing in the file does.
 * @param {{scenario: Scenario, analysis?: object, file: "xlsx" | "html" | {csv: number}}} question
 * @param {string} stem
 */
export async function download(question, stem) {
  const settings = Object.entries(question.scenario.settings).map(([name, value]) => ` ${name}=${value}`);
  const name = `${(stem + settings.join("")).slice(0, 120)}.${typeof question.file === "string" ? question.file : "csv"}`;
  alertOf();
  byId("downloads").classList.add("is-waiting");
  try {
    const href = URL.createObjectURL(await (await request("download", question)).blob());
    make("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch (error) {
    alertOf(`${name} could not be made: ${reasonOf(error)}`);
  }
  byId("downloads").classList.remove("is-waiting");
}

/**
 * Several files are read as one table, in the order of their names.
 * @param {File[]} files
 * @param {(files: [number, string][]) => void} onFiles
 */
async function upload(files, onFiles) {
  if (files.length === 0) return;
  uploading?.abort();
  const { signal } = (uploading = new AbortController());
  /** @type {[number, string][]} */
  const stored = [];
  const prompt = byId("file-prompt");
  alertOf();
  for (const file of files.sort((first, second) => first.name.localeCompare(second.name))) {
    prompt.textContent = `Reading ${file.name}…`;
    try {
      if (file.size > largestUpload)
        throw new Error("the page takes files of up to 1 GiB; name it on the command line");
      stored.push([await (await request("upload", file, signal)).json(), file.name]);
    } catch (error) {
      if (signal.aborted) return;
      prompt.textContent = "Drop a file here, or click to choose";
      return alertOf(`${file.name} was not used: ${reasonOf(error)}`);
    }
  }
  onFiles(stored);
}
