// A town on a Leaflet map: its streets and their names, a trip's ends, routes, and one picture painted under them.

import { fill, html, themeColour } from "report/dom.js";
import { STREET_WIDTHS, mercator } from "report/lines.js";
import { Painter } from "report/painter.js";
import { Pins } from "report/pins.js";
import { Routes } from "report/routes.js";
import { paintStreetNames } from "report/street_names.js";

/** @import { Point } from "report/scene" */
/** @import { Town } from "report/lines.js" */
/** @import { Paint, Pen } from "report/painter.js" */
/**
 * @typedef {object} MapOptions
 * @property {boolean} [hasControls]
 * @property {(end: number, place: L.LatLng) => void} [onMovePin] If it is given, the pins can be moved.
 * @property {{ letter: string, name: string }[]} [pinLabels] If the pins are not the two ends of a trip.
 */

const BACKDROP_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png";
const BACKDROP_FAILED = "The backdrop did not load, as it needs the internet. The streets do not.";
const CREDIT = '© <a href="https://www.openstreetmap.org/copyright" target="_blank">OpenStreetMap</a> contributors';
const PICTURE_NAME_DELAY = 1.75; // zoom levels by which names come later over a picture, to keep it clear
const POINTER_PIXELS = 10;

export class TownMap {
  /** @type {Town | null} */
  town = null;
  /** @type {string[]} */
  namesShown = [];
  /** @type {Painter[]} */
  #painters = [];
  #renaming = 0;

  /**
   * @param {L.Map} map It must have a view already.
   * @param {MapOptions} options
   */
  constructor(map, { hasControls = true, onMovePin, pinLabels } = {}) {
    const container = map.getContainer();
    this.map = map;
    this.streets = this.addPainter("streets", 300);
    this.picture = this.addPainter("picture", 330);
    this.highlight = this.addPainter("highlight", 340);
    this.names = this.addPainter("names", 360);
    this.routes = new Routes(map, () => this.#renameSoon());
    this.pins = new Pins(map, onMovePin, pinLabels);
    this.message = html("div.map-message", { role: "status" });
    container.classList.add("town-map");
    container.append(this.message);
    map.attributionControl.setPrefix(false).addAttribution(CREDIT);
    if (hasControls) this.#addControls();
    map.on("zoomend", () => container.classList.toggle("far", map.getZoom() < 14.5));
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () =>
      this.#painters.forEach((each) => each.repaint()),
    );
    new ResizeObserver(() => this.resize()).observe(container);
  }

  /**
   * A canvas of its own, which can be repainted without the others. Routes lie at 400, and pins at 600.
   * @param {string} pane
   * @param {number} zIndex
   */
  addPainter(pane, zIndex) {
    Object.assign(this.map.createPane(pane).style, { zIndex, pointerEvents: "none" });
    const painter = new Painter(pane);
    painter.addTo(this.map);
    this.#painters.push(painter);
    return painter;
  }

  /**
   * @param {HTMLElement} element
   * @param {L.ControlPosition} position
   */
  addControl(element, position) {
    Object.assign(new L.Control({ position }), { onAdd: () => element }).addTo(this.map);
    return element;
  }

  /** @param {string} text Shown over the map; none if it is empty. */
  say(text) {
    fill(this.message, text);
  }

  /**
   * A length on the screen, in the units of `Lines`.
   * @param {number} count
   */
  pixels(count) {
    return count / (256 * 2 ** this.map.getZoom());
  }

  /**
   * The street under the pointer, by its place in `Town.lines`.
   * @param {L.LatLng} latlng
   */
  streetAt(latlng) {
    return this.town?.streetNear(mercator(latlng), this.pixels(POINTER_PIXELS)) ?? null;
  }

  resize() {
    if (this.map.getContainer().clientWidth) this.map.invalidateSize({ animate: false });
  }

  /** @param {Town | null} town */
  setTown(town) {
    if (town === this.town) return;
    this.town = town;
    this.streets.setPaint(town && ((pen) => paintStreets(pen, town)));
    this.names.setPaint(town && ((pen) => this.#paintNames(pen, town)));
  }

  /** @param {Paint | null} paint */
  setPicture(paint) {
    if (!paint !== !this.picture.paint) this.#renameSoon();
    this.picture.setPaint(paint);
  }

  /**
   * The margins leave room for the pins and the controls.
   * @param {Point[]} points
   */
  frame(points) {
    this.resize();
    const height = this.map.getSize().y;
    const top = height < 400 ? 44 : 58;
    const bottom = height < 260 ? 16 : 46; // clear of the scale, where there is room
    this.map.fitBounds(points, {
      paddingTopLeft: [32, top],
      paddingBottomRight: [58, bottom],
      maxZoom: 17,
      animate: false,
    });
  }

  /** @param {Point[]} points */
  shows(points) {
    return this.map.getBounds().contains(L.latLngBounds(points));
  }

  /**
   * @param {Pen} pen
   * @param {Town} town
   */
  #paintNames(pen, town) {
    this.namesShown = paintStreetNames(
      pen,
      town,
      this.routes,
      pen.zoom - (this.picture.paint ? PICTURE_NAME_DELAY : 0),
    );
  }

  /** Names make way for new routes and pictures, but only after those have been drawn. */
  #renameSoon() {
    clearTimeout(this.#renaming);
    this.#renaming = setTimeout(() => this.names.repaint(), 60);
  }

  #addControls() {
    L.control.zoom({ position: "topright" }).addTo(this.map);
    L.control.scale({ maxWidth: 80 }).addTo(this.map);
    // The tile server refuses a file, which sends no Referer.
    if (document.baseURI.startsWith("http")) this.#addBackdropSwitch();
    const label = this.addControl(html("div.map-note.street-name"), "bottomright");
    /** @type {L.LatLng | null} */
    let pointer = null;
    const name = () => {
      const street = pointer && this.streetAt(pointer);
      fill(label, street !== null && this.town?.nameOf(street));
    };
    const nameSoon = L.Util.throttle(name, 120, null);
    /** @param {L.LeafletMouseEvent} event */
    const follow = ({ type, latlng }) => {
      pointer = type === "mousemove" ? latlng : null;
      nameSoon();
    };
    this.map.on({ mousemove: follow, mouseout: follow });
  }

  #addBackdropSwitch() {
    const tiles = L.tileLayer(BACKDROP_TILES, { maxNativeZoom: 19, maxZoom: 20, opacity: 0.6 });
    const box = html("input", { type: "checkbox" });
    let loaded = 0;
    box.onchange = () => {
      loaded = 0;
      this.say("");
      if (box.checked) tiles.addTo(this.map);
      else tiles.remove();
    };
    tiles.on("tileload", () => loaded++);
    tiles.on("load", () => {
      if (loaded || !box.checked) return;
      box.checked = false;
      setTimeout(() => tiles.remove()); // Leaflet is still using the layer
      this.say(BACKDROP_FAILED);
    });
    const label = html("label.map-note.backdrop", box, "Backdrop");
    L.DomEvent.disableClickPropagation(this.addControl(label, "bottomright"));
  }
}

/**
 * @param {Pen} pen
 * @param {Town} town
 */
function paintStreets(pen, town) {
  for (let rank = STREET_WIDTHS.length - 1; rank >= 0; rank--) {
    const colour = themeColour(rank === STREET_WIDTHS.length - 1 ? "--minor" : "--major");
    pen.stroke(town.lines, town.byRank[rank], { colour, width: STREET_WIDTHS[rank] * pen.widthScale });
  }
}
