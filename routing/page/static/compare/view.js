// One trip, with a row for each solver. This joins the view's parts; each is drawn from the page's state.

import { fill, find, html, paragraphs, setText } from "report/dom.js";
import { Dialog, Segments } from "page/controls.js";
import { END_KEYS, PlaceBox, endsOf, isCurrent } from "page/ends.js";
import { whenDifferent } from "page/page.js";
import { DownloadDialog, SettingsDialog, SolversDialog } from "page/compare/dialogs.js";
import { Rows, runAgain } from "page/compare/rows.js";
import { Stage } from "page/compare/stage.js";

/** @import { View } from "page/page.js" */
/** @import { Board, Catalog, Choices, ComparePage, CompareState } from "page/compare/board" */

/**
 * @param {HTMLElement} element
 * @param {ComparePage} page
 * @returns {View<Board, Choices> & { stage: Stage }}
 */
export function mount(element, page) {
  const { catalog } = /** @type {Board} */ (page.state.news);
  const stage = new Stage(page);
  const solvers = new SolversDialog(page, catalog);
  const settings = new SettingsDialog(page, catalog);
  const downloads = new DownloadDialog(page);
  const how = new Dialog("how", "How it works");
  fill(how.body, find("#how-it-works", element)).firstElementChild?.removeAttribute("hidden");
  find("#board .actions").append(solvers.button);
  const parts = [
    tripForm(page, catalog),
    summary(page),
    new Rows(page, stage.townMap),
    stories(page, catalog),
    stage,
    solvers,
    settings,
    downloads,
  ];
  return {
    stage,
    townMap: stage.townMap,
    buttons: [settings.button, downloads.button, how.button],
    leave: () => stage.close(),
    draw(state) {
      const shown = isCurrent(state) ? state : { ...state, news: { ...state.news, ...whileLoading(state) } };
      for (const part of parts) part.draw(shown);
    },
  };
}

/**
 * Nothing of the last trip may stand under a new address.
 * @param {CompareState} state
 * @returns {Partial<Board>}
 */
function whileLoading({ link, news, isLoading }) {
  const doing = link.town === news.link.town ? "Placing the trip…" : "Loading the town…";
  const headline = isLoading ? doing : "The trip did not load";
  return {
    headline,
    detail: null,
    canSearchAgain: !isLoading,
    story: null,
    headings: [],
    rows: [],
    warnings: [],
    rules: [],
  };
}

/**
 * @param {ComparePage} page
 * @param {Catalog} catalog
 */
function tripForm(page, catalog) {
  const boxes = END_KEYS.map((key) => {
    const input = /** @type {HTMLInputElement} */ (find(`#${key}`));
    return new PlaceBox(input, (text) =>
      text === page.state.link[key] ? page.reload() : page.change({ [key]: text }, { frame: "always" }),
    );
  });
  const weight = catalog.settings.find((setting) => setting.name === "weight");
  const weights = new Segments("Route", weight?.choices ?? {}, (chosen) => page.change({ weight: chosen }));
  find(".trip-options").prepend(weights.element);
  find("#swap").onclick = () => page.change({ from: page.state.link.to, to: page.state.link.from });
  find("#example").onclick = () => page.change({ from: null, to: null }, { frame: "always" });
  find("#clear").onclick = () => {
    page.choose({ tab: "routes" });
    page.change({ from: "", to: "" });
  };
  return {
    /** @param {CompareState} state */
    draw(state) {
      const ends = endsOf(state);
      const [origin, destination] = ends.map((end) => end.name);
      ends.forEach((end, at) => boxes[at].show(end));
      weights.show(state.link.weight ?? weight?.default);
      parent.document.title = origin && destination ? `qroute: ${origin} to ${destination}` : "qroute";
    },
  };
}

/**
 * What stands above and below the rows.
 * @param {ComparePage} page
 */
function summary(page) {
  const showHeadings = whenDifferent((/** @type {string[]} */ headings) =>
    fill(
      find("#headings"),
      headings.slice(1).map((heading) => html("span", heading)),
    ),
  );
  const showSmallPrint = whenDifferent((/** @type {string[]} */ warnings, /** @type {string[]} */ rules) =>
    fill(find("#small-print"), paragraphs(warnings, "p.notice"), paragraphs(rules, "p.soft")),
  );
  find("#search-again").onclick = () => page.reload();
  find("#again").onclick = () => runAgain(page);
  find("#stop").onclick = () => page.act("stop");
  return {
    /** @param {CompareState} state */
    draw({ news, isLoading }) {
      setText(find("#headline"), news.headline);
      setText(find("#detail"), news.detail);
      setText(find("#story"), news.story);
      showHeadings(news.headings);
      showSmallPrint(news.warnings, news.rules);
      find("#story").hidden = !news.story;
      find("#search-again").hidden = !news.canSearchAgain;
      find("#search-again").toggleAttribute("disabled", isLoading);
      find("#again").toggleAttribute("disabled", !news.rows.length);
      find("#stop").hidden = !news.isBusy;
    },
  };
}

/**
 * @param {ComparePage} page
 * @param {Catalog} catalog
 */
function stories(page, catalog) {
  const buttons = new Segments("Stories for a talk", catalog.stories, (story) => {
    const { town, weight, units } = page.state.link;
    page.choose({ tab: "routes", row: undefined });
    page.open({ town, weight, units, story }, { frame: "always" });
    find("#stage").scrollIntoView({ block: "start" }); // on a phone, the buttons are far below the map
  });
  find("#stories").append(...buttons.buttons);
  return { draw: (/** @type {CompareState} */ state) => buttons.show(state.link.story) };
}
