// Requests to the server, and what the browser keeps so that the server knows it again.

const NO_SERVER = "The page has lost its server; start `qroute app` again, and it will carry on.";
const STAY_MS = 30_000;

/** Its message is a sentence for the visitor. */
export class ServerError extends Error {
  /**
   * @param {string | undefined} sentence The server's; none if it did not answer.
   * @param {number | undefined} status
   */
  constructor(sentence, status) {
    super(sentence || NO_SERVER);
    this.isForgotten = status === 410;
    this.isPassing = !sentence || status === 503; // so it is worth asking again
  }
}

/**
 * The sentence for a request that failed. Any other error is a fault of the page's own, and is thrown on.
 * @param {unknown} error
 */
export function sentenceOf(error) {
  if (error instanceof ServerError) return error.message;
  throw error;
}

/**
 * A browser may refuse its storage altogether, and then nothing is kept.
 * @param {"localStorage" | "sessionStorage"} storage
 * @param {string} name
 */
export function stored(storage, name) {
  try {
    return JSON.parse(window[storage].getItem(`qroute ${name}`) ?? "null");
  } catch {
    return null;
  }
}

/**
 * @param {"localStorage" | "sessionStorage"} storage
 * @param {string} name
 * @param {unknown} value
 */
export function store(storage, name, value) {
  try {
    window[storage].setItem(`qroute ${name}`, JSON.stringify(value));
  } catch {
    // See `stored`.
  }
}

const newSecret = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

/** @type {string} Names this tab. A reload hands it on, so that its results are still there; a copy starts its own. */
export const VISIT = stored("sessionStorage", "visit") || newSecret();
/** @type {string} Names this browser, whose uploads are counted together. */
export const BROWSER = stored("localStorage", "browser") || newSecret();

/** Tells the server for as long as the page is open, so that its place is never given to another. */
export function holdVisit() {
  store("localStorage", "browser", BROWSER);
  store("sessionStorage", "visit", null);
  setInterval(() => post("stay", "{}"), STAY_MS);
  addEventListener("pagehide", () => {
    store("sessionStorage", "visit", VISIT);
    post("leave", "{}", { keepalive: true });
  });
}

/**
 * @param {string} action
 * @param {BodyInit} body
 * @param {RequestInit} [options]
 */
function post(action, body, options) {
  const headers = { "X-Qroute-Visit": VISIT };
  return fetch(`qroute/${action}`, { method: "POST", headers, body, ...options }).catch(() => null);
}

/**
 * @param {string} action
 * @param {object} asked
 * @throws {ServerError}
 */
async function send(action, asked) {
  const reply = await post(action, asked instanceof FormData ? asked : JSON.stringify(asked));
  if (!reply?.ok) throw new ServerError((await reply?.json().catch(() => null))?.error, reply?.status);
  return reply;
}

/** @returns {never} */
function cutOff() {
  throw new ServerError(undefined, undefined);
}

/**
 * @param {string} action
 * @param {object} asked
 * @returns {Promise<any>} The server's JSON.
 * @throws {ServerError}
 */
export async function ask(action, asked = {}) {
  return (await send(action, asked)).json().catch(cutOff);
}

/**
 * Saves the server's answer as a file.
 * @param {string} action
 * @param {object} asked
 * @param {string} name
 * @throws {ServerError}
 */
export async function download(action, asked, name) {
  const content = await (await send(action, asked)).blob().catch(cutOff);
  const href = URL.createObjectURL(new Blob([content])); // with no type, so that the name is kept as it is
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
