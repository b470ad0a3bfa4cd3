// Small helpers for the document. Text goes in only as text, so nothing that a user typed becomes markup.

/**
 * The one element that a selector is known to find.
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} within
 * @returns {T}
 */
export function find(selector, type, within = document) {
  const found = within.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`the page has no ${selector}`);
  return found;
}

/** @param {string} id */
export function byId(id) {
  return find(`#${id}`, HTMLElement);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, properties);
  element.append(...children);
  return element;
}

/**
 * Gives a menu these options, and keeps its choice if that is still among them.
 * @param {HTMLSelectElement} menu
 * @param {string[]} values
 * @param {(value: string) => string} labelOf
 */
export function offer(menu, values, labelOf = (value) => value) {
  const options = [...menu.options];
  if (options.length === values.length && options.every((option, index) => option.value === values[index]))
    return;
  const chosen = menu.value;
  menu.replaceChildren(...values.map((value) => make("option", { value }, labelOf(value))));
  if (values.includes(chosen)) menu.value = chosen;
}

/**
 * A parameter's name, for people.
 * @param {string} name
 */
export function spaced(name) {
  return name.replaceAll("_", " ");
}

/**
 * A number without the last digits that float arithmetic disturbs.
 * @param {number} number
 */
export function tidy(number) {
  return String(Number(number.toPrecision(14)));
}

/**
 * The greatest of 1, 2 and 5 times a power of ten that is no more than `size`.
 * @param {number} size
 */
export function roundStep(size) {
  const power = Number(`1e${Math.floor(Math.log10(size))}`);
  return Number(tidy(power * ([5, 2].find((factor) => factor * power <= size) ?? 1)));
}
