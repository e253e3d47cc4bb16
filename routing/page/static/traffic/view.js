// A crowd in a town: the scenario's form, two maps, and the figures. Each is drawn from the page's state.

import { counted, fill, find, grouped, html, setText } from "report/dom.js";
import { Dialog, JobStatus, Segments, downloadOffer } from "page/controls.js";
import { isAtWork, whenChanged } from "page/page.js";
import { figures } from "page/traffic/figures.js";
import { Maps } from "page/traffic/maps.js";

/** @import { View } from "page/page.js" */
/** @import { Board, Catalog, Choices, TrafficPage, TrafficState } from "page/traffic/board" */

const CLICKS = { close: "closes a street", move: "moves the pin" };
const FILES = [
  ["Offline map", "map.html", "One file with both assignments and the table. It needs no network."],
  ["GeoJSON", "loads.geojson", "Each street's load and delay, and each route."],
  ["Result", "result.json", "Every figure, as JSON."],
  ["Model", "model.json", "The largest QUBO of the choice, for dimod."],
];
/** @type {Partial<Board>} Nothing of the last crowd may stand under a new address. */
const WHILE_LOADING = { headline: "", pictures: [null, null], history: {}, summary: null };

/**
 * @param {HTMLElement} element
 * @param {TrafficPage} page
 * @returns {View<Board, Choices> & { maps: Maps }}
 */
export function mount(element, page) {
  const { catalog } = /** @type {Board} */ (page.state.news);
  const maps = new Maps(page, catalog);
  const how = new Dialog("how-traffic", "How it works");
  fill(how.body, find("#traffic-how", element)).firstElementChild?.removeAttribute("hidden");
  const parts = [form(page, catalog), lead(page, catalog), maps, figures(catalog)];
  return {
    maps,
    townMap: maps.layers[0].townMap,
    buttons: [downloads(page).button, how.button],
    leave: () => maps.clock.stop(),
    draw(state) {
      const shown = state.isLoading ? { ...state, news: { ...state.news, ...WHILE_LOADING } } : state;
      for (const part of parts) part.draw(shown);
    },
  };
}

/**
 * @param {TrafficPage} page
 * @param {Catalog} catalog
 */
function form(page, catalog) {
  const titles = Object.fromEntries(Object.entries(catalog.scenarios).map(([name, { title }]) => [name, title]));
  const scenarios = new Segments("Scenario", titles, (scenario) =>
    page.change({ scenario, crowd: null }, { frame: "always" }),
  );
  const clicks = new Segments("A click on a map", CLICKS, (click) => page.choose({ click }));
  const slider = /** @type {HTMLInputElement} */ (find("#traffic-crowd input"));
  const chooser = /** @type {HTMLSelectElement} */ (find("#traffic-solver select"));
  const sayCrowd = (/** @type {string} */ cars) =>
    setText(find("#traffic-crowd output"), `${grouped(Number(cars))} cars an hour`);
  // Only when the link changes, or news would move the slider under the visitor's hand.
  const showCrowd = whenChanged((/** @type {string | undefined} */ crowd) => crowd && sayCrowd((slider.value = crowd)));
  [slider.min, slider.max] = catalog.crowdRange.map(String);
  slider.oninput = () => sayCrowd(slider.value);
  slider.onchange = () => page.change({ crowd: slider.value }, { frame: "never" });
  chooser.onchange = () => page.change({ solver: chooser.value }, { frame: "never" });
  fill(
    chooser,
    Object.entries(catalog.solvers).map(([value, title]) => html("option", { value }, title)),
  );
  find("#traffic-scenarios").append(scenarios.element);
  find("#traffic-clicks").append(clicks.element);
  return {
    /** @param {TrafficState} state */
    draw({ link, choices }) {
      scenarios.show(link.scenario);
      clicks.show(choices.click ?? "close");
      showCrowd(link.crowd);
      if (link.solver && chooser.value !== link.solver) chooser.value = link.solver;
      parent.document.title = "qroute: traffic";
    },
  };
}

/**
 * The one line, and the state of the work.
 * @param {TrafficPage} page
 * @param {Catalog} catalog
 */
function lead(page, catalog) {
  const status = new JobStatus(page, "The rounds");
  const stop = find("#traffic-stop");
  const reopen = find("#traffic-reopen");
  find("#traffic-job").append(status.element);
  stop.onclick = () => {
    const job = page.state.news?.job;
    if (job) page.act(isAtWork(job) ? "stop" : "start", { job: job.key });
  };
  reopen.onclick = () => page.change({ closed: null }, { frame: "never" });
  return {
    /** @param {TrafficState} state */
    draw({ news: { headline, job, closures }, link }) {
      setText(find("#traffic-headline"), headline || catalog.scenarios[link.scenario]?.summary);
      status.show(job);
      setText(stop, isAtWork(job) ? "Stop" : "Stopped early: run again");
      stop.hidden = !isAtWork(job) && !(job.state === "done" && job.wasStopped && !job.isPaid);
      setText(reopen, `Reopen ${counted(closures.length, "street")}`);
      reopen.hidden = !closures.length;
    },
  };
}

/** @param {TrafficPage} page */
function downloads(page) {
  const dialog = new Dialog("traffic-downloads", "Download");
  const request = (/** @type {string} */ file) => ({
    action: "export",
    asked: { file },
    name: `${page.state.news?.fileStem}-${file}`,
  });
  fill(
    dialog.body,
    FILES.map(([label, file, about]) => downloadOffer(label, about, () => request(file))),
    html("p.soft", "To share the scenario, copy the address bar."),
  );
  return dialog;
}
