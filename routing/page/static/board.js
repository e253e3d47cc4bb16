// The comparison: a row for each solver, which is also the map's legend.

const TALLY_DOTS = 12;
const byId = (id) => document.getElementById(id);

// For each solver on one trip with one set of settings: whether each seed's run found the best route.
class Tally {
  note({ link, rows }) {
    const { seed, solvers, story, units, ...rest } = link, trip = JSON.stringify(Object.entries(rest).sort());
    if (trip !== this.trip) this.outcomes = new Map();
    this.trip = trip;
    for (const row of rows) {
      if (!("isBest" in row) || row.isCutShort) continue;
      this.outcomes.set(row.id, (this.outcomes.get(row.id) || new Map()).set(seed, row.isBest));
    }
  }

  of(row) {
    return [...(this.outcomes.get(row.id)?.values() || [])];
  }
}

class Board {
  constructor(session, townMap) {
    this.session = session;
    this.townMap = townMap;
    this.tally = new Tally();
    this.items = new Map();
    this.opened = new Set();
    addEventListener("resize", () => this.fit());
  }

  show(board, { isNew }) {
    if (isNew) this.closeDetails();
    this.tally.note(board);
    setText(byId("headline"), board.headline);
    setText(byId("detail"), board.detail);
    setText(byId("story"), board.story);
    byId("story").hidden = !board.story;
    this.alert(...board.faults);
    fill(byId("headings"), board.headings.slice(1).map((heading) => html("span", heading)));
    this.showRows(board);
    fill(byId("small-print"), paragraphs(board.warnings, "p.notice"), paragraphs([board.rules], "p.soft"));
    byId("again").disabled = !board.rows.length;
    byId("stop").hidden = !board.isBusy;
    this.fit();
  }

  // To keep every row in view, first their warnings and then their descriptions are folded under Details.
  fit() {
    const list = byId("rows"), room = list.parentElement, folds = ["folds-warnings", "folds-about"];
    if (list.querySelector(".opened")) return; // the visitor is reading one, so nothing may move
    list.classList.remove(...folds);
    for (const fold of folds) {
      const height = list.offsetTop + list.offsetHeight - room.offsetTop;
      if (height > room.clientHeight) list.classList.add(fold);
    }
  }

  closeDetails() {
    for (const button of byId("rows").querySelectorAll("[aria-expanded=true]")) button.click();
    this.opened.clear();
  }

  alert(...sentences) {
    const shown = sentences.join("\n");
    if (shown !== this.alerted) fill(byId("alerts"), paragraphs(sentences, "p.notice"));
    this.alerted = shown;
  }

  // A row is rebuilt only when more than its progress changes, so that no press or focus is lost to a redraw.
  showRows({ rows, bestWord }) {
    const list = byId("rows"), items = new Map();
    rows.forEach((row, at) => {
      const { status, estimate, share, ...lasting } = row, outcomes = this.tally.of(row);
      const content = JSON.stringify([lasting, outcomes]), before = this.items.get(row.id);
      const element = before?.content === content ? before.element : this.build(row, outcomes, bestWord);
      items.set(row.id, { content, element });
      if (before && before.element !== element) before.element.replaceWith(element);
      if (list.children[at] !== element) list.insertBefore(element, list.children[at]);
      setText(element.querySelector(".status"), status);
      setText(element.querySelector(".estimate"), estimate);
      element.querySelector("progress")?.setAttribute("value", share);
    });
    while (list.children.length > rows.length) list.lastChild.remove();
    this.items = items;
  }

  build(row, outcomes, bestWord) {
    const emphasise = (id) => this.townMap.routes.emphasise(id);
    const item = html(
      `li.entry.${row.state}`,
      { onmouseenter: () => emphasise(row.id), onmouseleave: () => emphasise(null) },
      html("div.row-title", swatch(row.colour), html("b", { title: row.about }, row.title), this.buttons(row)),
      html("p.soft.about", row.about),
      row.figures ? this.figures(row) : this.status(row),
      outcomes.length > 1 && this.tallyLine(outcomes, bestWord),
      paragraphs(row.warnings || [], "p.notice"),
      row.notes && html("div.notes", paragraphs(row.notes, "p.soft")),
    );
    item.dataset.id = row.id;
    item.classList.toggle("opened", this.opened.has(row.id));
    return item;
  }

  figures({ figures, isBest }) {
    const gapClass = isBest === undefined ? ".plain" : isBest ? ".best" : ".missed";
    return html("div.figures", figures.map((figure, at) => html(at === 1 ? `span${gapClass}` : "span", figure)));
  }

  status(row) {
    const start = () => this.session.act("start_qpu", { run: row.run });
    const isQpu = row.state === "offered" || row.state === "unavailable";
    return [
      row.state === "running" && html("div.progress", html("progress", { ariaLabel: row.title }), html("span.estimate")),
      html(
        "div.status-line",
        html(row.state === "failed" ? "p.notice.status" : "p.soft.status"),
        isQpu && html("button.qpu", { disabled: row.state !== "offered", onclick: start }, "Run on the QPU"),
      ),
    ];
  }

  tallyLine(outcomes, bestWord) {
    const dots = outcomes.slice(-TALLY_DOTS).map((isBest) => html(isBest ? "i.best" : "i.missed"));
    return html("p.soft.tally", dots, `The ${bestWord} in ${outcomes.filter(Boolean).length} of ${outcomes.length} runs`);
  }

  buttons(row) {
    if (!("run" in row)) return null;
    const remove = () => this.session.change({ solvers: this.session.board.entries.filter((id) => id !== row.id).join() });
    const stop = () => this.session.act("stop", { run: row.run });
    const toggle = ({ currentTarget: button }) => {
      const isOpen = !this.opened.delete(row.id);
      if (isOpen) this.opened.add(row.id);
      button.ariaExpanded = isOpen;
      button.closest(".entry").classList.toggle("opened", isOpen);
    };
    const warningCount = row.warnings?.length > 0 && html("i.warning-count", { title: row.warnings.join("\n") }, `${row.warnings.length} !`);
    return html(
      "span.row-buttons",
      row.state === "running" && html("button.quiet", { ariaLabel: `Stop ${row.title}`, onclick: stop }, "Stop"),
      row.notes && html("button.quiet", { ariaLabel: `Details of ${row.title}`, ariaExpanded: this.opened.has(row.id), onclick: toggle }, warningCount, "Details"),
      html("button.quiet", { ariaLabel: `Remove ${row.title}`, title: "Remove", onclick: remove }, "×"),
    );
  }
}

// Leaves an element alone if it already says this, so that a screen reader does not repeat it.
function setText(element, sentence) {
  if (!element || element.said === sentence) return;
  element.said = sentence;
  fill(element, prose(sentence || ""));
}
