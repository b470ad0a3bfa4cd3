// Shows the blocks of a report, and the command line that gives it.

import { make } from "./dom.js";

/** @import { Block, Paging } from "./server.js" */

/** @type {WeakMap<Element, string>} */
const drawn = new WeakMap();

/**
 * Replaces only the blocks that have changed, so that the others keep their scroll and selection.
 * @param {HTMLElement} place
 * @param {Block[]} blocks
 * @param {(table: number, page: number) => void} turnTo
 */
export function showBlocks(place, blocks, turnTo) {
  blocks.forEach((block, index) => {
    const [old, key] = [place.children[index], JSON.stringify(block)];
    if (old && drawn.get(old) === key) return;
    const fresh = draw(block, turnTo);
    drawn.set(fresh, key);
    if (old) replace(old, fresh);
    else place.append(fresh);
  });
  while (place.children.length > blocks.length) place.lastElementChild?.remove();
}

/**
 * @param {HTMLElement} place
 * @param {string | null} command
 * @param {boolean} namesUpload Whether it names a dropped file, whose folder the page cannot know.
 */
export function showCommand(place, command, namesUpload = false) {
  if (command === null) return place.replaceChildren();
  const copy = make("button", { className: "link", ariaLabel: "Copy the command line" }, "Copy");
  copy.onclick = () => void navigator.clipboard.writeText(command).then(() => (copy.textContent = "Copied"));
  place.replaceChildren(
    make("span", {}, namesUpload ? "Command line, beside your file" : "Command line"),
    make("code", {}, command),
    copy,
  );
}

/**
 * @param {Block} block
 * @param {(table: number, page: number) => void} turnTo
 */
function draw({ markup, paging }, turnTo) {
  // The only markup that the page takes: the `html` format's own, in which all users' text is escaped.
  const element = make("div", { innerHTML: markup });
  for (const cell of element.querySelectorAll("td[data-style]")) {
    if (cell instanceof HTMLElement) cell.style.cssText = cell.dataset["style"] ?? "";
  }
  if (paging) element.append(pager(paging[1], (page) => turnTo(paging[0], page)));
  return element;
}

/**
 * @param {Element} old
 * @param {Element} fresh
 */
function replace(old, fresh) {
  const focused = [...old.querySelectorAll("button")].findIndex(
    (button) => button === document.activeElement,
  );
  const scrolled = old.querySelector(".rows")?.scrollLeft;
  old.replaceWith(fresh);
  if (scrolled) fresh.querySelector(".rows")?.scrollTo(scrolled, 0);
  const buttons = [...fresh.querySelectorAll("button")];
  if (focused >= 0) [buttons[focused], ...buttons].find((button) => button && !button.disabled)?.focus();
}

/**
 * @param {Paging} paging
 * @param {(page: number) => void} turnTo
 */
function pager({ page, pages, shown, rows }, turnTo) {
  const [first, last, all] = [shown.start + 1, shown.end, rows].map((count) => count.toLocaleString("en"));
  const targets = {
    First: 0,
    Previous: Math.max(page - 1, 0),
    Next: Math.min(page + 1, pages - 1),
    Last: pages - 1,
  };
  const buttons = Object.entries(targets).map(([label, target]) =>
    make("button", { disabled: target === page, onclick: () => turnTo(target) }, label),
  );
  return make(
    "nav",
    { className: "pager", ariaLabel: "Pages" },
    make("span", {}, `Rows ${first}–${last} of ${all}`),
    ...buttons,
  );
}
