// A row for each solver. They are also the map's legend.

import { find, html, paragraphs, swatch } from "report/dom.js";
import { JobStatus } from "page/controls.js";
import { isAtWork } from "page/page.js";

/** @import { TownMap } from "report/town_map.js" */
/** @import { ComparePage, CompareState, Row } from "page/compare/board" */
/** @typedef {{ content: string, element: HTMLElement, status: JobStatus }} Item */

const TALLY_DOTS = 12;
const FOLDS = ["folds-warnings", "folds-about"];

/** @param {ComparePage} page */
export function runAgain(page) {
  const { seed, story } = page.state.link;
  let drawn = seed;
  while (drawn === seed) drawn = String(Math.floor(Math.random() * 1e6));
  page.change({ seed: drawn, story });
}

/**
 * Details close when the link changes.
 * @param {ComparePage["state"]} state
 */
function openedRows({ choices, framing }) {
  return choices.opened?.at === framing ? choices.opened.ids : [];
}

export class Rows {
  #list = find("#rows");
  /** @type {Map<string, Item>} */
  #items = new Map();

  /**
   * @param {ComparePage} page
   * @param {TownMap} townMap
   */
  constructor(page, townMap) {
    this.page = page;
    this.townMap = townMap;
    new ResizeObserver(() => this.#fit()).observe(find("#board .scrolls"));
  }

  /**
   * A row is rebuilt only when more than its progress changes, so that no press or focus is lost to a redraw.
   * @param {CompareState} state
   */
  draw(state) {
    const { rows, bestWord } = state.news;
    const list = this.#list;
    const opened = openedRows(state);
    const before = this.#items;
    this.#items = new Map();
    rows.forEach((row, at) => {
      const content = JSON.stringify({ ...row, job: [row.job?.key, row.job?.state] });
      const old = before.get(row.id);
      const item = old?.content === content ? old : { content, ...this.#build(row, bestWord) };
      this.#items.set(row.id, item);
      if (old && old !== item) old.element.replaceWith(item.element);
      if (list.children[at] !== item.element) list.insertBefore(item.element, list.children[at]);
      if (row.job) item.status.show(row.job);
      item.element.classList.toggle("opened", opened.includes(row.id));
      item.element.querySelector(".details")?.setAttribute("aria-expanded", String(opened.includes(row.id)));
    });
    while (list.children.length > rows.length) list.lastChild?.remove();
    this.#fit();
  }

  /** To keep every row in view, first their warnings and then their descriptions are folded under Details. */
  #fit() {
    const list = this.#list;
    const room = find("#board .scrolls");
    if (list.querySelector(".opened")) return; // the visitor is reading one, so nothing may move
    list.classList.remove(...FOLDS);
    for (const fold of FOLDS) {
      if (list.offsetTop + list.offsetHeight - room.offsetTop > room.clientHeight) list.classList.add(fold);
    }
  }

  /**
   * @param {Row} row
   * @param {string | null} bestWord
   */
  #build(row, bestWord) {
    const { routes } = this.townMap;
    const status = new JobStatus(this.page, row.title);
    const cutShort = row.cutShort ?? (row.job?.state === "stopped" && "Stopped");
    const element = html(
      "li.entry",
      { onmouseenter: () => routes.emphasise(row.id), onmouseleave: () => routes.emphasise(null) },
      html(
        "div.row-title",
        swatch(row.colour),
        html("b", { title: row.about }, row.title),
        cutShort && html("span.cut-short", cutShort),
        !row.isBaseline && this.#buttons(row),
      ),
      html("p.soft.about", row.about),
      row.figures ? figures(row.figures, row) : row.job && status.element,
      row.work && html("p.soft.work", row.work),
      row.cutShort && this.#unfinished(row),
      row.tally && row.tally.length > 1 && tally(row.tally, bestWord),
      paragraphs([row.fault, ...(row.warnings ?? [])], "p.notice"),
      row.notes && html("div.notes", paragraphs(row.notes, "p.soft")),
    );
    Object.assign(element.dataset, { id: row.id, state: row.job?.state ?? "" });
    return { element, status };
  }

  /**
   * A result that was paid for is never solved over, so trying again draws a new seed and leaves it for Back.
   * @param {Row} row
   */
  #unfinished({ job, route }) {
    if (!job || !(job.isPaid || job.wasStopped)) return null;
    const onclick = () => (job.isPaid ? runAgain(this.page) : this.page.act("start", { job: job.key }));
    const words = job.message || (route ? "This is its best route so far." : "It ended before it found a route.");
    return html("div.status-line", html("p.soft", words), html("button", { onclick }, "Try again"));
  }

  /** @param {Row} row */
  #buttons({ id, title, job, notes, warnings = [] }) {
    const { page } = this;
    const stop = () => page.act("stop", { job: job?.key });
    const remove = () => page.change({ solvers: page.state.news?.entries.filter((entry) => entry !== id).join() });
    const toggle = () => {
      const ids = openedRows(page.state);
      page.choose({
        opened: { at: page.state.framing, ids: ids.includes(id) ? ids.filter((each) => each !== id) : [...ids, id] },
      });
    };
    const warningCount =
      warnings.length > 0 && html("i.warning-count", { title: warnings.join("\n") }, `${warnings.length} !`);
    return html(
      "span.row-buttons",
      job && isAtWork(job) && html("button.quiet", { ariaLabel: `Stop ${title}`, onclick: stop }, "Stop"),
      notes &&
        html("button.quiet.details", { ariaLabel: `Details of ${title}`, onclick: toggle }, warningCount, "Details"),
      html("button.quiet", { ariaLabel: `Remove ${title}`, title: "Remove", onclick: remove }, "×"),
    );
  }
}

/**
 * @param {string[]} cells The second is the gap.
 * @param {Row} row
 */
function figures(cells, { isBest, cutShort }) {
  const verdict = isBest === false ? "missed" : isBest && !cutShort ? "best" : "plain";
  return html(
    "div.figures",
    cells.map((cell, at) => html("span", { className: at === 1 ? verdict : "" }, cell)),
  );
}

/**
 * @param {boolean[]} outcomes Whether each seed's run found the best route.
 * @param {string | null} bestWord
 */
function tally(outcomes, bestWord) {
  const dots = outcomes.slice(-TALLY_DOTS).map((isBest) => html(isBest ? "i.best" : "i.missed"));
  return html("p.soft.tally", dots, `The ${bestWord} in ${outcomes.filter(Boolean).length} of ${outcomes.length} runs`);
}
