// The dialogs. Each function gives the content of one, made afresh whenever it opens.

const DOWNLOADS = [
  ["GeoJSON", "route.geojson", "Its route and Dijkstra's, for a GIS."],
  ["GPX", "route.gpx", "The same, for a GPS or a phone."],
  ["Result", "result.json", "Every figure, as JSON."],
  ["Model", "model.json", "Its largest piece, without prices, as JSON that dimod reads."],
];
const SETTING_GROUPS = { null: "Every solver", cpu: "Solvers on this CPU", chip: "Chips" };
const DIALOGS = { solvers: solversDialog, settings: settingsDialog, downloads: downloadsDialog, "add-town": townDialog, paper: paperDialog };

function setUpDialogs(session) {
  for (const button of document.querySelectorAll("[data-opens]")) {
    const dialog = byId(button.dataset.opens), body = html("div.dialog-body", [...dialog.children]);
    const close = html("button.quiet", { ariaLabel: "Close", onclick: () => dialog.close() }, "×");
    fill(dialog, html("div.dialog-title", html("h2", dialog.ariaLabel), close), body);
    dialog.addEventListener("mousedown", ({ target }) => target === dialog && dialog.close()); // on the backdrop
    button.onclick = () => {
      if (dialog.id in DIALOGS) fill(body, DIALOGS[dialog.id](session, dialog));
      dialog.showModal();
    };
  }
}

function solversDialog(session) {
  let entries = session.board?.entries || [];
  const choice = ({ entry, title, about }) => {
    const box = html("input", { type: "checkbox", checked: entries.includes(entry) });
    box.onchange = () => {
      entries = box.checked ? [...entries, entry] : entries.filter((each) => each !== entry);
      session.change({ solvers: entries.join() });
    };
    return html("label.check", box, html("span", html("b", title), html("small", about)));
  };
  const groups = [...new Set(CATALOG.solvers.map((solver) => solver.group))];
  const section = (group) => html("section", html("h3", group), CATALOG.solvers.filter((solver) => solver.group === group).map(choice));
  return html("div.columns", groups.map(section));
}

function settingsDialog(session) {
  const units = { name: "units", label: "Units", summary: "Files always hold metres.", default: "km", choices: { km: "Kilometres", miles: "Miles" }, onlyOn: null };
  const settings = [...CATALOG.settings.filter((setting) => setting.name !== "weight"), units];
  const section = ([onlyOn, title]) => [
    html("h3", title),
    html("div.fields", settings.filter((setting) => String(setting.onlyOn) === onlyOn).map((setting) => settingField(session, setting))),
  ];
  const reset = ({ currentTarget }) => {
    session.change(Object.fromEntries(settings.map((setting) => [setting.name, null])));
    currentTarget.closest("dialog").close();
  };
  return [Object.entries(SETTING_GROUPS).map(section), html("div.actions", html("button", { onclick: reset }, "Back to the defaults"))];
}

function settingField(session, setting) {
  const { name, choices, range } = setting, value = session.link[name] ?? String(setting.default ?? "");
  let input;
  if (choices) {
    const offered = Object.entries(setting.default === null ? { "": setting.whenUnset, ...choices } : choices);
    input = html("select", offered.map(([choice, title]) => html("option", { value: choice, selected: choice === value }, title)));
  } else if (range) {
    input = html("input", { type: "number", min: range[0], max: range[1], step: setting.isWhole ? 1 : "any", placeholder: setting.whenUnset, value });
  } else {
    input = html("select", Object.entries({ true: "On", false: "Off" }).map(([choice, title]) => html("option", { value: choice, selected: choice === value }, title)));
  }
  input.ariaLabel = setting.label;
  input.addEventListener("change", () => input.reportValidity() && session.change({ [name]: input.value || null }));
  return html("label.field", html("b", setting.label), input, html("small", prose(setting.summary)));
}

