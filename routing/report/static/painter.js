// A canvas over the map. It calls `paint` with a Pen whenever the view changes, and Leaflet moves it in between.

import { html } from "report/dom.js";

/** @import { Lines, Viewport } from "report/lines.js" */
/** @typedef {(pen: Pen) => void} Paint */

const LINES_IN_A_STROKE = 400; // a browser takes far longer over one huge path than over many small ones

export class Pen {
  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Viewport} view
   * @param {number} zoom
   */
  constructor(context, view, zoom) {
    this.context = context;
    this.view = view;
    this.zoom = zoom;
    this.widthScale = Math.min(3.2, Math.max(0.5, 1.45 ** (zoom - 14))); // lines thicken as the map zooms in
  }

  /**
   * @param {Pick<Lines, "trace">} lines
   * @param {number[]} chosen
   * @param {{ colour: string, width: number, opacity?: number }} style
   */
  stroke(lines, chosen, { colour, width, opacity = 1 }) {
    const { context } = this;
    Object.assign(context, {
      strokeStyle: colour,
      lineWidth: width,
      globalAlpha: opacity,
      lineCap: "round",
      lineJoin: "round",
    });
    for (let first = 0; first < chosen.length; first += LINES_IN_A_STROKE) {
      context.beginPath();
      for (const line of chosen.slice(first, first + LINES_IN_A_STROKE)) lines.trace(context, line, this.view);
      context.stroke();
    }
  }

  /**
   * @param {Lines} rings
   * @param {number[]} chosen
   * @param {{ colour: string, opacity: number }} style
   */
  fill(rings, chosen, { colour, opacity }) {
    const { context } = this;
    Object.assign(context, { fillStyle: colour, globalAlpha: opacity });
    for (const ring of chosen) {
      context.beginPath();
      rings.trace(context, ring, this.view);
      context.fill();
    }
  }
}

// Leaflet's types leave out the members of a renderer that a subclass needs.
const Renderer = /** @type {any} */ (L.Renderer);

export class Painter extends Renderer {
  /** @type {Paint | null} */
  paint = null;
  canvas = html("canvas");

  /** @param {string} pane */
  constructor(pane) {
    super({ pane, padding: 0.15 });
  }

  /** @param {Paint | null} paint */
  setPaint(paint) {
    if (!paint && !this.paint) return;
    this.paint = paint;
    this.repaint();
  }

  repaint() {
    const { _map: map, canvas } = this;
    if (!map?._loaded || (map._animatingZoom && this._bounds)) return;
    super._update();
    const size = this.paint ? this._bounds.getSize() : L.point(0, 0);
    const density = Math.min(devicePixelRatio, 2);
    L.DomUtil.setPosition(canvas, this._bounds.min);
    Object.assign(canvas, { width: size.x * density, height: size.y * density });
    Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    const context = size.x && size.y && canvas.getContext("2d");
    if (!context) return;
    const scale = 256 * 2 ** map.getZoom();
    const corner = this._bounds.min.add(map.getPixelOrigin()).divideBy(scale);
    const view = {
      scale,
      left: corner.x,
      top: corner.y,
      right: corner.x + size.x / scale,
      bottom: corner.y + size.y / scale,
    };
    context.scale(density, density);
    this.paint?.(new Pen(context, view, map.getZoom()));
  }

  _initContainer() {
    this._container = this.canvas;
  }

  _destroyContainer() {
    this.canvas.remove();
  }

  _update() {
    this.repaint();
  }
}
