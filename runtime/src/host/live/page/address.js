// Keeps the page's choices in its address, as in `#price=4&read.dates=dmy&pin.=1&pin.price=3`.

/**
 * @typedef {object} Scenario
 * @property {Record<string, string>} settings The parameters that have been changed.
 * @property {Record<string, string>} reading
 * @property {[number, string][]} files The number and the name of each upload.
 *
 * @typedef {{scenario: Scenario, pinned: Scenario | null, pin: string}} Choices `pin` is new for each pinning.
 */

/** Browsers refuse to change the address many times a second. */
const DELAY_MS = 150;
const PINNED = "pin.";
let timer = 0;

/** @returns {Choices} */
export function readAddress() {
  const pairs = [...new URLSearchParams(location.hash.slice(1))];
  const pin = new Map(pairs).get(PINNED) ?? "";
  return { scenario: scenarioOf(pairs), pinned: pin ? scenarioOf(under(PINNED, pairs)) : null, pin };
}

/** @param {Choices} choices */
export function writeAddress({ scenario, pinned, pin }) {
  const pairs = [...pairsOf(scenario, ""), ...(pinned ? [[PINNED, pin], ...pairsOf(pinned, PINNED)] : [])];
  const fragment = pairs.length > 0 ? `#${new URLSearchParams(pairs).toString()}` : "";
  clearTimeout(timer);
  timer = window.setTimeout(() => history.replaceState(null, "", location.pathname + fragment), DELAY_MS);
}

/**
 * A copy of a record. It has no prototype, since a parameter may be called `constructor`.
 * @param {Iterable<[string, string]>} entries
 * @returns {Record<string, string>}
 */
export function recordOf(entries) {
  return Object.setPrototypeOf(Object.fromEntries(entries), null);
}

/**
 * @param {Scenario} scenario
 * @returns {Scenario}
 */
export function copyOf({ settings, reading, files }) {
  return { settings: recordOf(Object.entries(settings)), reading: { ...reading }, files: [...files] };
}

/**
 * @param {[string, string][]} pairs
 * @returns {Scenario}
 */
function scenarioOf(pairs) {
  return {
    settings: recordOf(pairs.filter(([key]) => key !== "" && !key.includes("."))),
    reading: recordOf(under("read.", pairs)),
    files: under("file.", pairs).flatMap(([key, name]) =>
      /^\d{1,15}$/.test(key) ? [[Number(key), name]] : [],
    ),
  };
}

/**
 * @param {string} prefix
 * @param {[string, string][]} pairs
 * @returns {[string, string][]}
 */
function under(prefix, pairs) {
  return pairs.flatMap(([key, value]) => (key.startsWith(prefix) ? [[key.slice(prefix.length), value]] : []));
}

/**
 * @param {Scenario} scenario
 * @param {string} prefix
 */
function pairsOf({ settings, reading, files }, prefix) {
  return [
    ...Object.entries(settings).map(([name, value]) => [prefix + name, value]),
    ...Object.entries(reading).map(([name, value]) => [`${prefix}read.${name}`, value]),
    ...files.map(([number, name]) => [`${prefix}file.${number}`, name]),
  ];
}
