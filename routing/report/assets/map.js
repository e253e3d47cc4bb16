// Draws a town, its routes and the recorded samples on a Leaflet map. Text from data is only ever set as text.
"use strict";

const STYLES = {
  dijkstra: { weight: 12, opacity: 0.75 },
  annealed: { weight: 4.5 },
  tuned: { weight: 8.5 },
  paper: { weight: 3.5, dashArray: "2 7" },
  wrong: { weight: 6, dashArray: "3 5", lineCap: "butt" },
};
const STREET_WIDTHS = [2.6, 2.1, 1.7, 1];

function element(tag, className, parent, text) {
  const made = L.DomUtil.create(tag, className, parent);
  if (text !== undefined) made.textContent = text;
  return made;
}

function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(name).trim();
}

class RouteView {
  constructor(map) {
    this.map = map;
    this.lines = [];
    this.streetLayers = [];
    this.markers = [null, null];
    this.scene = { routes: [], parts: [], pieces: [], frames: [] };
    this.onDrag = null;
    const canvas = (name, zIndex) => {
      Object.assign(map.createPane(name).style, { zIndex, pointerEvents: "none" });
      return L.canvas({ pane: name, padding: 0.3 });
    };
    this.streetCanvas = canvas("streets", 300);
    const overlay = { renderer: canvas("samples", 350), interactive: false };
    this.model = L.layerGroup();
    this.modelStyle = { ...overlay, weight: 2.5 };
    this.lit = L.polyline([], { ...overlay, weight: 4 });
    this.routes = L.layerGroup().addTo(map);
    this.tiles = L.tileLayer("https://tile.openstreetmap.org/{z}/{x}/{y}.png", { maxNativeZoom: 19, maxZoom: 20, opacity: 0.7 });
    this.caption = this.panel("caption", "topleft");
    L.control.zoom({ position: "topleft" }).addTo(map);
    this.hint = element("div", "panel hint", map.getContainer());
    this.legend = this.panel("legend", "topright");
    L.control.scale().addTo(map);
    map.attributionControl.setPrefix("Leaflet");
    map.attributionControl.addAttribution('© <a href="https://www.openstreetmap.org/copyright" target="_blank">OpenStreetMap</a> contributors');
    this.streetName = this.panel("street-name", "bottomright");
    this.replay = new Replay(this);
    map.on("zoomend", () => this.restyle());
    map.on("mousemove", L.Util.throttle((event) => this.nameStreet(event.latlng), 120));
  }

  panel(className, position) {
    const panel = element("div", `panel ${className}`);
    L.DomEvent.disableClickPropagation(panel).disableScrollPropagation(panel);
    Object.assign(L.control({ position }), { onAdd: () => panel }).addTo(this.map);
    return panel;
  }

  showSaved({ town, scene, ends, caption }) {
    this.setDark(matchMedia("(prefers-color-scheme: dark)").matches);
    this.setTown(town);
    this.setEnds(ends);
    this.setScene(scene);
    caption.forEach((line) => element("p", "", this.caption, line));
    this.frameTrip();
  }

  setDark(dark) {
    if (dark === this.dark) return;
    this.dark = document.documentElement.classList.toggle("dark", dark);
    this.restyle();
    this.setScene(this.scene);
  }

  setTown(town) {
    let lat = 0, lon = 0, at = 0;
    const next = () => L.latLng((lat += town.steps[at++]) / town.ticks, (lon += town.steps[at++]) / town.ticks);
    this.town = town;
    this.lines = town.sizes.map((size) => Array.from({ length: size }, next));
    this.streetLayers.forEach((layer) => layer.remove());
    this.setScene(null);
    this.map.fitBounds([town.bounds.slice(0, 2), town.bounds.slice(2)], { animate: false });
    this.streetLayers = STREET_WIDTHS.map((_, rank) =>
      L.polyline(this.lines.filter((_, street) => town.ranks[street] === rank), { renderer: this.streetCanvas, interactive: false }));
    this.restyle();
    [...this.streetLayers].reverse().forEach((layer) => layer.addTo(this.map));
  }

  restyle() {
    const scale = Math.min(3, Math.max(0.55, 1.45 ** (this.map.getZoom() - 14)));
    this.streetLayers.forEach((layer, rank) =>
      layer.setStyle({ color: colour(rank < 3 ? "--major" : "--minor"), weight: STREET_WIDTHS[rank] * scale }));
    this.lit.setStyle({ color: colour("--lit") });
  }

  setEnds(points) {
    points.forEach((point, end) => {
      if (!point) {
        this.markers[end]?.remove();
        this.markers[end] = null;
      } else if (this.markers[end]) {
        if (this.dragged !== end) this.markers[end].setLatLng(point);
      } else {
        const html = `<div></div><span>${"AB"[end]}</span>`;
        const icon = L.divIcon({ className: `pin pin-${"ab"[end]}`, html, iconSize: [30, 36], iconAnchor: [15, 36] });
        this.markers[end] = L.marker(point, { icon, draggable: !!this.onDrag, title: ["Origin", "Destination"][end] })
          .on("dragstart", () => (this.dragged = end))
          .on("dragend", (event) => {
            this.dragged = null;
            this.onDrag(end, event.target.getLatLng());
          })
          .addTo(this.map);
      }
    });
  }

