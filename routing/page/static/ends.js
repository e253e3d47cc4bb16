// Choosing a trip's two ends, which a link holds as `from` and `to`: on the map, or in boxes that suggest streets.

import { fill, html } from "report/dom.js";
import { pointText } from "page/maps.js";
import { ask } from "page/server.js";

/** @import { Point } from "report/scene" */
/** @import { TownMap } from "report/town_map.js" */
/** @import { Page, ViewState } from "page/page.js" */
/** @typedef {{ text: string, name: string, point: Point | null }} End As typed, as it is shown, and where it is. */
/** @typedef {{ ends: End[] }} TripNews */

export const END_KEYS = ["from", "to"];
export const DOUBLE_CLICK_MS = 280;
const LONGEST_TEXT = 2000;

/**
 * Whether the news is of the link's town and ends. It is not while a new trip loads, or after that has failed.
 * @param {ViewState<TripNews, any>} state
 */
export function isCurrent({ link, news }) {
  return ["town", ...END_KEYS].every((key) => link[key] === news.link[key]);
}

/**
 * The link's ends. Until the server has placed a new one, a clicked end stands where it was clicked.
 * @param {ViewState<TripNews, any>} state
 * @returns {End[]}
 */
export function endsOf({ link, news }) {
  return END_KEYS.map((key) => {
    const text = link[key] ?? "";
    const known = link.town === news.link.town && news.ends.find((end) => end.text === text);
    const clicked = text.match(/^(-?[\d.]+), (-?[\d.]+)$/);
    return known || { text, name: text, point: clicked && [Number(clicked[1]), Number(clicked[2])] };
  });
}

export class PlaceBox {
  #shown = "";
  #isEdited = false; // what the visitor is still typing is left alone
  #isPlaced = false;
  #active = -1;

  /**
   * @param {HTMLInputElement} input It needs an id.
   * @param {(text: string) => void} onChoose
   */
  constructor(input, onChoose) {
    this.input = input;
    this.onChoose = onChoose;
    this.list = html("ul.suggestions", { id: `${input.id}-suggestions`, role: "listbox", hidden: true, tabIndex: -1 });
    input.after(this.list);
    Object.assign(input, { role: "combobox", ariaAutoComplete: "list", ariaExpanded: false });
    Object.assign(input, { autocomplete: "off", spellcheck: false, maxLength: LONGEST_TEXT });
    input.setAttribute("aria-controls", this.list.id);
    input.onfocus = () => input.select();
    input.oninput = () => this.#suggest();
    input.onkeydown = (event) => this.#press(event);
    input.onblur = () => this.#finish(input.value !== this.#shown ? input.value : null);
    this.list.onmousedown = (event) => event.preventDefault(); // or the box would lose the focus first
  }

  /** @param {End} end */
  show({ text, name, point }) {
    this.#shown = name;
    this.#isPlaced = Boolean(point);
    this.input.title = text;
    if (!this.#isEdited && this.input.value !== name) this.input.value = name;
  }

  /** @param {string | null} chosen Null keeps the end as it was. */
  #finish(chosen) {
    this.#offer([]);
    this.#isEdited = false;
    if (chosen === null) this.input.value = this.#shown;
    else this.onChoose(chosen.trim());
  }

  async #suggest() {
    const text = this.input.value;
    this.#isEdited = true;
    this.#activate(-1);
    const names = text.trim() ? await ask("suggestions", { text }).catch(() => []) : [];
    if (this.#isEdited && text === this.input.value) this.#offer(names);
  }

  /** @param {string[]} names */
  #offer(names) {
    const { list } = this;
    fill(
      list,
      names.map((name, at) =>
        html("li", { id: `${list.id}-${at}`, role: "option", onclick: () => this.#finish(name) }, name),
      ),
    );
    list.hidden = !names.length;
    this.input.ariaExpanded = String(names.length > 0);
    this.#activate(-1);
  }

  /** @param {number} active */
  #activate(active) {
    this.#active = active;
    [...this.list.children].forEach((option, at) => (option.ariaSelected = String(at === active)));
    this.input.setAttribute("aria-activedescendant", this.list.children[active]?.id ?? "");
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    if (event.isComposing) return;
    const count = this.list.children.length;
    const highlighted = this.list.children[this.#active]?.textContent;
    // An end that was not found is looked for again.
    const typed = this.#isEdited || (this.input.value && !this.#isPlaced) ? this.input.value : null;
    if (event.key === "Tab" && highlighted) this.#finish(highlighted);
    if (event.key === "ArrowDown" && count) this.#activate((this.#active + 1) % count);
    else if (event.key === "ArrowUp" && count) this.#activate((Math.max(this.#active, 0) + count - 1) % count);
    else if (event.key === "Enter") this.#finish(highlighted ?? typed);
    else if (event.key === "Escape") this.#finish(null);
    else return;
    event.preventDefault();
  }
}

/**
 * For a map's `onMovePin`.
 * @param {Page<any, any>} page
 * @returns {(end: number, place: L.LatLng) => void}
 */
export function movesEnd(page) {
  return (end, place) => page.change({ [END_KEYS[end]]: pointText(place) });
}

/** Two clicks choose a trip. A double click zooms, and moves neither end. */
export class TripClicks {
  /** @type {{ finish: () => void, timer: number } | null} A click that would wipe out a trip, until it is sure. */
  pending = null;
  #hasActed = false;

  /**
   * @param {Page<any, any>} page Its news must hold `ends`.
   * @param {TownMap} townMap
   * @param {() => boolean} isChoosing Whether a click now means an end.
   */
  constructor(page, townMap, isChoosing = () => true) {
    this.page = page;
    townMap.map.on("click", ({ latlng, originalEvent }) => {
      if (originalEvent?.detail > 1) return;
      this.#hasActed = isChoosing();
      if (this.#hasActed) this.#click(pointText(latlng));
    });
    townMap.map.on("dblclick", () => {
      if (this.pending) this.#cancel();
      else if (this.#hasActed) page.undo();
      this.#hasActed = false;
    });
  }

  /** @param {string} point */
  #click(point) {
    this.pending?.finish();
    const { page } = this;
    const { news } = page.state;
    if (!news) return;
    const missing = endsOf({ ...page.state, news }).findIndex((end) => !end.point);
    if (missing >= 0) {
      page.change({ [END_KEYS[missing]]: point }, { frame: "ifHidden" });
      return;
    }
    const finish = () => {
      this.#cancel();
      page.change({ from: point, to: "" });
    };
    this.pending = { finish, timer: setTimeout(finish, DOUBLE_CLICK_MS) };
  }

  #cancel() {
    clearTimeout(this.pending?.timer);
    this.pending = null;
  }
}
