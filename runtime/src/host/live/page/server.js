// Talks to the server. The types here mirror its replies.

/**
 * @typedef {object} Control
 * @property {string} name
 * @property {string} help
 * @property {boolean} is_number
 * @property {boolean} is_whole
 * @property {string} value
 * @property {[number, number, number | null] | null} range
 * @property {string[] | null} choices
 *
 * @typedef {object} Model
 * @property {number} revision
 * @property {string} name
 * @property {{text: string, parameters: Control[], reads_input: boolean, columns: string[]} | null} program
 * @property {string[]} files
 * @property {Record<string, string>} reading
 * @property {number} largest_upload
 *
 * @typedef {object} Notice
 * @property {"error" | "warning" | "note"} level
 * @property {string} message
 * @property {string | null} [place]
 * @property {string | null} [hint]
 * @property {string | null} [source]
 *
 * @typedef {{page: number, pages: number, shown: {start: number, end: number}, rows: number}} Paging
 * @typedef {{markup: string, paging: [number, Paging] | null}} Block
 *
 * @typedef {object} Reply
 * @property {Block[] | null} blocks
 * @property {Notice[]} notices
 * @property {string | null} command
 * @property {Record<string, string | null>} readings
 * @property {string[]} tables
 * @property {string[]} results
 * @property {string[]} rows
 * @property {string | null} usual_row
 * @property {number | null} solved
 */

/** A run that is younger than this may finish, so that figures follow a slider while it is being dragged. */
const GRACE_MS = 40;
/** A run that takes longer than this is announced, with a way to cancel it. */
const NOTICEABLE_MS = 300;

export const STOPPED = "the program behind this page has stopped; start it again, and use its new address";

/**
 * Gets `name`, or posts `body` to it. A refusal is thrown, with the server's reason.
 * @param {string} name
 * @param {object} [body]
 * @param {AbortSignal} [signal]
 */
export async function request(name, body, signal) {
  const sent = body && { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) };
  const response = await fetch(name, { ...sent, signal: signal ?? null }).catch(() => {
    throw new Error(body instanceof Blob ? "it could not be read, or the program has stopped" : STOPPED);
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/** @param {unknown} error */
export function reasonOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/** Has at most one run under way. The server cancels a run when its request is aborted. */
export class Runner {
  /** @type {{control: AbortController, start: number} | null} */
  #current = null;
  /** @type {(() => void) | null} */
  #next = null;
  #timer = 0;
  #bar;

  /** @param {HTMLElement} bar Holds a text and a button, which tell of a slow run. */
  constructor(bar) {
    this.#bar = bar;
  }

  /**
   * @param {object} question
   * @param {(reply: Reply | null, failure?: string) => void} show Gets no reply if the run is cancelled or lost.
   */
  run(question, show) {
    const age = this.#current ? performance.now() - this.#current.start : GRACE_MS;
    this.#next = () => void this.#start(question, show);
    clearTimeout(this.#timer);
    if (age >= GRACE_MS) this.#next();
    else this.#timer = window.setTimeout(this.#next, GRACE_MS - age);
  }

  stop() {
    clearTimeout(this.#timer);
    this.#current?.control.abort();
    this.#current = this.#next = null;
    this.#bar.hidden = true;
  }

  /**
   * @param {object} question
   * @param {(reply: Reply | null, failure?: string) => void} show
   */
  async #start(question, show) {
    const wasSlow = !this.#bar.hidden && this.#current !== null;
    this.stop();
    const control = new AbortController();
    this.#current = { control, start: performance.now() };
    const cancel = () => {
      this.stop();
      show(null);
      this.#say("Cancelled.", "Run again", () => this.run(question, show));
    };
    const announce = () => this.#say("Working…", "Cancel", cancel);
    if (wasSlow) announce();
    else this.#timer = window.setTimeout(announce, NOTICEABLE_MS);

    /** @type {[Reply | null, string?]} */
    const outcome = await request("run", question, control.signal)
      .then(async (response) => /** @type {[Reply]} */ ([await response.json()]))
      .catch((error) => [null, reasonOf(error)]);
    if (control.signal.aborted) return;
    const next = this.#next;
    this.stop();
    next?.();
    show(...outcome);
  }

  /**
   * @param {string} text
   * @param {string} action
   * @param {() => void} onclick
   */
  #say(text, action, onclick) {
    const [label, button] = this.#bar.children;
    Object.assign(label ?? {}, { textContent: text });
    Object.assign(button ?? {}, { textContent: action, onclick });
    this.#bar.hidden = false;
  }
}
