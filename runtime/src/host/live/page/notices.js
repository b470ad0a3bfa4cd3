// Errors, warnings and notes.

import { byId, make } from "./dom.js";

/** @import { Notice } from "./server.js" */

/** The command line's options that "How to read it" has a control for. */
const READING_OPTION = /--(dates|decimal|separator|encoding|sheet)\b/;

/**
 * @param {HTMLElement} place
 * @param {Notice[]} notices
 * @param {boolean} showsSource Whether the lines of source are open to view, as their author wants.
 */
export function showNotices(place, notices, showsSource = false) {
  // Drawing the same again would close what a user has opened, and have a screen reader repeat it.
  const key = JSON.stringify(notices);
  if (place.dataset["key"] === key) return;
  place.dataset["key"] = key;
  place.replaceChildren(...notices.map((notice) => draw(notice, showsSource)));
}

/**
 * Tells of a failure of the page's own, such as a download's. With no text, it takes that away.
 * @param {string} [message]
 */
export function alertOf(message) {
  showNotices(byId("alerts"), message ? [{ level: "error", message }] : []);
}

/**
 * @param {Notice} notice
 * @param {boolean} showsSource
 */
function draw({ level, message, place, hint, source }, showsSource) {
  const box = make(
    "div",
    { className: `notice ${level}` },
    make("p", {}, make("strong", {}, `${level}: `), ...withCode(message)),
  );
  if (place) box.append(make("p", {}, ...withCode(place)));
  if (hint) box.append(make("p", {}, "Hint: ", ...withCode(hint), ...linkToOption(hint)));
  // The lines that a terminal would show between the message and the hint.
  const lines = source
    ?.split("\n")
    .slice(1)
    .filter((line) => !/^\s*= /.test(line));
  if (lines) {
    const text = make(
      "pre",
      {},
      lines
        .join("\n")
        .replace(/\n\s*\|\s*$/, "")
        .trimEnd(),
    );
    box.append(make("details", { open: showsSource }, make("summary", {}, "Where in the program"), text));
  }
  return box;
}

/**
 * A message marks code with backticks.
 * @param {string} text
 */
function withCode(text) {
  const parts = text.split("`");
  return parts.length % 2 === 0
    ? [text]
    : parts.map((part, index) => (index % 2 ? make("code", {}, part) : part));
}

/**
 * A hint is worded for the command line. If the page has that option too, this leads there.
 * @param {string} hint
 */
function linkToOption(hint) {
  const option = READING_OPTION.exec(hint)?.[1];
  if (!option || byId("input").hidden) return [];
  const onclick = () => {
    byId("reading").setAttribute("open", "");
    byId(`read-${option}`).focus();
  };
  return [make("button", { className: "link", onclick }, "Set it here")];
}