function downloadsDialog(session) {
  const rows = session.board?.rows.filter((row) => row.notes) || [], faults = html("div", { role: "alert" });
  if (!rows.length) return html("p", "There is nothing to download until a solver has finished.");
  const chooser = html("select", { ariaLabel: "Solver" }, rows.map((row) => html("option", { value: row.run }, row.title)));
  const offer = ([label, file, about]) => {
    const button = html("button", label);
    button.onclick = async () => {
      button.disabled = true;
      fill(faults);
      try {
        const address = URL.createObjectURL(new Blob([await (await send("export", { file, run: chooser.value })).blob()]));
        html("a", { href: address, download: file }).click();
        setTimeout(() => URL.revokeObjectURL(address), 60_000);
      } catch (error) {
        fill(faults, paragraphs([error.message], "p.notice"));
      }
      button.disabled = false;
    };
    return html("div.offer", button, html("small", about));
  };
  return [
    html("h3", "The whole comparison"),
    offer(["Offline map", "route.html", "One file with every route, the table and the replays. It needs no network."]),
    html("h3", "One solver"),
    chooser,
    DOWNLOADS.map(offer),
    faults,
    html("p.soft", "To share the trip, copy the address bar."),
  ];
}

function townDialog(session, dialog) {
  const mode = html("select", { ariaLabel: "Streets to" }, CATALOG.modes.map((name) => html("option", name)));
  const place = html("input", { ariaLabel: "Place", placeholder: "Town, region, country", maxLength: CATALOG.maxText, autofocus: true });
  const files = html("input", { type: "file", multiple: true, ariaLabel: "Files" });
  const columns = html("input", { ariaLabel: "Columns", placeholder: CATALOG.columnsExample });
  const status = html("div", { role: "status" }), fields = html("fieldset");

  async function add(doing, request) {
    fields.disabled = true;
    fill(status, html("p.working", doing));
    try {
      const { town } = await request();
      dialog.close();
      openTown(session, town);
    } catch (error) {
      fill(status, paragraphs([error.message], "p.notice"));
    }
    fields.disabled = false;
  }

  async function download(name) {
    const report = async () => {
      const answer = await ask("download_status").catch(() => null), line = status.querySelector(".working");
      if (answer?.status && line) fill(line, `${answer.status}…`);
    };
    const timer = setInterval(report, 500);
    await add("Looking for the place…", () => ask("download_town", { place: name, mode: mode.value }));
    clearInterval(timer);
  }

  function upload() {
    const form = new FormData(), chosen = [...files.files];
    if (chosen.reduce((bytes, file) => bytes + file.size, 0) > CATALOG.maxFileBytes) {
      throw new Error(`The upload is over the limit of ${grouped(CATALOG.maxFileBytes / 1e6)} MB; cut it to a smaller area.`);
    }
    for (const file of chosen) form.append("files", file);
    form.append("mode", mode.value);
    form.append("columns", columns.value);
    return ask("upload_town", form);
  }

  place.addEventListener("keydown", ({ key }) => key === "Enter" && download(place.value));
  fill(
    fields,
    html("label.line", "Streets to", mode),
    html("h3", "Download from OpenStreetMap"),
    html("div.line", place, html("button.primary", { onclick: () => download(place.value) }, "Download")),
    html("button.quiet", { onclick: () => download(CATALOG.offeredPlace) }, `Get ${CATALOG.offeredPlace}`),
    html("h3", "Or open a file"),
    html("p.soft", `${CATALOG.formats}. Choose files that belong together all at once.`),
    html("div.line", files, html("button.primary", { onclick: () => add("Reading…", upload) }, "Open")),
    html("details", html("summary", "Name its columns"), html("p.soft", "Only if direction, cost, speed or name is not found by itself."), html("div.line", columns)),
  );
  return [fields, status];
}

// It is loaded once, and keeps what the visitor has sampled.
function paperDialog(_, dialog) {
  return dialog.querySelector("iframe") || html("iframe", { src: "?view=paper&embed=true", title: "The paper, recomputed" });
}
