// The map and the tabs above it. A tab opens beside the map, never below it, and shows one solver: its subject.

import { fill, find, html, paragraphs, swatch } from "report/dom.js";
import { Recording } from "report/replay.js";
import { TripClicks, endsOf, movesEnd } from "page/ends.js";
import { keepInStep, makeMap } from "page/maps.js";
import { isAtWork, whenChanged, whenDifferent } from "page/page.js";
import { ask, sentenceOf } from "page/server.js";
import { Camera } from "page/compare/camera.js";
import { TABS, subjectsOf } from "page/compare/tabs.js";

/** @import { Route } from "report/scene" */
/** @import { Town } from "report/lines.js" */
/** @import { TownMap } from "report/town_map.js" */
/** @import { ComparePage, CompareState, Row, SolveLesson } from "page/compare/board" */
/** @import { Lesson, Tab } from "page/compare/tabs.js" */

/** @param {ComparePage["state"]} state */
const tabOf = (state) => state.choices.tab ?? "routes";

/**
 * @param {CompareState} state
 * @param {Row[]} rows
 * @returns {Route[]}
 */
function routesOf({ parts }, rows) {
  return rows.flatMap(({ id, colour, route }) => (route ? [{ ...parts.get(route), id, colour }] : []));
}

export class Stage {
  /** @type {Map<string, { job: string | undefined, answer: any }>} The server's answers about the present rows. */
  fetched = new Map();
  /** @type {{ townMap: TownMap, align: () => void } | null} The second map, once a tab has needed it. */
  #beside = null;
  /** @type {{ key: string, town: Town | null, opening: AbortController } | null} */
  #open = null;
  #subjectChooser = html("select", { ariaLabel: "Solver shown" });
  #pieceChooser = html("select", { ariaLabel: "Piece shown" });
  #choosers = html("div.choosers", this.#subjectChooser, this.#pieceChooser);
  #listSubjects = whenDifferent((/** @type {string[][]} */ rows) =>
    fill(
      this.#subjectChooser,
      rows.map(([value, title]) => html("option", { value }, title)),
    ),
  );
  #showHint = whenChanged((/** @type {string} */ hint) => this.townMap.say(hint));
  #showTab = whenChanged((/** @type {string} */ name) => this.#layOut(name));

  /** @param {ComparePage} page */
  constructor(page) {
    this.page = page;
    /** @type {TownMap} */
    this.townMap = makeMap(find("#main-map .map"), { onMovePin: movesEnd(page) });
    this.camera = new Camera(this.townMap);
    // In the other tabs a click points at something, and must not end the trip.
    this.clicks = new TripClicks(page, this.townMap, () => tabOf(page.state) === "routes");
    this.#subjectChooser.onchange = () => page.choose({ row: this.#subjectChooser.value });
    const buttons = Object.entries(TABS).map(([tab, { title, step }]) =>
      html(
        "button",
        { id: `tab-${tab}`, role: "tab", onclick: () => page.choose({ tab }) },
        step && html("i", { ariaHidden: true }, String(step)),
        title,
      ),
    );
    fill(find("#tabs"), buttons).onkeydown = ({ key }) => {
      const names = Object.keys(TABS);
      const move = { ArrowLeft: names.length - 1, ArrowRight: 1 }[key];
      if (!move) return;
      page.choose({ tab: names[(names.indexOf(tabOf(page.state)) + move) % names.length] });
      find(`#tab-${tabOf(page.state)}`).focus();
    };
  }

  /** @param {CompareState} state */
  draw(state) {
    const name = tabOf(state);
    const [origin, destination] = endsOf(state).map((end) => end.point);
    const isChoosing = name === "routes" && !(origin && destination);
    this.#showTab(name);
    this.townMap.setTown(state.town);
    this.townMap.pins.show([origin, destination]);
    this.camera.follow(state, routesOf(state, state.news.rows));
    this.#showHint(isChoosing && !state.isLoading ? `Click the ${origin ? "destination" : "origin"}` : "");
    find("#invitation").hidden = name !== "routes" || isChoosing;
    this.#drawLesson(state, name);
  }

  /** Ends whatever the open tab has started. */
  close() {
    this.#open?.opening.abort();
    this.#open = null;
    this.townMap.setPicture(null);
    this.townMap.highlight.setPaint(null);
    for (const label of document.querySelectorAll("#view .map-label")) fill(label);
  }

  /** @param {string} name */
  #layOut(name) {
    const { open, isWide } = TABS[name];
    for (const each of Object.keys(TABS)) {
      Object.assign(find(`#tab-${each}`), { ariaSelected: each === name, tabIndex: each === name ? 0 : -1 });
    }
    find("#view").dataset.view = name;
    find("#lesson").hidden = !open || Boolean(isWide);
    find("#under").hidden = find("#beside").hidden = !isWide;
    this.townMap.resize();
  }

  /** @param {Route[]} routes */
  #showRoutes(routes) {
    this.townMap.routes.show(routes);
    fill(find("#sign-key"), this.townMap.routes.key());
  }

  /**
   * A tab is opened afresh only when what it shows has changed, so that its sliders keep their places.
   * @param {CompareState} state
   * @param {string} name
   */
  #drawLesson(state, name) {
    const tab = TABS[name];
    const { rows, subject } = tab.open ? subjectsOf(state, tab) : { rows: [] };
    const jobs = new Set(state.news.rows.map((row) => row.job?.key));
    for (const [asked, { job }] of this.fetched) if (!jobs.has(job)) this.fetched.delete(asked);
    const piece = state.choices.pieces?.[subject?.job?.key ?? ""];
    const whyEmpty = tab.open && !subject ? explainEmpty(state.news.rows, tab) : "";
    const key = JSON.stringify([
      name,
      subject?.job?.key,
      subject?.route,
      subject?.colour,
      piece,
      state.news.link.units,
      whyEmpty,
    ]);
    if (key !== this.#open?.key || state.town !== this.#open.town) {
      this.close();
      this.#open = { key, town: state.town, opening: new AbortController() };
      if (tab.open) this.#openTab(state, tab, subject, whyEmpty, this.#open.opening.signal);
    }
    this.#listSubjects(rows.map((row) => [row.id, row.title]));
    this.#subjectChooser.hidden = !subject;
    if (!subject) this.#showRoutes(routesOf(state, state.news.rows));
    else if (this.#subjectChooser.value !== subject.id) this.#subjectChooser.value = subject.id;
  }

  /**
   * @param {CompareState} state
   * @param {Tab} tab
   * @param {Row | undefined} row
   * @param {string} whyEmpty
   * @param {AbortSignal} signal Aborted when the tab closes.
   */
  async #openTab(state, tab, row, whyEmpty, signal) {
    const body = html("div.lesson-body", paragraphs([whyEmpty || "Drawing…"], "p.soft"));
    const panel = find(tab.isWide ? "#under" : "#lesson");
    if (this.#choosers.parentElement !== panel) panel.prepend(this.#choosers); // moving it would lose its focus
    find("#view").querySelector(".lesson-body")?.remove();
    panel.append(body);
    if (!row || !tab.hasPieces) this.#pieceChooser.hidden = true;
    if (tab.isWide) this.#openBeside(state);
    if (!row || !state.town) return;
    this.#showRoutes([]);
    try {
      const content = await tab.open?.(this.#lesson(state, state.town, row, signal));
      if (!signal.aborted) fill(body, content);
    } catch (error) {
      if (error !== signal.reason) fill(body, paragraphs([sentenceOf(error)], "p.notice"));
    }
  }

  /**
   * @param {CompareState} state
   * @param {Town} town
   * @param {Row} row
   * @param {AbortSignal} signal
   * @returns {Lesson}
   */
  #lesson(state, town, row, signal) {
    const job = row.job?.key;
    /** @type {Lesson["fetch"]} */
    const fetch = async (action, asked) => {
      const key = JSON.stringify([action, asked, job, row.route, state.news.link.units]);
      const answer = this.fetched.get(key)?.answer ?? (await ask(action, { ...asked, job, row: row.id }));
      signal.throwIfAborted();
      this.fetched.set(key, { job, answer });
      return answer;
    };
    return {
      row,
      town,
      signal,
      fetch,
      townMap: this.townMap,
      baseline: state.news.rows.find((each) => each.id === row.baseline) ?? row,
      routesOf: (rows) => routesOf(state, rows),
      showRoutes: (rows) => this.#showRoutes(routesOf(state, rows)),
      openBeside: () => this.#openBeside(state),
      labelMap,
      fetchSolve: async () => {
        /** @type {SolveLesson} */
        const solve = await fetch("solve_lesson");
        const piece = Math.min(state.choices.pieces?.[job ?? ""] ?? solve.firstPiece, solve.pieces.length - 1);
        if (TABS[tabOf(state)].hasPieces) this.#offerPieces(job ?? "", solve, piece);
        return { solve, piece, recording: new Recording(town, solve) };
      },
    };
  }

  /**
   * @param {string} job
   * @param {SolveLesson} solve
   * @param {number} piece
   */
  #offerPieces(job, { pieces }, piece) {
    const { page } = this;
    const chooser = this.#pieceChooser;
    fill(
      chooser,
      pieces.map(({ title }, value) => html("option", { value, selected: value === piece }, title)),
    );
    chooser.hidden = pieces.length < 2;
    chooser.onchange = () => page.choose({ pieces: { ...page.state.choices.pieces, [job]: Number(chooser.value) } });
  }

  /**
   * A second map, which pans and zooms with the first.
   * @param {CompareState} state
   */
  #openBeside(state) {
    if (!this.#beside) {
      const made = makeMap(find("#beside .map"), { hasControls: false });
      this.#beside = { townMap: made, align: keepInStep(this.townMap, made) };
    }
    const { townMap, align } = this.#beside;
    align();
    townMap.setTown(state.town);
    townMap.pins.show(endsOf(state).map((end) => end.point));
    townMap.setPicture(null);
    townMap.routes.show([]);
    return townMap;
  }
}

/**
 * @param {Row[]} rows
 * @param {Tab} tab
 */
function explainEmpty(rows, { needsChip }) {
  if (!rows.length) return "Choose a trip, and this fills in.";
  const isComing = rows.some((row) => row.job && isAtWork(row.job) && (row.isChip || !needsChip));
  if (isComing) return `This fills in when ${needsChip ? "the chip" : "a solver"} has finished.`;
  if (needsChip) return "No chip has solved this trip; add “Quantum annealer, simulated”, or run again.";
  return "No solver has a result; add one, or run again.";
}

/** @type {Lesson["labelMap"]} */
function labelMap(townMap, row) {
  const output = html("output");
  const label = find(".map-label", townMap.map.getContainer().parentElement ?? undefined);
  fill(label, html("div.row-title", swatch(row.colour), html("b", row.title)), output);
  return output;
}
