// The comparison's dialogs: its solvers, its settings and its downloads.

import { fill, html } from "report/dom.js";
import { Dialog, downloadOffer, settingField } from "page/controls.js";
import { whenDifferent } from "page/page.js";
import { subjectsOf } from "page/compare/tabs.js";

/** @import { Setting } from "page/protocol" */
/** @import { Catalog, ComparePage, CompareState, Row } from "page/compare/board" */

const FILES = [
  ["GeoJSON", "route.geojson", "Its route and the classical one, for a GIS."],
  ["GPX", "route.gpx", "The same, for a GPS or a phone."],
  ["Result", "result.json", "Every figure, as JSON."],
  ["Model", "model.json", "Its largest piece, without prices, as JSON that dimod reads."],
];
const SETTING_GROUPS = new Map([
  [null, "Every solver"],
  ["cpu", "Solvers on this CPU"],
  ["chip", "Chips"],
]);
/** @type {Setting} */
const UNITS = {
  name: "units",
  label: "Units",
  summary: "Files always hold metres.",
  default: "km",
  choices: { km: "Kilometres", miles: "Miles" },
  onlyOn: null,
};

/**
 * The link is ahead of the news while that loads, so quick ticks add up.
 * @param {ComparePage["state"]} state
 */
function entriesOf({ link, news }) {
  return link.solvers?.split(",").filter(Boolean) ?? news?.entries ?? [];
}

export class SolversDialog extends Dialog {
  /**
   * @param {ComparePage} page
   * @param {Catalog} catalog
   */
  constructor(page, { solvers }) {
    super("solvers", "Add a solver");
    this.boxes = solvers.map(({ entry }) => {
      const box = html("input", { type: "checkbox", value: entry });
      box.onchange = () => {
        const others = entriesOf(page.state).filter((each) => each !== entry);
        page.change({ solvers: (box.checked ? [...others, entry] : others).join() });
      };
      return box;
    });
    const labels = solvers.map(({ title, about }, at) =>
      html("label.check", this.boxes[at], html("span", html("b", title), html("small", about))),
    );
    const groups = [...new Set(solvers.map((solver) => solver.group))];
    const sections = groups.map((group) =>
      html(
        "section",
        html("h3", group),
        labels.filter((_, at) => solvers[at].group === group),
      ),
    );
    fill(this.body, html("div.columns", sections));
  }

  /** @param {CompareState} state */
  draw(state) {
    for (const box of this.boxes) box.checked = entriesOf(state).includes(box.value);
  }
}

export class SettingsDialog extends Dialog {
  /**
   * @param {ComparePage} page
   * @param {Catalog} catalog
   */
  constructor(page, catalog) {
    const settings = [...catalog.settings.filter((setting) => setting.name !== "weight"), UNITS];
    super("settings", "Settings", () => {
      const reset = () => {
        page.change(Object.fromEntries(settings.map((setting) => [setting.name, null])));
        this.element.close();
      };
      const groups = [...SETTING_GROUPS].map(([onlyOn, title]) => [
        html("h3", title),
        html(
          "div.fields",
          settings.filter((setting) => setting.onlyOn === onlyOn).map((setting) => settingField(page, setting)),
        ),
      ]);
      fill(this.body, groups, html("div.actions", html("button", { onclick: reset }, "Back to the defaults")));
    });
    this.counted = settings.map((setting) => setting.name).filter((name) => name !== "seed" && name !== "units");
  }

  /** @param {CompareState} state */
  draw({ news }) {
    this.button.dataset.changed = String(this.counted.filter((name) => name in news.link).length || "");
  }
}

export class DownloadDialog extends Dialog {
  #chooser = html("select", { ariaLabel: "Solver" });
  #nothing = html("p", "There is nothing to download until a solver has finished.");
  #offers = html("div");
  #listRows = whenDifferent((/** @type {string[][]} */ rows) =>
    fill(
      this.#chooser,
      rows.map(([value, title]) => html("option", { value }, title)),
    ),
  );

  /** @param {ComparePage} page */
  constructor(page) {
    super("downloads", "Download");
    this.#chooser.onchange = () => page.choose({ row: this.#chooser.value });
    const wholeMap = () => ({ action: "offline_map", name: `${page.state.news?.fileStem}-map.html` });
    /** @param {string} file */
    const ofRow = (file) => {
      const row = page.state.news?.rows.find((each) => each.id === this.#chooser.value);
      return { action: "export", asked: { file, job: row?.job?.key }, name: `${row?.fileStem}-${file}` };
    };
    fill(
      this.#offers,
      html("h3", "The whole comparison"),
      downloadOffer(
        "Offline map",
        "One file with every route, the table and the replays. It needs no network.",
        wholeMap,
      ),
      html("h3", "One solver"),
      this.#chooser,
      FILES.map(([label, file, about]) => downloadOffer(label, about, () => ofRow(file))),
    );
    fill(this.body, this.#nothing, this.#offers, html("p.soft", "To share the trip, copy the address bar."));
  }

  /**
   * It offers the solver that the tabs show.
   * @param {CompareState} state
   */
  draw(state) {
    const { rows, subject } = subjectsOf(state, {});
    this.#nothing.hidden = Boolean(subject);
    this.#offers.hidden = !subject;
    this.#listRows(rows.map((/** @type {Row} */ row) => [row.id, row.title]));
    if (subject && this.#chooser.value !== subject.id) this.#chooser.value = subject.id;
  }
}
