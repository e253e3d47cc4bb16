// Starts the page, and draws what every view shares: the header, the notices, and which view is shown.

import { fill, find, html, paragraphs, prose, setText } from "report/dom.js";
import { addTownDialog } from "page/add_town.js";
import { Dialog, Segments } from "page/controls.js";
import { Page, isAtWork, whenChanged, whenDifferent } from "page/page.js";
import { VISIT, holdVisit } from "page/server.js";

/** @import { Link, News, Site } from "page/protocol" */
/** @import { State, View } from "page/page.js" */

/** @param {Site} site */
export function start(site) {
  const page = new Page(site);
  borrowStreamlitsFont();
  holdVisit();
  for (const part of [header, notices, views]) page.watch(part(page));
  Object.assign(window, { page }); // for the browser's console, and for tests
  page.start();
}

/**
 * @param {Page} page
 * @returns {(state: State) => void}
 */
function header(page) {
  const { views: offered, defaultView } = page.site;
  /** @type {Map<string, Link>} Where each view was left. */
  const lastLinks = new Map();
  const titles = Object.fromEntries(Object.entries(offered).map(([name, view]) => [name, view.title]));
  const switcher = new Segments("Views", titles, (view) => {
    const { town, units } = page.state.link;
    const last = lastLinks.get(view);
    page.open(last?.town === town ? { ...last, units } : { view: view === defaultView ? null : view, town, units });
  });
  const chooser = html("select", { id: "town", ariaLabel: "Town", onchange: () => page.openTown(chooser.value) });
  const listTowns = whenDifferent((/** @type {Record<string, string>} */ towns) =>
    fill(
      chooser,
      Object.entries(towns).map(([value, title]) => html("option", { value }, title)),
    ),
  );
  switcher.element.hidden = Object.keys(offered).length < 2;
  fill(find("#view-choice"), switcher.element);
  fill(find("#town-choice"), chooser, addTownDialog(page).button);
  find("header nav").append(paperDialog().button);
  return ({ link, news, isLoading }) => {
    const view = page.viewOf(link);
    lastLinks.set(view, link);
    switcher.show(view);
    setText(find("#view-summary"), offered[view].summary);
    if (news) listTowns(news.towns);
    if (chooser.value !== link.town) chooser.value = link.town;
    document.body.ariaBusy = String(isLoading);
  };
}

/** Its frame is made once, as putting one into the document loads it afresh. */
function paperDialog() {
  const src = `?view=paper&embed=true&visit=${VISIT}`;
  const dialog = new Dialog("paper", "The paper", () => {
    if (!dialog.body.firstChild) fill(dialog.body, html("iframe", { src, title: "The paper, recomputed" }));
  });
  return dialog;
}

/**
 * @param {Page} page
 * @returns {(state: State) => void}
 */
function notices(page) {
  /** @param {() => void} onclick */
  const dismiss = (onclick) => html("button.quiet", { ariaLabel: "Dismiss", onclick }, "×");
  /** @param {News["paidElsewhere"][number]} job */
  const reminder = (job) =>
    html(
      "p.notice.reminder",
      html("span", `Your earlier QPU run ${isAtWork(job) ? "is still going" : "has ended"}, and is kept.`),
      html("button.quiet", { onclick: () => page.open(job.link, { frame: "always" }) }, "Show it"),
      isAtWork(job)
        ? html("button.quiet", { onclick: () => page.act("stop", { job: job.key }) }, "Stop it")
        : dismiss(() => page.set({ dismissed: [...page.state.dismissed, job.key] })),
    );
  const show = whenDifferent(
    (/** @type {string[]} */ faults, /** @type {string} */ notice, /** @type {News["paidElsewhere"]} */ paid) =>
      fill(
        find("#alerts"),
        paragraphs(faults, "p.notice"),
        notice &&
          html(
            "p.notice.outcome",
            html("span", prose(notice)),
            dismiss(() => page.set({ notice: "" })),
          ),
        paid.map(reminder),
      ),
  );
  return ({ news, fault, notice, adding, dismissed }) => {
    const paid = news?.paidElsewhere ?? [];
    const reminded = paid.filter(
      (job, at) => isAtWork(job) || (at === paid.length - 1 && !dismissed.includes(job.key)),
    );
    show([fault, ...(news?.faults ?? [])], adding.isBusy ? adding.status : notice, reminded);
  };
}

/**
 * A view's script is loaded, and mounted in its element, when its first news has come.
 * @param {Page} page
 * @returns {(state: State) => void}
 */
function views(page) {
  /** @type {Map<string, View<{}> | null>} Null while its script loads. */
  const mounted = new Map();
  /** @type {View<{}> | null} */
  let shown = null;

  /** @param {string} name */
  async function mount(name) {
    mounted.set(name, null);
    const script = await import(`page/${name}/view.js`);
    if (!page.state.news || page.viewOf(page.state.link) !== name) {
      mounted.delete(name); // the visitor has moved on
      return;
    }
    find(`#view-${name}`).hidden = false; // so that its maps have a size
    mounted.set(name, script.mount(find(`#view-${name}`), page));
    page.set({});
  }

  const switchTo = whenChanged((/** @type {string} */ name, /** @type {View<{}> | null} */ view) => {
    shown?.leave?.();
    shown = view;
    for (const each of Object.keys(page.site.views)) find(`#view-${each}`).hidden = !view || each !== name;
    find("#loading").hidden = Boolean(view);
    fill(find("#view-buttons"), view?.buttons);
    parent.document.title = "qroute";
    Object.assign(window, { view, townMap: view?.townMap }); // for the browser's console, and for tests
  });

  return (state) => {
    const { news } = state;
    const name = page.viewOf(state.link);
    if (news && !mounted.has(name)) mount(name);
    switchTo(name, (news && mounted.get(name)) ?? null);
    if (news) shown?.draw({ ...state, news });
  };
}

function borrowStreamlitsFont() {
  for (const { href, cssRules } of [...parent.document.styleSheets].filter((sheet) =>
    sheet.href?.startsWith(parent.location.origin),
  )) {
    for (const rule of [...cssRules].filter((each) => each.cssText.startsWith("@font-face"))) {
      const { style } = /** @type {CSSFontFaceRule} */ (rule);
      const path = style.getPropertyValue("src").match(/url\("(.+?)"\)/)?.[1];
      if (!path || !href || !style.fontFamily.includes("Source Sans")) continue;
      const source = `url("${new URL(path, href)}")`;
      document.fonts.add(
        new FontFace("Source Sans", source, { weight: style.fontWeight, style: style.fontStyle, display: "swap" }),
      );
    }
  }
}
