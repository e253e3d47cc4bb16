// The map and the tabs above it. A view opens beside the map, never below it, and shows one solver: its subject.

const VIEW_LEFT = Symbol("the visitor has moved on");

function makeMap(frame, options) {
  const map = L.map(frame.querySelector(".map"), { zoomControl: false, maxZoom: 20, zoomSnap: 0.25, trackResize: false });
  return new TownMap(map, options);
}

class Stage {
  constructor() {
    this.townMap = makeMap(byId("main-map"));
    this.view = "routes";
    this.board = null;
    this.chosenRow = null;
    this.chosenPieces = new Map(); // by run
    this.fetched = new Map();
    this.closers = [];
    this.onView = null;
    const tab = ([name, { title, step }]) =>
      html("button", { id: `tab-${name}`, role: "tab", onclick: () => this.select(name) }, step && html("i", { ariaHidden: true }, String(step)), title);
    fill(byId("tabs"), Object.entries(VIEWS).map(tab));
    byId("tabs").onkeydown = ({ key }) => {
      const names = Object.keys(VIEWS), move = { ArrowLeft: names.length - 1, ArrowRight: 1 }[key];
      if (!move) return;
      this.select(names[(names.indexOf(this.view) + move) % names.length]);
      byId(`tab-${this.view}`).focus();
    };
    this.markTab();
  }

  select(view) {
    const wasWhole = this.showsWholeTrip();
    this.view = view;
    this.markTab();
    this.refresh();
    if (wasWhole) this.frameTrip();
    this.onView(view);
  }

  markTab() {
    for (const name of Object.keys(VIEWS)) {
      Object.assign(byId(`tab-${name}`), { ariaSelected: name === this.view, tabIndex: name === this.view ? 0 : -1 });
    }
    byId("view").dataset.view = this.view;
    byId("lesson").hidden = !VIEWS[this.view].open || !!VIEWS[this.view].isWide;
    byId("under").hidden = byId("beside").hidden = !VIEWS[this.view].isWide;
    this.townMap.resize();
  }

  show(board, routes) {
    this.board = board;
    this.routes = routes;
    const runs = new Set(board.rows.map((row) => row.run));
    for (const [key, { run }] of this.fetched) if (!runs.has(run)) this.fetched.delete(key);
    this.refresh();
  }

  tripPoints() {
    const lines = this.board.rows.flatMap((row) => this.routes.get(row.route)?.line || []);
    return [...this.board.ends.map((end) => end.point).filter(Boolean), ...lines];
  }

  frameTrip() {
    const points = this.board ? this.tripPoints() : [];
    if (points.length < 2) return;
    this.townMap.frame(points);
    this.framedAs = this.viewpoint();
  }

  // Whether the visitor has left the map where it was put. If so, it is framed anew when its size changes.
  showsWholeTrip() {
    return this.framedAs === this.viewpoint();
  }

  viewpoint() {
    const { map } = this.townMap;
    return `${map.getZoom()} ${map.getPixelBounds().min}`;
  }

  showRoutes(rows) {
    const found = rows.filter((row) => row.route);
    this.townMap.routes.show(found.map((row) => ({ ...this.routes.get(row.route), id: row.id, colour: row.colour })));
    fill(byId("sign-key"), this.townMap.routes.key());
  }

  baselineOf(row) {
    const { rows } = this.board;
    return rows.slice(0, rows.findIndex((each) => each.id === row.id) + 1).findLast((each) => !("run" in each));
  }

  // The rows that this view can show. Unless the visitor chose one, a chip comes first, as it is what the views teach.
  subjects() {
    const { needsChip, takesDijkstra } = VIEWS[this.view];
    const rows = this.board.rows.filter((row) => row.state === "done" && (takesDijkstra || row.run) && (row.isChip || !needsChip));
    const preferred = (!takesDijkstra && rows.findLast((row) => row.isChip && !row.isCutShort)) || rows[0];
    return { rows, subject: rows.find((row) => row.id === this.chosenRow) || preferred };
  }

  refresh() {
    if (!this.board) return;
    const view = VIEWS[this.view], { rows, subject } = view.open ? this.subjects() : { rows: [] };
    const waitsFor = !subject && view.open && this.whyEmpty();
    const key = JSON.stringify([this.view, subject?.run, subject?.route, this.chosenPieces.get(subject?.run), this.board.link.units, waitsFor]);
    if (key !== this.openKey || this.townMap.town !== this.openTown) {
      this.openKey = key;
      this.openTown = this.townMap.town;
      this.close();
      if (view.open) this.open(view, subject, waitsFor);
    }
    if (subject) this.offerSubjects(rows, subject);
    else this.showRoutes(this.board.rows);
  }

