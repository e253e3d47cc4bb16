// Where the cars are. They set out along each route at its rate, and cross each street in that street's time,
// so they bunch where the traffic is slow.

/** @import { Lines, Place } from "report/lines.js" */
/** @import { Picture } from "report/traffic/scene" */

const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2; // its multiples spread the routes' departures evenly

export class Cars {
  /**
   * @param {Lines} lines
   * @param {Picture} picture
   * @param {number} carsPerDot
   */
  constructor(lines, picture, carsPerDot) {
    this.lines = lines;
    this.picture = picture;
    this.routes = picture.routes.map(({ cars, edges, start, end }) => {
      let clock = 0;
      const exits = edges.map((edge) => (clock += picture.time[edge]));
      // A route keeps its departures from one picture to the next, so that its cars do not jump.
      const phase = (edges.reduce((sum, edge) => sum + picture.streets[edge], 0) * GOLDEN_RATIO) % 1;
      const first = start * picture.time[edges[0]];
      const last = clock - (1 - end) * picture.time[edges[edges.length - 1]];
      return { edges, exits, first, last, phase, headway: (3600 * carsPerDot) / cars };
    });
  }

  /**
   * @param {number} seconds On the traffic's own clock.
   * @returns {Generator<Place>}
   */
  *at(seconds) {
    const { streets, isBack, time } = this.picture;
    for (const { edges, exits, first, last, phase, headway } of this.routes) {
      let step = 0;
      for (let age = first + ((seconds + phase * headway) % headway); age < last; age += headway) {
        while (exits[step] <= age) step++;
        const edge = edges[step];
        const left = (exits[step] - age) / time[edge];
        yield placeAlong(this.lines, streets[edge], isBack[edge] ? left : 1 - left);
      }
    }
  }
}

/**
 * @param {Lines} lines
 * @param {number} line
 * @param {number} share Of its length.
 * @returns {Place}
 */
export function placeAlong({ x, y, start }, line, share) {
  const last = start[line + 1] - 1;
  const span = (/** @type {number} */ at) => Math.hypot(x[at + 1] - x[at], y[at + 1] - y[at]);
  let remaining = 0;
  for (let at = start[line]; at < last; at++) remaining += share * span(at);
  let at = start[line];
  for (; at < last - 1 && remaining > span(at); at++) remaining -= span(at);
  const part = remaining / (span(at) || 1);
  return { x: x[at] + part * (x[at + 1] - x[at]), y: y[at] + part * (y[at + 1] - y[at]) };
}
