// A canvas over the map. It calls `paint` with a Pen whenever the view changes, and Leaflet moves it in between.

const LINES_IN_A_STROKE = 400; // a browser takes far longer over one huge path than over many small ones

class Pen {
  constructor(context, view, zoom) {
    this.context = context;
    this.view = view;
    this.zoom = zoom;
    this.widthScale = Math.min(3.2, Math.max(0.5, 1.45 ** (zoom - 14))); // lines thicken as the map zooms in
  }

  stroke(lines, chosen, { colour, width, opacity = 1 }) {
    const { context } = this;
    Object.assign(context, { strokeStyle: colour, lineWidth: width, globalAlpha: opacity, lineCap: "round", lineJoin: "round" });
    for (let first = 0; first < chosen.length; first += LINES_IN_A_STROKE) {
      context.beginPath();
      for (const line of chosen.slice(first, first + LINES_IN_A_STROKE)) lines.trace(context, line, this.view);
      context.stroke();
    }
  }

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

const Painter = L.Renderer.extend({
  options: { padding: 0.15, paint: null },

  setPaint(paint) {
    if (!paint && !this.options.paint) return;
    this.options.paint = paint;
    this._update();
  },

  repaint() {
    this._update();
  },

  _initContainer() {
    this._container = html("canvas");
  },

  _destroyContainer() {
    this._container.remove();
  },

  _update() {
    const map = this._map, canvas = this._container;
    if (!map?._loaded || (map._animatingZoom && this._bounds)) return;
    L.Renderer.prototype._update.call(this);
    const size = this.options.paint ? this._bounds.getSize() : L.point(0, 0), density = Math.min(devicePixelRatio, 2);
    L.DomUtil.setPosition(canvas, this._bounds.min);
    Object.assign(canvas, { width: size.x * density, height: size.y * density });
    Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    if (!size.x || !size.y) return;
    const context = canvas.getContext("2d"), scale = 256 * 2 ** map.getZoom();
    const corner = this._bounds.min.add(map.getPixelOrigin()).divideBy(scale);
    const view = { scale, left: corner.x, top: corner.y, right: corner.x + size.x / scale, bottom: corner.y + size.y / scale };
    context.scale(density, density);
    this.options.paint(new Pen(context, view, map.getZoom()));
  },
});