  whyEmpty() {
    const { rows } = this.board, { needsChip } = VIEWS[this.view];
    if (!rows.length) return "Choose a trip, and this fills in.";
    const isComing = rows.some((row) => ["waiting", "running"].includes(row.state) && (row.isChip || !needsChip));
    if (isComing) return `This fills in when ${needsChip ? "the chip" : "a solver"} has finished.`;
    return needsChip ? "No chip has solved this trip; add “Quantum annealer, simulated”, or run again." : "No solver has a result; add one, or run again.";
  }

  close() {
    this.closers.splice(0).forEach((close) => close());
    this.townMap.setPicture(null);
    this.townMap.highlight.setPaint(null);
    for (const label of document.querySelectorAll(".map-label")) fill(label);
    this.opening = null;
  }

  async open(view, row, waitsFor) {
    const opening = (this.opening = {}), body = html("div.lesson-body", paragraphs([waitsFor || "Drawing…"], "p.soft"));
    this.subjectChooser = html("select", { ariaLabel: "Solver shown", hidden: !row });
    this.subjectChooser.onchange = () => {
      this.chosenRow = this.subjectChooser.value;
      this.refresh();
    };
    const choosers = html("div.choosers", this.subjectChooser);
    fill(byId(view.isWide ? "lesson" : "under"));
    fill(byId(view.isWide ? "under" : "lesson"), choosers, body);
    if (view.isWide) this.openBeside();
    if (!row || !this.townMap.town) return;
    this.showRoutes([]);
    try {
      const lesson = view.takesDijkstra ? {} : await this.lessonOf(row, view);
      if (lesson.solve && !lesson.solve.pieces.length) return fill(body, html("p", "No model was solved for this trip."));
      if (view.hasPieces) choosers.append(this.pieceChooser(row, lesson));
      const content = await view.open({ ...lesson, row, townMap: this.townMap, stage: this });
      if (opening === this.opening) fill(body, content);
    } catch (error) {
      if (error === VIEW_LEFT) return;
      if (!("isLost" in error)) throw error;
      fill(body, paragraphs([error.message], "p.notice"));
    }
  }

  async lessonOf({ run }, view) {
    const solve = await this.fetch("solve_lesson", { run, units: this.board.link.units });
    const piece = this.chosenPieces.get(run) ?? solve.largestPiece;
    const details = view.hasPieces && piece !== null && (await this.fetch("piece_lesson", { run, piece }));
    return { solve, recording: new Recording(this.townMap.town, solve), piece, details };
  }

  // Asks once. If the view is closed meanwhile, it throws, so that nothing more of that view is drawn.
  async fetch(action, asked) {
    const key = JSON.stringify([action, asked, this.board.link.units]), { opening } = this;
    if (!this.fetched.has(key)) this.fetched.set(key, { run: asked.run, answer: await ask(action, asked) });
    if (opening !== this.opening) throw VIEW_LEFT;
    return this.fetched.get(key).answer;
  }

  offerSubjects(rows, subject) {
    const chooser = this.subjectChooser, offered = rows.map((row) => row.id).join();
    if (chooser.offered !== offered) fill(chooser, rows.map((row) => html("option", { value: row.id }, row.title)));
    Object.assign(chooser, { offered, value: subject.id });
  }

  pieceChooser({ run }, { solve, piece }) {
    const option = (_, at) => html("option", { value: at, selected: at === piece }, `Piece ${at + 1} of ${solve.pieces.length}`);
    const chooser = html("select", { ariaLabel: "Piece shown", hidden: solve.pieces.length < 2 }, solve.pieces.map(option));
    chooser.onchange = () => {
      this.chosenPieces.set(run, Number(chooser.value));
      this.refresh();
    };
    return chooser;
  }

  onClose(close) {
    this.closers.push(close);
  }

  listen(events, handler) {
    this.townMap.map.on(events, handler);
    this.onClose(() => this.townMap.map.off(events, handler));
  }

  // A second map, which pans and zooms with the first.
  openBeside() {
    if (!this.beside) {
      this.beside = makeMap(byId("beside"), { hasControls: false });
      const maps = [this.townMap.map, this.beside.map];
      maps.forEach((map, at) => map.on("moveend", () => this.keepInStep(map, maps[1 - at])));
    }
    this.isStepping = true;
    this.beside.resize();
    this.isStepping = false;
    this.keepInStep(this.townMap.map, this.beside.map);
    this.beside.setTown(this.townMap.town);
    this.beside.setEnds(this.board.ends.map((end) => end.point));
    this.beside.setPicture(null);
    this.beside.routes.show([]);
    return this.beside;
  }

  keepInStep(leader, follower) {
    if (this.isStepping || byId("beside").hidden) return;
    this.isStepping = true;
    follower.setView(leader.getCenter(), leader.getZoom(), { animate: false });
    this.isStepping = false;
  }

  // Names a map after a row, and gives the element for its running commentary.
  labelMap(townMap, row) {
    const output = html("output");
    fill(townMap.map.getContainer().previousElementSibling, html("div.row-title", swatch(row.colour), html("b", row.title)), output);
    return output;
  }
}
