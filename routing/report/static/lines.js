// Many lines in typed arrays, on a Mercator square of side one. A city has too many streets for a Leaflet layer each.

/** @import { PackedLines, Streets } from "report/scene" */
/** @typedef {{ x: number, y: number }} Place A point of that square. */
/** @typedef {{ left: number, top: number, right: number, bottom: number }} Box */
/** @typedef {Box & { scale: number }} Viewport The part that a canvas shows, and its pixels to a unit. */

/**
 * @param {{ lat: number, lng: number }} point
 * @returns {Place}
 */
export function mercator({ lat, lng }) {
  const y = 0.5 - Math.log(Math.tan(Math.PI / 4 + (lat * Math.PI) / 360)) / (2 * Math.PI);
  return { x: 0.5 + lng / 360, y };
}

export class Lines {
  /** @param {PackedLines} packed */
  constructor({ steps, sizes, ticks }) {
    this.count = sizes.length;
    this.x = new Float64Array(steps.length / 2);
    this.y = new Float64Array(steps.length / 2);
    this.start = new Int32Array(this.count + 1);
    this.boxes = new Float64Array(4 * this.count); // left, top, right, bottom
    let lat = 0;
    let lng = 0;
    let at = 0;
    sizes.forEach((size, line) => {
      let left = Infinity;
      let top = Infinity;
      let right = -Infinity;
      let bottom = -Infinity;
      for (const end = at + size; at < end; at++) {
        lat += steps[2 * at];
        lng += steps[2 * at + 1];
        const { x, y } = mercator({ lat: lat / ticks, lng: lng / ticks });
        this.x[at] = x;
        this.y[at] = y;
        left = Math.min(left, x);
        top = Math.min(top, y);
        right = Math.max(right, x);
        bottom = Math.max(bottom, y);
      }
      this.start[line + 1] = at;
      this.boxes.set([left, top, right, bottom], 4 * line);
    });
  }

  all() {
    return Array.from({ length: this.count }, (_, line) => line);
  }

  /**
   * @param {number} line
   * @param {Box} box
   */
  touches(line, { left, top, right, bottom }) {
    const { boxes } = this;
    const at = 4 * line;
    return boxes[at] <= right && boxes[at + 1] <= bottom && boxes[at + 2] >= left && boxes[at + 3] >= top;
  }

  /**
   * Adds a line to the context's path, leaving out points that fall on the pixel before.
   * @param {CanvasRenderingContext2D} context
   * @param {number} line
   * @param {Viewport} view
   */
  trace(context, line, view) {
    if (!this.touches(line, view)) return;
    const first = this.start[line];
    const last = this.start[line + 1] - 1;
    let drawnX = 0;
    let drawnY = 0;
    for (let at = first; at <= last; at++) {
      const x = (this.x[at] - view.left) * view.scale;
      const y = (this.y[at] - view.top) * view.scale;
      if (at === first) context.moveTo(x, y);
      else if (at === last || Math.abs(x - drawnX) + Math.abs(y - drawnY) > 1.5) context.lineTo(x, y);
      else continue;
      drawnX = x;
      drawnY = y;
    }
  }

  /**
   * Infinite if the line is not within `reach` of the point.
   * @param {number} line
   * @param {Place} point
   * @param {number} reach
   */
  distance(line, point, reach) {
    const around = { left: point.x - reach, top: point.y - reach, right: point.x + reach, bottom: point.y + reach };
    if (!this.touches(line, around)) return Infinity;
    let least = Infinity;
    for (let at = this.start[line] + 1; at < this.start[line + 1]; at++) {
      const from = L.point(this.x[at - 1], this.y[at - 1]);
      const to = L.point(this.x[at], this.y[at]);
      least = Math.min(least, L.LineUtil.pointToSegmentDistance(L.point(point.x, point.y), from, to));
    }
    return least <= reach ? least : Infinity;
  }

  /**
   * Whether a closed line goes round the point.
   * @param {number} line
   * @param {Place} point
   */
  encloses(line, { x, y }) {
    if (!this.touches(line, { left: x, top: y, right: x, bottom: y })) return false;
    let inside = false;
    for (let at = this.start[line], before = this.start[line + 1] - 1; at < this.start[line + 1]; before = at++) {
      const share = (y - this.y[at]) / (this.y[before] - this.y[at]);
      const crosses = this.y[at] > y !== this.y[before] > y;
      if (crosses && x < this.x[at] + share * (this.x[before] - this.x[at])) inside = !inside;
    }
    return inside;
  }
}

/** A town's streets, and after them the parts of streets at a trip's ends. */
export class TripStreets {
  /**
   * @param {Town} town
   * @param {PackedLines} parts
   */
  constructor(town, parts) {
    this.whole = town.lines;
    this.parts = new Lines(parts);
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {number} line
   * @param {Viewport} view
   */
  trace(context, line, view) {
    if (line < this.whole.count) this.whole.trace(context, line, view);
    else this.parts.trace(context, line - this.whole.count, view);
  }

  /**
   * @param {number} line
   * @param {Place} point
   * @param {number} reach
   */
  distance(line, point, reach) {
    if (line < this.whole.count) return this.whole.distance(line, point, reach);
    return this.parts.distance(line - this.whole.count, point, reach);
  }
}

export const STREET_WIDTHS = [2.6, 2.1, 1.7, 1]; // by rank, from the biggest roads to side streets

export class Town {
  /** @param {Streets} data */
  constructor(data) {
    this.lines = new Lines(data);
    this.names = data.names;
    this.nameIndex = data.nameIndex;
    /** @type {number[][]} */
    this.byRank = STREET_WIDTHS.map(() => []);
    data.ranks.forEach((rank, street) => this.byRank[Math.min(rank, STREET_WIDTHS.length - 1)].push(street));
  }

  /** @param {number} street */
  nameOf(street) {
    return this.names[this.nameIndex[street]];
  }

  /**
   * The nearest street, if any is within `reach`.
   * @param {Place} point
   * @param {number} reach
   */
  streetNear(point, reach) {
    let nearest = null;
    let least = Infinity;
    for (let street = 0; street < this.lines.count; street++) {
      const distance = this.lines.distance(street, point, reach);
      if (distance < least) {
        nearest = street;
        least = distance;
      }
    }
    return nearest;
  }
}
