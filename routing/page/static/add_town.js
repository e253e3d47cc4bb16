// Adding a town, by download or upload. It goes on if the dialog is closed, and the page then says how it ends.

import { fill, grouped, html, paragraphs } from "report/dom.js";
import { Dialog } from "page/controls.js";
import { whenChanged } from "page/page.js";
import { BROWSER, ask, sentenceOf } from "page/server.js";

/** @import { Page, State } from "page/page.js" */

const LONGEST_PLACE = 300;
const STATUS_MS = 500;

/** @param {Page} page */
export function addTownDialog(page) {
  const { site } = page;
  const mode = html(
    "select",
    { ariaLabel: "Streets to" },
    site.modes.map((name) => html("option", name)),
  );
  const place = html("input", {
    ariaLabel: "Place",
    placeholder: "Town, region, country",
    maxLength: LONGEST_PLACE,
    autofocus: true,
  });
  const files = html("input", { type: "file", multiple: true, ariaLabel: "Files" });
  const columns = html("input", { ariaLabel: "Columns", placeholder: site.columnsExample });
  const status = html("div", { role: "status" });
  const dialog = new Dialog("add-town", "Add a town", () => place.select());

  /** @param {string} sentence */
  const fail = (sentence) => page.set({ adding: { status: sentence, isBusy: false }, notice: sentence });

  /**
   * @param {string} doing
   * @param {string} action
   * @param {object} asked
   */
  async function add(doing, action, asked) {
    page.set({ adding: { status: doing, isBusy: true } });
    try {
      const { town, outcome } = await ask(action, asked);
      dialog.element.close();
      columns.value = files.value = ""; // they were of that file alone
      page.openTown(town);
      page.set({ adding: { status: "", isBusy: false }, notice: outcome });
    } catch (error) {
      fail(sentenceOf(error));
    }
  }

  /** @param {string} name */
  async function downloadPlace(name) {
    const timer = setInterval(async () => {
      const answer = await ask("download_status").catch(() => null);
      if (answer?.status && page.state.adding.isBusy)
        page.set({ adding: { status: `${answer.status}…`, isBusy: true } });
    }, STATUS_MS);
    await add("Looking for the place…", "download_town", { place: name, mode: mode.value });
    clearInterval(timer);
  }

  function upload() {
    const chosen = [...(files.files ?? [])];
    if (chosen.reduce((bytes, file) => bytes + file.size, 0) > site.maxFileBytes) {
      fail(`The upload is over the limit of ${grouped(site.maxFileBytes / 1e6)} MB; cut it to a smaller area.`);
      return;
    }
    const form = new FormData();
    for (const file of chosen) form.append("files", file);
    form.append("mode", mode.value);
    form.append("columns", columns.value);
    form.append("browser", BROWSER);
    add("Reading the file…", "upload_town", form);
  }

  place.addEventListener("keydown", ({ key }) => key === "Enter" && downloadPlace(place.value));
  const fields = html(
    "fieldset",
    html("label.line", "Streets to", mode),
    html("h3", "Download from OpenStreetMap"),
    html("div.line", place, html("button.primary", { onclick: () => downloadPlace(place.value) }, "Download")),
    html("button.quiet", { onclick: () => downloadPlace(site.offeredPlace) }, `Get ${site.offeredPlace}`),
    html("h3", "Or open a file"),
    html("p.soft", `${site.formats}. Choose files that belong together all at once.`),
    html("div.line", files, html("button.primary", { onclick: upload }, "Open")),
    html(
      "details",
      html("summary", "Name its columns"),
      html("p.soft", "Only if direction, cost, speed or name is not found by itself."),
      html("div.line", columns),
    ),
  );
  fill(dialog.body, fields, status);
  const show = whenChanged((/** @type {State["adding"]} */ adding) => {
    fields.disabled = adding.isBusy;
    fill(status, paragraphs([adding.status], adding.isBusy ? "p.working" : "p.notice"));
  });
  page.watch((state) => show(state.adding));
  return dialog;
}
