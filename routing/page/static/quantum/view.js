// One small trip under exact quantum dynamics. This joins the map to the controls and charts beside it.

import { fill, find, grouped, html, paragraphs, setText } from "report/dom.js";
import { Dialog, JobStatus } from "page/controls.js";
import { END_KEYS, PlaceBox, endsOf, isCurrent } from "page/ends.js";
import { whenDifferent } from "page/page.js";
import { LevelsChart, chancesChart } from "page/quantum/plots.js";
import { Superposition } from "page/quantum/superposition.js";

/** @import { View } from "page/page.js" */
/** @import { Catalog, Choices, Model, QuantumNews, QuantumPage, QuantumState, Spectrum } from "page/quantum/news" */

/**
 * @param {HTMLElement} element
 * @param {QuantumPage} page
 * @returns {View<QuantumNews, Choices>}
 */
export function mount(element, page) {
  const { catalog } = /** @type {QuantumNews} */ (page.state.news);
  const panel = find("aside", element);
  const charts = results(panel, page, catalog);
  const superposition = new Superposition(find(".night", element), page, charts.showMoment);
  const parts = [tripForm(panel, page, catalog), status(panel, page), charts, superposition];
  return {
    townMap: superposition.townMap,
    buttons: [explanation(element, catalog).button],
    leave: () => superposition.player.pause(),
    draw(state) {
      // Nothing of the last model may stand under a new link.
      const isSameModel = ["formulation", "method"].every((key) => state.link[key] === state.news.link[key]);
      const model = isCurrent(state) && isSameModel ? state.news.model : null;
      const nanoseconds = state.choices.draggedTime ?? Number(state.link.ns ?? catalog.defaultTime);
      for (const part of parts) part.draw(state, model, nanoseconds);
    },
  };
}

/**
 * @param {HTMLElement} panel
 * @param {QuantumPage} page
 * @param {Catalog} catalog
 */
function tripForm(panel, page, catalog) {
  const boxes = END_KEYS.map((key) => {
    const input = /** @type {HTMLInputElement} */ (find(`#quantum-${key}`));
    return new PlaceBox(input, (text) => page.change({ [key]: text }, { frame: "always" }));
  });
  const formulation = /** @type {HTMLSelectElement} */ (find(".formulation", panel));
  const penalty = /** @type {HTMLInputElement} */ (find(".penalty", panel));
  fill(
    formulation,
    Object.entries(catalog.formulations).map(([value, title]) => html("option", { value }, title)),
  );
  formulation.onchange = () => page.change({ formulation: formulation.value });
  penalty.onchange = () => page.change({ method: penalty.checked ? "paper" : null });
  /** @param {Record<string, string | null>} link */
  const openExample = (link) => {
    const seed = ((page.state.choices.exampleSeed ?? 0) + 1) % 1000;
    page.choose({ exampleSeed: seed });
    page.change({ from: null, to: null, seed: String(seed), ...link }, { frame: "always" });
  };
  find(".another", panel).onclick = () => openExample({ formulation: null, method: null });
  find(".tiny", panel).onclick = () =>
    openExample({ example: "tiny", formulation: catalog.tinyFormulation, method: "paper" });
  return {
    /** @param {QuantumState} state */
    draw(state) {
      endsOf(state).forEach((end, at) => boxes[at].show(end));
      formulation.value = state.link.formulation ?? catalog.defaultFormulation;
      penalty.checked = state.link.method === "paper";
      parent.document.title = "qroute: a quantum anneal";
    },
  };
}

/**
 * @param {HTMLElement} panel
 * @param {QuantumPage} page
 */
function status(panel, page) {
  const job = new JobStatus(page, "Solving Schrödinger's equation");
  find(".results", panel).append(job.element);
  const showNotices = whenDifferent((/** @type {string[]} */ notices) =>
    fill(find(".notices", panel), paragraphs(notices, "p.notice")),
  );
  return {
    /**
     * @param {QuantumState} state
     * @param {Model | null} model
     */
    draw({ news, isLoading }, model) {
      setText(find(".summary", panel), model?.summary ?? (isLoading ? "Placing the trip…" : ""));
      showNotices(model?.warnings ?? (isLoading ? [] : [news.obstacle]));
      if (model) job.show(model.job);
    },
  };
}

/**
 * The anneal time's slider, and the charts. Every time is solved beforehand, so the map follows the slider at once.
 * @param {HTMLElement} panel
 * @param {QuantumPage} page
 * @param {Catalog} catalog
 */
function results(panel, page, { times }) {
  const slider = /** @type {HTMLInputElement} */ (find(".time input", panel));
  slider.max = String(times.length - 1);
  slider.oninput = () => page.choose({ draggedTime: times[slider.valueAsNumber] });
  slider.onchange = () => {
    page.change({ ns: String(times[slider.valueAsNumber]) }, { frame: "never", replace: true });
    page.choose({ draggedTime: null });
  };
  /** @type {LevelsChart | null} */
  let levels = null;
  let moment = 0;
  const showChances = whenDifferent(
    (/** @type {Parameters<typeof chancesChart>[0]} */ model, /** @type {number} */ nanoseconds) =>
      fill(find(".chances", panel), chancesChart(model, times, nanoseconds)),
  );
  const showLevels = whenDifferent((/** @type {Spectrum | null} */ spectrum) => {
    levels = spectrum && new LevelsChart(spectrum);
    levels?.showMoment(moment);
    fill(find(".levels", panel), levels?.element);
  });
  return {
    /** @param {number} s */
    showMoment(s) {
      moment = s;
      levels?.showMoment(s);
    },
    /**
     * @param {QuantumState} _
     * @param {Model | null} model
     * @param {number} nanoseconds
     */
    draw(_, model, nanoseconds) {
      find(".results", panel).hidden = !model;
      if (!model) return;
      const { curves, controls, bestWord } = model;
      slider.valueAsNumber = times.indexOf(nanoseconds);
      slider.ariaValueText = `${nanoseconds} ns`;
      setText(find(".time output", panel), `${nanoseconds} ns`);
      showChances({ curves, controls, bestWord }, nanoseconds);
      showLevels(model.spectrum);
    },
  };
}

/**
 * @param {HTMLElement} element
 * @param {Catalog} catalog
 */
function explanation(element, { chip, sweeps }) {
  const text = find(".explanation", element);
  const dialog = new Dialog("quantum-explanation", "What this shows");
  setText(find(".chip", text), chip);
  setText(find(".sweeps", text), grouped(sweeps));
  text.hidden = false;
  fill(dialog.body, text);
  return dialog;
}