  setScene(scene) {
    this.scene = scene || { routes: [], parts: [], pieces: [], frames: [] };
    this.routes.clearLayers();
    this.legend.replaceChildren();
    let tuned = 0;
    for (const route of this.scene.routes) {
      const style = { ...STYLES[route.kind], color: route.kind === "wrong" ? colour("--ink") : route.colour };
      if (route.kind === "tuned") style.weight -= 2 * tuned++; // each inside the last, so that all show where they agree
      const layer = L.polyline(route.lines, { ...style, className: `route route-${route.kind}`, interactive: false }).addTo(this.routes);
      this.legendRow(route.label, style, true, (on) => (layer.getElement().style.display = on ? "" : "none"));
    }
    const pieces = this.scene.pieces.length;
    if (pieces) {
      const label = pieces > 1 ? `Streets in the ${pieces} pieces` : "Streets in the model";
      this.legendRow(label, { color: colour("--model"), weight: 2.5 }, this.map.hasLayer(this.model), (on) => this.showModel(on));
    }
    this.showModel(this.map.hasLayer(this.model));
    if (location.protocol !== "file:") {
      this.legendRow("Backdrop (online)", null, this.map.hasLayer(this.tiles), (on) => (on ? this.tiles.addTo(this.map) : this.tiles.remove()));
    }
    this.replay.reset();
  }

  legendRow(text, style, checked, toggle) {
    const row = element("label", style ? "" : "quiet", this.legend);
    Object.assign(element("input", "", row), { type: "checkbox", checked, onchange: (event) => toggle(event.target.checked) });
    if (style) {
      const swatch = row.appendChild(L.SVG.create("svg")), line = swatch.appendChild(L.SVG.create("path"));
      swatch.setAttribute("width", 24);
      swatch.setAttribute("height", 12);
      line.setAttribute("d", "M0 6h24");
      Object.assign(line.style, { stroke: style.color, strokeWidth: style.weight, strokeDasharray: style.dashArray || "", opacity: style.opacity || 1 });
    }
    element("span", "", row, text);
  }

  // Pieces are drawn over one another, so streets that were in many of them are darker.
  showModel(on) {
    this.model.clearLayers().remove();
    if (!on) return;
    const style = { ...this.modelStyle, color: colour("--model"), opacity: this.scene.pieces.length > 2 ? 0.3 : 0.55 };
    this.scene.pieces.forEach((streets) => L.polyline(this.linesOf(streets), style).addTo(this.model));
    this.model.addTo(this.map);
  }

  linesOf(streets) {
    return streets.map((street) => this.lines[street] || this.scene.parts[street - this.lines.length]);
  }

  frameTrip() {
    const points = [...this.scene.routes.flatMap((route) => route.lines.flat()), ...this.markers.filter(Boolean).map((marker) => marker.getLatLng())];
    if (points.length < 2) return;
    // Keep clear of the panels: beside them on a wide map, below them on a narrow one.
    const { legend, caption } = this, wide = this.map.getSize().x > 800;
    const top = wide ? 60 : Math.max(legend.offsetHeight, caption.offsetHeight) + 50;
    const [left, right] = [caption, legend].map((panel) => 35 + (wide ? panel.offsetWidth : 0));
    this.map.fitBounds(points, { paddingTopLeft: [Math.max(left, 55), top], paddingBottomRight: [right, 90], maxZoom: 17, animate: false });
  }

  nameStreet({ lat, lng }) {
    const squeeze = Math.cos((lat * Math.PI) / 180), flat = (point) => L.point((point.lng - lng) * squeeze, point.lat - lat);
    let nearest = -1, least = (12 * 360 * squeeze) / (256 * 2 ** this.map.getZoom());
    this.lines.forEach((line, street) => {
      if (Math.abs(line[0].lat - lat) > 0.02 || Math.abs(line[0].lng - lng) > 0.03) return;
      for (let at = 1; at < line.length; at++) {
        const away = L.LineUtil.pointToSegmentDistance(L.point(0, 0), flat(line[at - 1]), flat(line[at]));
        if (away < least) [nearest, least] = [street, away];
      }
    });
    this.streetName.textContent = nearest < 0 ? "" : this.town.names[this.town.nameIndex[nearest]];
  }
}

// Plays back one recorded read from each of the recorded rounds.
class Replay {
  constructor(view) {
    this.view = view;
    this.bar = element("div", "panel replay", view.map.getContainer());
    L.DomEvent.disableClickPropagation(this.bar);
    this.button = Object.assign(element("button", "play", this.bar), { onclick: () => (this.timer ? this.pause() : this.play()) });
    this.slider = Object.assign(element("input", "", this.bar), { type: "range", min: 0, ariaLabel: "Round" });
    this.slider.oninput = () => {
      this.pause();
      this.show(this.slider.valueAsNumber);
    };
    Object.assign(element("button", "close", this.bar, "✕"), { ariaLabel: "Close the replay", onclick: () => this.reset() });
    this.label = element("output", "", this.bar);
    this.reset();
  }

  reset() {
    this.pause();
    this.frames = this.view.scene.frames;
    this.bar.hidden = !this.frames.length;
    this.bar.classList.remove("open");
    this.view.map.getContainer().classList.remove("replaying");
    this.view.lit.remove();
    this.button.textContent = "▶ Watch it anneal";
    this.slider.max = this.frames.length - 1;
    this.at = -1;
  }

  play() {
    if (this.at === this.frames.length - 1) this.at = -1;
    const step = () => (this.at < this.frames.length - 1 ? this.show(this.at + 1) : this.pause());
    this.timer = setInterval(step, 140);
    this.button.textContent = "❚❚ Pause";
    step();
  }

  pause() {
    clearInterval(this.timer);
    this.timer = null;
    this.button.textContent = "▶ Play";
  }

  show(at) {
    this.at = this.slider.value = at;
    this.bar.classList.add("open");
    this.view.map.getContainer().classList.add("replaying");
    this.view.lit.setLatLngs(this.view.linesOf(this.frames[at].on)).addTo(this.view.map);
    this.label.textContent = this.frames[at].label;
  }
}
