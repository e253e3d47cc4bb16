// The page's one state, and the only ways to change it. Everything on the screen is drawn from it.
// This document is a frame in Streamlit's page, so the address and the history are its parent's.

import { Town } from "report/lines.js";
import { ServerError, ask, sentenceOf, store, stored } from "page/server.js";

/** @import { Link, News, Site } from "page/protocol" */

/**
 * @template [ViewNews={}], [Choices={}]
 * @typedef {object} State
 * @property {Link} link The address bar. It holds all that can be shared, and is ahead of `news` while that loads.
 * @property {boolean} isLoading
 * @property {(News & ViewNews) | null} news What the server last said of the open view.
 * @property {Map<string, any>} parts The large parts of the news, by key.
 * @property {Town | null} town The streets of the news's town, once they have come.
 * @property {{ when: Framing }} framing A new object whenever news of a new link comes.
 * @property {Partial<Choices>} choices What the visitor chose in the view, and no link holds.
 * @property {string} fault Why the last request failed.
 * @property {string} notice An outcome, shown until it is dismissed or the link changes.
 * @property {{ status: string, isBusy: boolean }} adding How adding a town is going.
 * @property {string[]} dismissed The keys of paid jobs that the visitor needs no reminder of.
 */
/** @typedef {"always" | "ifHidden" | "ifNew" | "never"} Framing When the map should move to show the link's places. */
/**
 * @template ViewNews, [Choices={}]
 * @typedef {State<ViewNews, Choices> & { news: News & ViewNews }} ViewState The state while a view is drawn.
 */
/**
 * What the `mount` function of a view's view.js returns.
 * @template ViewNews, [Choices={}]
 * @typedef {object} View
 * @property {(state: ViewState<ViewNews, Choices>) => void} draw Called at every change of the state.
 * @property {() => void} [leave] Called when another view opens. It ends animations.
 * @property {HTMLElement[]} [buttons] For the header.
 * @property {import("report/town_map.js").TownMap} [townMap] Its main map, for tests.
 */

const RETRY_MS = 2000;

/** @template [ViewNews={}], [Choices={}] */
export class Page {
  /** @type {State<ViewNews, Choices>} */
  state = {
    link: readAddress(),
    isLoading: true,
    news: null,
    parts: new Map(),
    town: null,
    framing: { when: "never" },
    choices: {},
    fault: "",
    notice: "",
    adding: { status: "", isBusy: false },
    dismissed: [],
  };
  /** @type {((state: State<ViewNews, Choices>) => void)[]} */
  #drawers = [];
  #turn = 0; // whatever answers an earlier turn is dropped, so the last click always wins
  #following = 0;
  #streetsKey = "";
  /** @type {{ before: Link, wasPushed: boolean, isUndone?: boolean } | null} */
  #lastStep = null;

  /** @param {Site} site */
  constructor(site) {
    this.site = site;
    parent.addEventListener("popstate", () => {
      this.#load(this.#lastStep?.isUndone ? "never" : "always");
      this.#lastStep = null;
    });
  }

  start() {
    return this.#load("always");
  }

  /** @param {(state: State<ViewNews, Choices>) => void} draw Called at every change. */
  watch(draw) {
    this.#drawers.push(draw);
  }

