// Routes side by side, as on a metro map, so that each shows where they share a street; and the signs beside them.

const SIGN_NAMES = { turn: "Banned turn", barrier: "Barrier", violation: "Rule broken" };
const SIGN_SHAPES = { turn: "M7 15v-6h6m-2.5-2.5L13 9l-2.5 2.5", barrier: "M5.5 10h9", violation: "M10 5.5v5m0 3.5v.1" };

// A line drawn `offset` pixels to the right of its course, at any zoom.
const Lane = L.Polyline.extend({
  options: { offset: 0, interactive: false, smoothFactor: 0.3 },

  _projectLatlngs(latlngs, rings, bounds) {
    const { offset } = this.options;
    const exact = latlngs.map((latlng) => this._map.project(latlng).subtract(this._map.getPixelOrigin()));
    const course = L.LineUtil.simplify(exact, 1.2);
    // A bend that is tighter than the offset would turn inside out.
    const corners = [course[0]];
    for (const point of course.slice(1, -1)) {
      if (point.distanceTo(corners.at(-1)) > 4) corners.push(point);
    }
    corners.push(course.at(-1));
    const normals = corners.slice(1).map((point, at) => {
      const step = point.subtract(corners[at]);
      return L.point(-step.y, step.x).divideBy(point.distanceTo(corners[at]) || 1);
    });
    const ring = corners.map((point, at) => {
      const before = normals[at - 1] || normals[at], after = normals[at] || before;
      const mitre = Math.max(0.5, 1 + before.x * after.x + before.y * after.y);
      return point.add(before.add(after).multiplyBy(offset / mitre));
    });
    ring.forEach((point) => bounds.extend(point));
    rings.push(ring);
  },
});

function signIcon(kind) {
  const slash = kind === "turn" && svg("path", { d: "M4.2 4.2l11.6 11.6", class: "slash" });
  const disc = svg("circle", { cx: 10, cy: 10, r: 8.5 });
  return svg("svg", { viewBox: "0 0 20 20", class: `sign sign-${kind}` }, disc, svg("path", { d: SIGN_SHAPES[kind] }), slash);
}

class Routes {
  constructor(map, onChange) {
    this.map = map;
    this.onChange = onChange;
    this.halfWidth = 0;
    this.lines = L.layerGroup().addTo(map);
    this.signs = L.layerGroup().addTo(map);
    this.shown = [];
  }

  // Each route is {id, colour, line, wrongWay, marks}.
  show(routes) {
    const isSame = (route, at) => ["id", "colour", "line"].every((key) => route[key] === this.shown[at][key]);
    if (routes.length === this.shown.length && routes.every(isSame)) return;
    this.shown = routes;
    this.lines.clearLayers();
    const width = routes.length > 4 ? 3 : 4, pitch = width + 0.75;
    const lanes = routes.map((route, at) => ({ route, offset: (at - (routes.length - 1) / 2) * pitch }));
    const draw = (line, options) => new Lane(line, options).addTo(this.lines).getElement();
    for (const { route, offset } of lanes) draw(route.line, { offset, weight: width + 3, className: "casing" });
    for (const { route, offset } of lanes) {
      draw(route.line, { offset, weight: width, color: route.colour, className: "route" }).dataset.id = route.id;
      for (const line of route.wrongWay) draw(line, { offset, weight: width, lineCap: "butt", className: "wrong-way" });
    }
    this.showSigns(routes.flatMap((route) => route.marks));
    this.halfWidth = (routes.length * pitch) / 2;
    this.onChange();
  }

  emphasise(id) {
    const isDrawn = this.shown.some((route) => route.id === id);
    for (const path of this.map.getContainer().querySelectorAll(".route")) {
      path.classList.toggle("faint", isDrawn && path.dataset.id !== id);
    }
  }

  // One sign for each kind at each place. Pointing at it gives its rules, and draws the turns that they ban or prescribe.
  showSigns(marks) {
    const places = new Map();
    for (const mark of marks) {
      const key = `${mark.kind} ${mark.point}`;
      places.set(key, (places.get(key) || new Map()).set(mark.text, mark));
    }
    this.signs.clearLayers();
    for (const byText of places.values()) {
      const here = [...byText.values()], { kind, point } = here[0];
      const drawTurn = ({ line, isPrescribed }) => L.polyline(line, { className: isPrescribed ? "prescribed" : "banned", interactive: false });
      const turns = L.layerGroup(here.filter((mark) => mark.line.length).map(drawTurn));
      const icon = L.divIcon({ className: `mark mark-${kind}`, html: signIcon(kind), iconSize: [18, 18] });
      L.marker(point, { icon, keyboard: false, zIndexOffset: kind === "violation" ? -500 : -1000 })
        .bindTooltip(html("div", here.map((mark) => html("div", mark.text))), { direction: "top", offset: [0, -9] })
        .on("tooltipopen", () => turns.addTo(this.signs))
        .on("tooltipclose", () => this.signs.removeLayer(turns))
        .addTo(this.signs);
    }
  }

  // What the signs and dashes that are now on the map mean.
  key() {
    const kinds = new Set(this.shown.flatMap((route) => route.marks.map((mark) => mark.kind)));
    const entries = [...kinds].map((kind) => html("span", signIcon(kind), SIGN_NAMES[kind]));
    const goesWrongWay = this.shown.some((route) => route.wrongWay.length);
    return [entries, goesWrongWay && html("span", html("span.swatch.dashed"), "Wrong way")];
  }
}
