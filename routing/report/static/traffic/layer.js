// Traffic on a town's map: streets coloured by load, cars that move, and signs on closed streets.

import { counted, fill, grouped, html, swatch, themeColour } from "report/dom.js";
import { mercator } from "report/lines.js";
import { closedSign } from "report/signs.js";
import { Cars } from "report/traffic/cars.js";

/** @import { Town } from "report/lines.js" */
/** @import { Pen } from "report/painter.js" */
/** @import { TownMap } from "report/town_map.js" */
/** @import { Closure, LoadKey, Picture, Scale } from "report/traffic/scene" */

const TIME_LAPSE = 15;
const FRAME_MS = 30;
const THINNEST = 1.6; // pixels
const THICKEST = 11;
const JAMMED_CLASSES = 2; // the fullest, which glow so that they show from the back of a room
const JAM_GLOW = "#ff3b30";
const LAPTOP_PIXELS = 1280;
const POINTER_PIXELS = 12;

export class TrafficLayer {
  /** @type {Picture | null} */
  picture = null;
  /** @type {Cars | null} */
  #cars = null;
  /** @type {Pen | null} The cars' canvas is kept between frames, and made again only when the map moves. */
  #pen = null;
  #seconds = 0;

  /**
   * @param {TownMap} townMap
   * @param {LoadKey} key
   */
  constructor(townMap, key) {
    this.townMap = townMap;
    this.key = key;
    this.signs = L.layerGroup().addTo(townMap.map);
    townMap.addPainter("cars", 350).setPaint((pen) => {
      this.#pen = pen;
      this.moveCars(this.#seconds);
    });
    const note = townMap.addControl(html("div.map-note.street-name"), "bottomleft");
    townMap.map.on("mousemove", ({ latlng }) => fill(note, this.#describe(this.edgeAt(latlng))));
    townMap.map.on("mouseout", () => fill(note));
  }

  /**
   * @param {Town | null} town
   * @param {Picture | null | undefined} picture
   * @param {Scale | null} scale
   */
  show(town, picture, scale) {
    this.townMap.setTown(town);
    const isWhole = town && picture && scale;
    this.picture = isWhole ? picture : null;
    this.#cars = isWhole ? new Cars(town.lines, picture, scale.carsPerDot) : null;
    this.townMap.setPicture(isWhole ? (pen) => paintLoads(pen, town, picture, scale, this.key) : null);
    this.moveCars(this.#seconds);
  }

  /**
   * @param {Closure[]} closures
   * @param {(at: number) => void} [onReopen]
   */
  showClosures(closures, onReopen) {
    const { town, highlight } = this.townMap;
    const streets = closures.map(({ street }) => street);
    highlight.setPaint(town && ((pen) => pen.stroke(town.lines, streets, { colour: themeColour("--ink"), width: 4 })));
    this.signs.clearLayers();
    closures.forEach(({ point }, at) => {
      const icon = L.divIcon({ className: "closure", html: html("div", closedSign()), iconSize: [26, 26] });
      const title = onReopen ? "Closed: press to reopen it" : "Closed";
      const sign = L.marker(point, { icon, title, keyboard: Boolean(onReopen) }).addTo(this.signs);
      sign.on("click", () => onReopen?.(at));
      sign.on("keypress", ({ originalEvent }) => originalEvent.key === "Enter" && onReopen?.(at));
    });
  }

  /** @param {number} seconds On the traffic's own clock. */
  moveCars(seconds) {
    this.#seconds = seconds;
    if (!this.#pen) return;
    const { context, view, widthScale } = this.#pen;
    const radius = (1.3 + 0.5 * widthScale) * windowScale();
    context.clearRect(0, 0, context.canvas.width, context.canvas.height);
    Object.assign(context, { strokeStyle: "#0009", lineWidth: 0.7, fillStyle: "#fff" });
    for (const { x, y } of this.#cars?.at(seconds) ?? []) {
      context.beginPath();
      context.arc((x - view.left) * view.scale, (y - view.top) * view.scale, radius, 0, 2 * Math.PI);
      context.fill();
      context.stroke();
    }
  }

  /**
   * The loaded edge under the pointer. Of a street's two directions, it is the busier.
   * @param {L.LatLng} latlng
   */
  edgeAt(latlng) {
    const { picture, townMap } = this;
    const lines = townMap.town?.lines;
    if (!picture || !lines) return null;
    const point = mercator(latlng);
    const reach = townMap.pixels(POINTER_PIXELS);
    const near = picture.streets
      .map((street, edge) => ({ edge, distance: lines.distance(street, point, reach) }))
      .filter(({ distance }) => distance < Infinity);
    near.sort((one, other) => one.distance - other.distance || picture.load[other.edge] - picture.load[one.edge]);
    return near[0]?.edge ?? null;
  }

  /** @param {number | null} edge */
  #describe(edge) {
    if (edge === null || !this.picture) return "";
    const [load, capacity] = [this.picture.load, this.picture.capacity].map((each) => grouped(Math.round(each[edge])));
    return `${load} cars an hour, with room for ${capacity}`;
  }
}

/** Moves the cars of some layers together. It starts paused for a visitor who asks for less motion. */
export class Clock {
  seconds = 0;
  isPaused = matchMedia("(prefers-reduced-motion: reduce)").matches;
  button = html("button.quiet", this.isPaused ? "Play" : "Pause");
  #request = 0;

  /** @param {TrafficLayer[]} layers */
  constructor(layers) {
    this.layers = layers;
    this.button.onclick = () => {
      this.isPaused = !this.isPaused;
      fill(this.button, this.isPaused ? "Play" : "Pause");
      if (this.isPaused) this.stop();
      else this.run();
    };
  }

  run() {
    if (this.#request || this.isPaused) return;
    let before = performance.now();
    const tick = (/** @type {number} */ now) => {
      this.#request = requestAnimationFrame(tick);
      if (now - before < FRAME_MS) return;
      this.seconds += (TIME_LAPSE * (now - before)) / 1000;
      before = now;
      for (const layer of this.layers) layer.moveCars(this.seconds);
    };
    this.#request = requestAnimationFrame(tick);
  }

  stop() {
    cancelAnimationFrame(this.#request);
    this.#request = 0;
  }
}

/**
 * What the colours and the dots mean.
 * @param {LoadKey} key
 * @param {number | undefined} carsPerDot
 */
export function keyEntries({ colours, labels }, carsPerDot) {
  return [
    labels.map((label, at) => html("span", swatch(colours[at]), label)),
    carsPerDot && html("span", `A dot is ${counted(carsPerDot, "car")}, at ${TIME_LAPSE}× speed`),
  ];
}

/** Marks grow with the window, as the text does, so that they show on a projector. */
function windowScale() {
  return Math.min(Math.max(innerWidth / LAPTOP_PIXELS, 1), 1.6);
}

/**
 * The fullest streets lie on top. Width shows the number of cars.
 * @param {Pen} pen
 * @param {Town} town
 * @param {Picture} picture
 * @param {Scale} scale
 * @param {LoadKey} key
 */
function paintLoads(pen, town, { streets, load, capacity }, { heaviest }, { limits, colours }) {
  /** @type {number[][][]} Streets, by class and then by width in whole pixels. */
  const strokes = colours.map(() => []);
  streets.forEach((street, edge) => {
    const kind = limits.filter((limit) => load[edge] > limit * capacity[edge]).length;
    const extra = Math.round((THICKEST - THINNEST) * Math.sqrt(Math.min(load[edge] / heaviest, 1)));
    (strokes[kind][extra] ??= []).push(street);
  });
  const zoomed = Math.sqrt(pen.widthScale) * windowScale();
  const jammed = strokes.slice(-JAMMED_CLASSES).flat(2);
  pen.stroke(town.lines, jammed, { colour: JAM_GLOW, width: 2.6 * THICKEST * zoomed, opacity: 0.2 });
  strokes.forEach((widths, kind) =>
    widths.forEach((chosen, extra) =>
      pen.stroke(town.lines, chosen, { colour: colours[kind], width: (THINNEST + extra) * zoomed }),
    ),
  );
}
