// A model as it lies on the chip. Each variable is a chain of qubits, in the colour that it has on the map.

import { html, themeColour } from "report/dom.js";

/** @import { ChipLayout } from "page/compare/board" */

const MAGNIFIED_QUBITS = 14; // along each side of the picture, at least

export class ChipPicture {
  /** @type {number | null} */
  lit = null;
  /** @type {Map<number, { copy: number, variable: number }>} By qubit. */
  chainOf = new Map();
  isMagnified = false;
  // These four are set by each painting.
  side = 0;
  scale = 1;
  radius = 1;
  centre = L.point(0, 0);

  /**
   * `onPoint(variable)` hears which chain is under the pointer, or null.
   * @param {ChipLayout} chip
   * @param {(variable: number | null) => void} onPoint
   */
  constructor({ layout, couplers, copies, places }, onPoint) {
    this.layout = layout;
    this.qubits = Object.keys(layout).map(Number);
    this.copies = copies;
    this.colours = coloursByPlace(places);
    copies.forEach((chains, copy) =>
      chains.forEach((chain, variable) => chain.forEach((qubit) => this.chainOf.set(qubit, { copy, variable }))),
    );
    this.couplers = couplers.filter((pair) => pair.every((qubit) => this.chainOf.has(qubit)));
    this.base = html("canvas");
    this.overlay = html("canvas");
    this.element = html("div.chip", { role: "img", ariaLabel: "The model on the chip" }, this.base, this.overlay);
    this.element.onpointermove = this.element.onpointerdown = (event) =>
      onPoint(this.variableAt(event.offsetX, event.offsetY));
    this.element.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && onPoint(null));
    this.whole = boundsOf(Object.values(layout));
    this.focus = this.whole;
    const placed = copies[0].flatMap((chain, variable) => (chain.length ? [variable] : []));
    this.follow(placed[Math.floor(placed.length / 2)]);
    new ResizeObserver(() => this.paint()).observe(this.element);
  }

  /** @param {boolean} isMagnified */
  magnify(isMagnified) {
    this.isMagnified = isMagnified;
    this.follow(this.lit);
    this.paint();
  }

  /**
   * When magnified, the picture is centred on a variable's chain in the first copy.
   * @param {number | null} variable
   */
  follow(variable) {
    if (variable === null || !this.copies[0][variable].length) return;
    this.focus = boundsOf(this.copies[0][variable].map((qubit) => this.layout[qubit]));
    if (this.isMagnified) this.paint();
  }

  /** @param {number} qubit */
  pixel(qubit) {
    const [x, y] = this.layout[qubit];
    const { centre } = this;
    return L.point(this.side / 2 + (x - centre.x) * this.scale, this.side / 2 - (y - centre.y) * this.scale);
  }

  /** @param {HTMLCanvasElement} canvas */
  clear(canvas) {
    const density = Math.min(devicePixelRatio, 2);
    const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    canvas.width = canvas.height = this.side * density;
    context.scale(density, density);
    context.lineCap = "round";
    return context;
  }

  paint() {
    this.side = this.element.clientWidth;
    if (!this.side) return;
    const shown = this.isMagnified ? this.focus : this.whole;
    const all = this.whole.getSize();
    const size = shown.getSize();
    const spacing = Math.sqrt((all.x * all.y) / this.qubits.length);
    this.centre = shown.getCenter();
    this.scale = this.side / (Math.max(size.x, size.y, MAGNIFIED_QUBITS * spacing) + 4 * spacing);
    this.radius = Math.min(4.5, 0.36 * spacing * this.scale);
    const context = this.clear(this.base);
    this.dots(context, this.qubits, themeColour("--minor"), 0.55 * this.radius);
    context.globalAlpha = 0.3;
    this.links(context, this.couplers, themeColour("--soft"), 0.5);
    context.globalAlpha = 1;
    this.paintChains(
      context,
      this.colours.map((_, variable) => variable),
      (variable) => this.colours[variable],
      this.radius,
    );
    this.light(this.lit);
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {number[]} variables
   * @param {(variable: number) => string} colourOf
   * @param {number} radius
   */
  paintChains(context, variables, colourOf, radius) {
    const inside = new Map(variables.map((variable) => [variable, /** @type {number[][]} */ ([])]));
    for (const pair of this.couplers) {
      const [one, other] = pair.map((qubit) => this.chainOf.get(qubit));
      if (one && other && one.copy === other.copy && one.variable === other.variable)
        inside.get(one.variable)?.push(pair);
    }
    for (const [variable, pairs] of inside) {
      this.links(context, pairs, colourOf(variable), 0.7 * radius);
      this.dots(
        context,
        this.copies.flatMap((chains) => chains[variable]),
        colourOf(variable),
        radius,
      );
    }
  }

  /** @param {number | null} variable */
  light(variable) {
    this.lit = variable;
    this.element.classList.toggle("lit", variable !== null);
    if (!this.side) return;
    const context = this.clear(this.overlay);
    if (variable !== null) this.paintChains(context, [variable], () => themeColour("--ink"), this.radius + 1.3);
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {number[]} qubits
   * @param {string} colour
   * @param {number} radius
   */
  dots(context, qubits, colour, radius) {
    context.fillStyle = colour;
    for (const qubit of qubits) {
      const { x, y } = this.pixel(qubit);
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      context.fill();
    }
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {number[][]} pairs
   * @param {string} colour
   * @param {number} width
   */
  links(context, pairs, colour, width) {
    Object.assign(context, { strokeStyle: colour, lineWidth: width });
    for (const pair of pairs) {
      const [from, to] = pair.map((qubit) => this.pixel(qubit));
      context.beginPath();
      context.moveTo(from.x, from.y);
      context.lineTo(to.x, to.y);
      context.stroke();
    }
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  variableAt(x, y) {
    let found = null;
    let least = this.radius + 6;
    for (const [qubit, { variable }] of this.chainOf) {
      const distance = this.pixel(qubit).distanceTo([x, y]);
      if (distance < least) {
        found = variable;
        least = distance;
      }
    }
    return found;
  }
}

/**
 * Hue follows the long way across the model, so that neighbours in the town look alike on the chip too.
 * @param {[number, number][]} places
 */
function coloursByPlace(places) {
  const size = boundsOf(places).getSize();
  const axis = size.x > size.y ? 0 : 1;
  /** @type {string[]} */
  const colours = [];
  const order = places.map((_, variable) => variable).sort((one, other) => places[one][axis] - places[other][axis]);
  order.forEach(
    (variable, rank) => (colours[variable] = `hsl(${(300 * rank) / order.length} 70% ${42 + 8 * (variable % 3)}%)`),
  );
  return colours;
}

/** @param {[number, number][]} points */
function boundsOf(points) {
  return L.bounds(points.map((point) => L.point(point)));
}
