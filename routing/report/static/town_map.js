// A town on a Leaflet map: its streets and their names, a trip's ends, routes, and one picture painted under them.

const BACKDROP_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png";
const BACKDROP_FAILED = "The backdrop did not load, as it needs the internet. The streets do not.";
const PICTURE_NAME_DELAY = 1.75; // zoom levels by which names come later over a picture, to keep it clear
const PIN_SHAPE = "M15 39C11 31 1.5 24 1.5 15a13.5 13.5 0 0 1 27 0C28.5 24 19 31 15 39Z";

class TownMap {
  constructor(map, { hasControls = true } = {}) {
    this.map = map;
    this.town = null;
    this.pins = [null, null];
    this.namesShown = [];
    this.onDrag = null; // if set, pins can be dragged
    map.getContainer().classList.add("town-map");
    map.setView([0, 0], 2, { animate: false });
    this.streets = this.addPainter("streets", 300);
    this.picture = this.addPainter("picture", 330);
    this.highlight = this.addPainter("highlight", 340);
    this.names = this.addPainter("names", 360);
    this.routes = new Routes(map, () => this.renameSoon());
    this.message = html("div.map-message", { role: "status" });
    map.getContainer().append(this.message);
    map.attributionControl.setPrefix(false);
    map.attributionControl.addAttribution('© <a href="https://www.openstreetmap.org/copyright" target="_blank">OpenStreetMap</a> contributors');
    if (hasControls) this.addControls();
    map.on("zoomend", () => map.getContainer().classList.toggle("far", map.getZoom() < 14.5));
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.repaint());
    new ResizeObserver(() => this.resize()).observe(map.getContainer());
  }

  addPainter(pane, zIndex) {
    Object.assign(this.map.createPane(pane).style, { zIndex, pointerEvents: "none" });
    return new Painter({ pane }).addTo(this.map);
  }

  addControl(element, position) {
    Object.assign(L.control({ position }), { onAdd: () => element }).addTo(this.map);
    return element;
  }

  addControls() {
    L.control.zoom({ position: "topright" }).addTo(this.map);
    L.control.scale({ maxWidth: 80 }).addTo(this.map);
    // The tile server refuses a file, which sends no Referer.
    if (document.baseURI.startsWith("http")) this.addBackdropSwitch();
    const name = this.addControl(html("div.map-note.street-name"), "bottomright");
    let pointer = null;
    const showName = L.Util.throttle(() => fill(name, pointer && this.town?.nameNear(mercator(pointer), this.pixels(10))), 120);
    this.map.on("mousemove mouseout", ({ type, latlng }) => {
      pointer = type === "mousemove" ? latlng : null;
      showName();
    });
  }

  addBackdropSwitch() {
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

  say(text) {
    fill(this.message, text);
  }

  // A length on the screen, in the units of `Lines`.
  pixels(count) {
    return count / (256 * 2 ** this.map.getZoom());
  }

  resize() {
    if (this.map.getContainer().clientWidth) this.map.invalidateSize({ animate: false });
  }

  repaint() {
    for (const painter of [this.streets, this.picture, this.highlight, this.names]) painter.repaint();
  }

  setTown(town) {
    if (town === this.town) return;
    this.town = town;
    this.streets.setPaint(town && ((pen) => this.paintStreets(pen)));
    this.names.setPaint(town && ((pen) => (this.namesShown = paintStreetNames(pen, town, this.routes, pen.zoom - this.nameDelay()))));
  }

  nameDelay() {
    return this.picture.options.paint ? PICTURE_NAME_DELAY : 0;
  }

  setPicture(paint) {
    if (!paint !== !this.picture.options.paint) this.renameSoon();
    this.picture.setPaint(paint);
  }

  // Names make way for new routes and pictures, but only after those have been drawn.
  renameSoon() {
    clearTimeout(this.renaming);
    this.renaming = setTimeout(() => this.names.repaint(), 60);
  }

  paintStreets(pen) {
    for (let rank = STREET_WIDTHS.length - 1; rank >= 0; rank--) {
      const colour = themeColour(rank === STREET_WIDTHS.length - 1 ? "--minor" : "--major");
      pen.stroke(this.town.lines, this.town.byRank[rank], { colour, width: STREET_WIDTHS[rank] * pen.widthScale });
    }
  }

  setEnds(points) {
    points.forEach((point, end) => {
      if (!point) {
        this.pins[end]?.remove();
        this.pins[end] = null;
      } else if (!this.pins[end]) {
        this.pins[end] = this.addPin(end, point);
      } else if (this.dragged !== end) {
        this.pins[end].setLatLng(point);
      }
    });
  }

  addPin(end, point) {
    const letter = svg("text", { x: 15, y: 20.5 }, "AB"[end]);
    const shape = svg("svg", { viewBox: "0 0 30 40" }, svg("path", { d: PIN_SHAPE }), letter, svg("circle", { cx: 15, cy: 15, r: 15 }));
    const icon = L.divIcon({ className: `pin pin-${"ab"[end]}`, html: shape, iconSize: [30, 40], iconAnchor: [15, 39] });
    return L.marker(point, { icon, draggable: !!this.onDrag, keyboard: false, title: ["Origin", "Destination"][end] })
      .on("dragstart", () => (this.dragged = end))
      .on("dragend", (event) => {
        this.dragged = null;
        this.onDrag(end, event.target.getLatLng());
      })
      .addTo(this.map);
  }

  // The margins leave room for the pins and the controls.
  frame(points) {
    this.resize();
    const height = this.map.getSize().y;
    const top = height < 400 ? 44 : 58;
    const bottom = height < 260 ? 16 : 46; // clear of the scale, where there is room
    this.map.fitBounds(points, { paddingTopLeft: [32, top], paddingBottomRight: [58, bottom], maxZoom: 17, animate: false });
  }
}
