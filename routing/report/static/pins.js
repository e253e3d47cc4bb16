// The two ends of a trip. If they may be moved, that is done by dragging, or with the arrow keys.

import { html, svg } from "report/dom.js";

/** @import { Point } from "report/scene" */

const PIN_SHAPE = "M15 39C11 31 1.5 24 1.5 15a13.5 13.5 0 0 1 27 0C28.5 24 19 31 15 39Z";
const END_LABELS = [
  { letter: "A", name: "Origin" },
  { letter: "B", name: "Destination" },
];
const KEY_PIXELS = 16;
const KEY_REST_MS = 600; // after the last key, before the pin is put down
/** @type {Record<string, [number, number]>} */
const KEY_STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export class Pins {
  /** @type {(L.Marker | null)[]} */
  markers = [null, null];
  /** @type {number | null} The end that the visitor is moving, which must not be moved under their hand. */
  #held = null;
  #restTimer = 0;

  /**
   * @param {L.Map} map
   * @param {(end: number, place: L.LatLng) => void} [onMove]
   */
  constructor(map, onMove, labels = END_LABELS) {
    this.labels = labels;
    this.map = map;
    this.onMove = onMove;
  }

  /** @param {(Point | null)[]} points */
  show(points) {
    points.forEach((point, end) => {
      const marker = this.markers[end];
      if (!point) {
        marker?.remove();
        this.markers[end] = null;
      } else if (!marker) {
        this.markers[end] = this.#add(end, point);
      } else if (this.#held !== end) {
        marker.setLatLng(point);
      }
    });
  }

  /**
   * @param {number} end
   * @param {Point} point
   */
  #add(end, point) {
    const letter = svg("text", { x: 15, y: 20.5 }, this.labels[end].letter);
    const head = svg("circle", { cx: 15, cy: 15, r: 15 });
    const shape = html("div", svg("svg", { viewBox: "0 0 30 40" }, svg("path", { d: PIN_SHAPE }), letter, head));
    const icon = L.divIcon({
      className: `pin pin-${"ab"[end]}`,
      html: shape,
      iconSize: [30, 40],
      iconAnchor: [15, 39],
    });
    const isMovable = Boolean(this.onMove);
    const title = this.labels[end].name + (isMovable ? ": drag it, or use the arrow keys" : "");
    const marker = L.marker(point, { icon, title, draggable: isMovable, keyboard: isMovable })
      .on("dragstart", () => (this.#held = end))
      .on("dragend", () => this.#putDown())
      .addTo(this.map);
    marker.getElement()?.addEventListener("keydown", (event) => this.#press(end, marker, event));
    return marker;
  }

  /**
   * @param {number} end
   * @param {L.Marker} marker
   * @param {KeyboardEvent} event
   */
  #press(end, marker, event) {
    if (event.key === "Enter") this.#putDown();
    if (!(event.key in KEY_STEPS) || event.altKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation(); // or the map would pan too
    if (this.#held !== end) this.#putDown();
    this.#held = end;
    const step = L.point(KEY_STEPS[event.key]).multiplyBy(event.shiftKey ? 4 * KEY_PIXELS : KEY_PIXELS);
    marker.setLatLng(this.map.unproject(this.map.project(marker.getLatLng()).add(step)));
    this.map.panInside(marker.getLatLng(), { padding: [40, 50], animate: false });
    clearTimeout(this.#restTimer);
    this.#restTimer = setTimeout(() => this.#putDown(), KEY_REST_MS);
  }

  #putDown() {
    const end = this.#held;
    const marker = end === null ? null : this.markers[end];
    clearTimeout(this.#restTimer);
    this.#held = null;
    if (end !== null && marker) this.onMove?.(end, marker.getLatLng());
  }
}