  /** @param {Partial<State<ViewNews, Choices>>} changes */
  set(changes) {
    this.state = { ...this.state, ...changes };
    for (const draw of this.#drawers) draw(this.state);
  }

  /** @param {Partial<Choices>} choices */
  choose(choices) {
    this.set({ choices: { ...this.state.choices, ...choices } });
  }

  /** @param {Link} link */
  viewOf(link) {
    return Object.hasOwn(this.site.views, link.view) ? link.view : this.site.defaultView;
  }

  /**
   * Changes part of the link. Null removes a key.
   * @param {Record<string, string | null | undefined>} changes
   * @param {{ frame?: Framing, replace?: boolean }} [options] As for `open`.
   */
  change(changes, options) {
    return this.open({ ...this.state.link, story: null, ...changes }, options);
  }

  /**
   * @param {Record<string, string | null | undefined>} link
   * @param {{ frame?: Framing, replace?: boolean }} options With `replace`, Back skips the present link.
   */
  open(link, { frame = "ifNew", replace = false } = {}) {
    const before = this.state.link;
    // Half a trip is no place for Back to return to.
    const wasPushed = !replace && !Object.values(before).includes("");
    this.#lastStep = { before, wasPushed };
    writeAddress(link, wasPushed ? "pushState" : "replaceState");
    return this.#load(frame);
  }

  /** @param {string} town */
  openTown(town) {
    const places = (this.state.news?.placeKeys ?? []).map((key) => [key, null]);
    return this.change({ ...Object.fromEntries(places), town }, { frame: "always" });
  }

  /** Takes back the last change of the link. */
  undo() {
    const step = this.#lastStep;
    if (!step) return;
    step.isUndone = true;
    if (step.wasPushed) parent.history.back();
    else this.open(step.before, { frame: "never", replace: true });
  }

  /** Asks the server for the same link again. */
  reload() {
    return this.#load("always");
  }

  /**
   * For an action that may start or stop a job, or otherwise change the news. A failure is shown.
   * @param {string} action
   * @param {object} [asked]
   */
  async act(action, asked) {
    const turn = this.#turn;
    try {
      await ask(action, asked);
      if (turn === this.#turn) await this.#follow(-1);
    } catch (error) {
      this.#recover(error, turn, "never");
    }
  }

  /** @param {Framing} when */
  async #load(when) {
    const turn = (this.#turn = Math.max(this.#turn + 1, Date.now())); // a reload's turns must come later too
    const link = readAddress();
    const view = this.viewOf(link);
    const isOtherView = view !== this.viewOf(this.state.link);
    this.set({ link, isLoading: true, notice: "", ...(isOtherView && { news: null, choices: {} }) });
    try {
      /** @type {News & ViewNews} */
      const news = await ask(view, { link, turn, uploads: rememberedUploads() });
      if (turn !== this.#turn) return;
      const isOtherTown = news.town.key !== this.#streetsKey;
      writeAddress(news.link, "replaceState");
      rememberUploads(news.towns);
      this.set({
        link: news.link,
        isLoading: false,
        fault: "",
        news,
        parts: this.#partsOf(news),
        town: isOtherTown ? null : this.state.town,
        framing: { when: isOtherTown || !this.state.news ? "always" : when },
      });
      if (isOtherTown) this.#loadStreets(news.town.key);
      this.#follow(news.version).catch((error) => this.#recover(error, turn, "never"));
    } catch (error) {
      this.#recover(error, turn, when);
    }
  }

  /**
   * A part that the page has already stays the same object, so that it is not drawn again.
   * @param {News} news
   */
  #partsOf({ parts = {} }) {
    return new Map(Object.entries(parts).map(([key, part]) => [key, this.state.parts.get(key) ?? part]));
  }

  /** @param {string} key */
  async #loadStreets(key) {
    this.#streetsKey = key;
    try {
      const streets = await ask("streets");
      if (key !== this.#streetsKey) return;
      if (streets.key === key) this.set({ town: new Town(streets) });
      else this.#streetsKey = ""; // the server has moved on, and its next news asks again
    } catch (error) {
      this.#streetsKey = "";
      this.#recover(error, this.#turn, "never");
    }
  }

  /**
   * Asks for news until every job has ended.
   * @param {number} version The server answers at once unless this is its own.
   */
  async #follow(version) {
    const turn = this.#turn;
    const following = ++this.#following;
    for (let isPending = true; isPending;) {
      /** @type {News & ViewNews} */
      const fresh = await ask("news", { version, known: [...this.state.parts.keys()] });
      if (turn !== this.#turn || following !== this.#following || this.state.isLoading) return;
      const added = Object.entries(fresh.parts ?? {});
      const parts = added.length ? new Map([...this.state.parts, ...added]) : this.state.parts;
      this.set({ news: { ...this.state.news, ...fresh }, parts, fault: "" });
      version = fresh.version;
      isPending = fresh.isBusy || fresh.paidElsewhere.some(isAtWork);
    }
  }

  /**
   * @param {unknown} error
   * @param {number} turn
   * @param {Framing} when
   */
  #recover(error, turn, when) {
    const fault = sentenceOf(error);
    if (turn !== this.#turn || !(error instanceof ServerError)) return;
    if (error.isForgotten) {
      this.#load(when);
      return;
    }
    this.set({ fault, isLoading: false });
    if (error.isPassing) setTimeout(() => turn === this.#turn && this.#load(when), RETRY_MS);
  }
}

/** @param {import("page/protocol").Job} job */
export function isAtWork({ state }) {
  return state === "waiting" || state === "running";
}

/**
 * Wraps a function that draws part of the page, so that it runs only when an argument is not what it was.
 * @template {unknown[]} Values
 * @param {(...values: Values) => unknown} draw
 * @returns {(...values: Values) => void}
 */
export function whenChanged(draw) {
  /** @type {Values | null} */
  let drawn = null;
  return (...values) => {
    if (drawn && values.every((value, at) => value === drawn?.[at])) return;
    drawn = values;
    draw(...values);
  };
}

/**
 * As `whenChanged`, for plain data that each piece of news brings afresh.
 * @template {unknown[]} Values
 * @param {(...values: Values) => unknown} draw
 * @returns {(...values: Values) => void}
 */
export function whenDifferent(draw) {
  let drawn = "";
  return (...values) => {
    const content = JSON.stringify(values);
    if (content === drawn) return;
    drawn = content;
    draw(...values);
  };
}

function readAddress() {
  return Object.fromEntries(new URLSearchParams(parent.location.search));
}

/**
 * @param {Record<string, string | null | undefined>} link
 * @param {"pushState" | "replaceState"} method
 */
function writeAddress(link, method) {
  const query = new URLSearchParams();
  for (const [key, value] of Object.entries(link)) if (typeof value === "string") query.set(key, value);
  parent.history[method](null, "", `?${query}`.replaceAll("%2C", ",").replaceAll("%3A", ":"));
}

/** An upload is listed only in the browsers that have opened it. */
function rememberedUploads() {
  return Object.keys(stored("localStorage", "uploads") ?? {});
}

/** @param {Record<string, string>} towns Those that the server lists. It leaves out uploads that are gone. */
function rememberUploads(towns) {
  const uploads = Object.entries(towns).filter(([name]) => name.startsWith("upload-"));
  store("localStorage", "uploads", Object.fromEntries(uploads));
}
