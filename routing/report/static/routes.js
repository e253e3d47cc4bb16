// Routes side by side, as on a metro map, so that each shows where they share a street.

import { html } from "report/dom.js";
import { showSigns, signKey } from "report/signs.js";

/** @import { Point, Route } from "report/scene" */

/** A line drawn `offset` pixels to the right of its course, at any zoom. */
class Lane extends L.Polyline {
  /**
   * @param {Point[]} line
   * @param {number} offset
   * @param {L.PolylineOptions} style
   */
  constructor(line, offset, style) {
    super(line, { interactive: false, smoothFactor: 0.3, ...style });
    this.offset = offset;
  }

  /**
   * Leaflet calls this whenever the zoom changes.
   * @param {L.LatLng[]} latlngs
   * @param {L.Point[][]} rings
   * @param {L.Bounds} bounds
   */
  _projectLatlngs(latlngs, rings, bounds) {
    const exact = latlngs.map((latlng) => this._map.project(latlng).subtract(this._map.getPixelOrigin()));
    const course = L.LineUtil.simplify(exact, 1.2);
    // A bend that is tighter than the offset would turn inside out.
    const corners = [course[0]];
    for (const point of course.slice(1, -1)) {
      if (point.distanceTo(corners[corners.length - 1]) > 4) corners.push(point);
    }
    corners.push(course[course.length - 1]);
    const normals = corners.slice(1).map((point, at) => {
      const step = point.subtract(corners[at]);
      return L.point(-step.y, step.x).divideBy(point.distanceTo(corners[at]) || 1);
    });
    const ring = corners.map((point, at) => {
      const before = normals[at - 1] || normals[at];
      const after = normals[at] || before;
      const mitre = Math.max(0.5, 1 + before.x * after.x + before.y * after.y);
      return point.add(before.add(after).multiplyBy(this.offset / mitre));
    });
    ring.forEach((point) => bounds.extend(point));
    rings.push(ring);
  }
}

export class Routes {
  /** @type {Route[]} */
  shown = [];
  halfWidth = 0; // of all the lanes together, in pixels

  /**
   * @param {L.Map} map
   * @param {() => void} onChange
   */
  constructor(map, onChange) {
    this.map = map;
    this.onChange = onChange;
    this.lines = L.layerGroup().addTo(map);
    this.signs = L.layerGroup().addTo(map);
  }

  /** @param {Route[]} routes */
  show(routes) {
    if (this.#areShown(routes)) return;
    this.shown = routes;
    this.lines.clearLayers();
    const width = routes.length > 4 ? 3 : 4;
    const pitch = width + 0.75;
    const lanes = routes.map((route, at) => ({ ...route, offset: (at - (routes.length - 1) / 2) * pitch }));
    for (const { line, offset } of lanes)
      new Lane(line, offset, { weight: width + 3, className: "casing" }).addTo(this.lines);
    for (const { id, colour, line, wrongWay, offset } of lanes) {
      const lane = new Lane(line, offset, { weight: width, color: colour, className: "route" }).addTo(this.lines);
      lane.getElement()?.setAttribute("data-id", id);
      for (const stretch of wrongWay) {
        new Lane(stretch, offset, { weight: width, lineCap: "butt", className: "wrong-way" }).addTo(this.lines);
      }
    }
    showSigns(
      this.signs,
      routes.flatMap((route) => route.marks),
    );
    this.halfWidth = (routes.length * pitch) / 2;
    this.onChange();
  }

  /** @param {string | null} id */
  emphasise(id) {
    const isDrawn = this.shown.some((route) => route.id === id);
    for (const path of this.map.getContainer().querySelectorAll(".route")) {
      path.classList.toggle("faint", isDrawn && path.getAttribute("data-id") !== id);
    }
  }

  /** What the signs and dashes that are now on the map mean. */
  key() {
    const goesWrongWay = this.shown.some((route) => route.wrongWay.length);
    const signs = signKey(this.shown.flatMap((route) => route.marks));
    return [signs, goesWrongWay && html("span", html("span.swatch.dashed"), "Wrong way")];
  }

  /** @param {Route[]} routes */
  #areShown(routes) {
    const { shown } = this;
    return (
      routes.length === shown.length &&
      routes.every(
        ({ id, colour, line }, at) => id === shown[at].id && colour === shown[at].colour && line === shown[at].line,
      )
    );
  }
}
