// Talking to the server, and keeping the address bar. The address holds all that the visitor has chosen.
// This document is a frame in Streamlit's page, so the address and the history are its parent's.

const NO_SERVER = "The page has lost its server; start `qroute app` again, and it will carry on.";
const RETRY_MS = 2000;

// A reload hands the visit on, so that its results are still there. A copy of the tab starts its own.
const VISIT = stored("sessionStorage", "visit") || crypto.getRandomValues(new Uint32Array(4)).join("-");
store("sessionStorage", "visit", null);
addEventListener("pagehide", () => store("sessionStorage", "visit", VISIT));

// A browser may refuse its storage altogether.
function stored(storage, name) {
  try {
    return JSON.parse(window[storage].getItem(`qroute ${name}`));
  } catch {
    return null;
  }
}

function store(storage, name, value) {
  try {
    window[storage].setItem(`qroute ${name}`, JSON.stringify(value));
  } catch {}
}

const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

// Throws an Error whose message is a sentence for the visitor.
async function send(action, asked = {}) {
  const body = asked instanceof FormData ? asked : JSON.stringify(asked);
  const reply = await fetch(`qroute/${action}`, { method: "POST", headers: { "X-Qroute-Visit": VISIT }, body }).catch(() => null);
  if (reply?.ok) return reply;
  const message = (await reply?.json().catch(() => null))?.error;
  if (reply?.status === 410) dispatchEvent(new Event("visitforgotten"));
  throw Object.assign(new Error(message || NO_SERVER), { isLost: !message });
}

async function ask(action, asked) {
  return (await send(action, asked)).json();
}

class Session {
  // `onBoard(board, routes, {isNew, reframe})` draws what the server says; `onFault(sentence)` says why it cannot.
  constructor({ onBoard, onFault }) {
    this.onBoard = onBoard;
    this.onFault = onFault;
    this.board = null;
    this.routes = new Map();
    this.turn = 0;
    parent.addEventListener("popstate", () => this.load({ reframe: !this.isUndoing }));
    addEventListener("visitforgotten", () => this.load());
  }

  get link() {
    return Object.fromEntries(new URLSearchParams(parent.location.search));
  }

  // Changes part of the link; null removes a key. Half a trip is no place for Back to return to.
  change(changes, options) {
    this.open({ ...this.link, story: null, ...changes }, options);
  }

  open(link, options) {
    const before = this.link, wasHalf = "from" in before && !(before.from && before.to);
    this.lastStep = { before, wasPushed: !wasHalf };
    this.write(link, wasHalf ? "replaceState" : "pushState");
    this.load(options);
  }

  undo() {
    this.isUndoing = this.lastStep.wasPushed;
    if (this.isUndoing) return parent.history.back();
    this.write(this.lastStep.before, "replaceState");
    this.load();
  }

  write(link, method) {
    const query = new URLSearchParams(Object.entries(link).filter(([, value]) => value !== null && value !== undefined));
    parent.history[method](null, "", `?${query}`.replaceAll("%2C", ",").replaceAll("%3A", ":"));
  }

  // Each load is a new turn. Whatever answers an earlier one is dropped, so the last click always wins.
  async load({ reframe = false } = {}) {
    const turn = (this.turn = Math.max(this.turn + 1, Date.now()));
    this.isUndoing = false;
    document.body.ariaBusy = true;
    try {
      const board = await ask("compare", { link: this.link, turn, knownRoutes: [] });
      if (turn !== this.turn) return;
      this.write(board.link, "replaceState");
      this.routes = new Map();
      this.show(board, { isNew: true, reframe });
      this.follow();
    } catch (error) {
      this.recover(error, turn, { reframe });
    }
  }

  // Asks for news until every run has ended.
  async follow() {
    const { turn } = this, follower = (this.follower = {});
    try {
      do {
        const board = await ask("news", { version: this.board.version, knownRoutes: [...this.routes.keys()] });
        if (turn !== this.turn || follower !== this.follower) return;
        this.show(board, { isNew: false });
      } while (this.board.isBusy);
    } catch (error) {
      this.recover(error, turn);
    }
  }

  async act(action, asked) {
    const { turn } = this;
    try {
      await send(action, asked);
      if (turn === this.turn) this.follow();
    } catch (error) {
      this.recover(error, turn);
    }
  }

  show(board, options) {
    document.body.ariaBusy = false;
    this.board = board;
    for (const [key, route] of Object.entries(board.routes)) this.routes.set(key, route);
    this.onBoard(board, this.routes, options);
  }

  async recover(error, turn, options) {
    if (!("isLost" in error)) throw error;
    if (turn !== this.turn) return;
    document.body.ariaBusy = false;
    this.onFault(error.message);
    if (!error.isLost) return;
    await pause(RETRY_MS);
    if (turn === this.turn) this.load(options);
  }
}
