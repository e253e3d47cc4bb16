// Writes names along streets, the biggest roads first, wherever one fits on a straight stretch and hides no other.

import { themeColour } from "report/dom.js";
import { mercator } from "report/lines.js";

/** @import { Lines, Town, Viewport } from "report/lines.js" */
/** @import { Pen } from "report/painter.js" */
/** @import { Routes } from "report/routes.js" */

const NAME_FROM_ZOOM = [13, 13.5, 14.25, 15]; // by rank
const NAME_CELL = 12; // pixels; a name claims each cell that it crosses
const NAME_REPEAT_PIXELS = 320;
const NAME_STRAIGHTNESS = 0.985; // the least chord over arc under a name

/**
 * `routes` are kept clear. `zoom` decides which ranks are named.
 * @param {Pen} pen
 * @param {Town} town
 * @param {Routes} routes
 * @param {number} zoom
 */
export function paintStreetNames(pen, town, routes, zoom) {
  const { context, view } = pen;
  const taken = new Set();
  /** @type {Map<string, L.Point[]>} */
  const placed = new Map();
  const courses = routes.shown.map(({ line }) => {
    const pixels = line
      .map((point) => mercator(L.latLng(point)))
      .map(({ x, y }) => L.point(x - view.left, y - view.top).multiplyBy(view.scale));
    return L.LineUtil.simplify(pixels, 2);
  });
  Object.assign(context, {
    font: '500 12px "Source Sans", system-ui, sans-serif',
    textAlign: "center",
    textBaseline: "middle",
    lineJoin: "round",
    lineWidth: 3.5,
    fillStyle: themeColour("--street-name"),
    strokeStyle: themeColour("--ground"),
  });
  town.byRank.forEach((streets, rank) => {
    if (zoom < NAME_FROM_ZOOM[rank]) return;
    /** @type {Map<string, number[]>} */
    const byName = new Map();
    for (const street of streets) {
      const name = town.lines.touches(street, view) && town.nameOf(street);
      if (name) byName.set(name, [...(byName.get(name) || []), street]);
    }
    for (const [name, named] of byName) {
      const width = context.measureText(name).width + 8;
      const others = placed.get(name) || [];
      for (const path of joinedPaths(town.lines, named, view)) {
        for (const stretch of straightStretches(path, width)) {
          if (others.some((other) => other.distanceTo(stretch[0]) < NAME_REPEAT_PIXELS)) continue;
          const [from, to] = clearOfRoutes(stretch, courses, routes.halfWidth + 6);
          if (!from) continue;
          const middle = from.add(to).divideBy(2);
          const cells = cellsBetween(from, to);
          if (cells.some((cell) => taken.has(cell))) continue;
          cells.forEach((cell) => taken.add(cell));
          placed.set(name, others);
          others.push(middle);
          writeAlong(context, name, middle, Math.atan((to.y - from.y) / (to.x - from.x)));
        }
      }
    }
  });
  return [...placed.keys()];
}

/**
 * Streets end at every junction, so those of one name are joined end to end. Paths are in pixels.
 * @param {Lines} lines
 * @param {number[]} streets
 * @param {Viewport} view
 */
function joinedPaths(lines, streets, view) {
  /** @param {number} street */
  const ends = (street) =>
    [lines.start[street], lines.start[street + 1] - 1].map((at) => `${lines.x[at]} ${lines.y[at]}`);
  /** @type {Map<string, number[]>} */
  const meeting = new Map();
  const unused = new Set(streets);
  const paths = [];
  for (const street of streets) {
    for (const end of ends(street)) meeting.set(end, [...(meeting.get(end) || []), street]);
  }
  /** @param {number} street */
  const pixels = (street) => {
    const points = [];
    for (let at = lines.start[street]; at < lines.start[street + 1]; at++) {
      points.push(L.point((lines.x[at] - view.left) * view.scale, (lines.y[at] - view.top) * view.scale));
    }
    return points;
  };
  /** @param {string} end */
  const onwardFrom = (end) => {
    const points = [];
    for (let next; (next = meeting.get(end)?.find((street) => unused.has(street))) !== undefined;) {
      const [first, last] = ends(next);
      unused.delete(next);
      points.push(...(first === end ? pixels(next) : pixels(next).reverse()));
      end = first === end ? last : first;
    }
    return points;
  };
  for (const street of unused) {
    unused.delete(street);
    const [before, after] = ends(street).map(onwardFrom);
    paths.push([...before.reverse(), ...pixels(street), ...after]);
  }
  return paths;
}

/**
 * The two ends of each nearly straight stretch of this length, from the middle of the path outwards.
 * @param {L.Point[]} path
 * @param {number} length
 */
function straightStretches(path, length) {
  const along = [0];
  const stretches = [];
  for (let at = 1; at < path.length; at++) along.push(along[at - 1] + path[at].distanceTo(path[at - 1]));
  /** @param {number} distance */
  const pointAt = (distance) => {
    const at = Math.max(
      1,
      along.findIndex((each) => each >= distance - 1e-6),
    );
    const share = (distance - along[at - 1]) / (along[at] - along[at - 1] || 1);
    return path[at - 1].add(path[at].subtract(path[at - 1]).multiplyBy(share));
  };
  const slack = (along[along.length - 1] - length) / 2;
  for (let shift = 0; shift <= slack; shift += 2 * NAME_CELL) {
    for (const start of new Set([slack - shift, slack + shift])) {
      const from = pointAt(start);
      const to = pointAt(start + length);
      if (from.distanceTo(to) > NAME_STRAIGHTNESS * length) stretches.push([from, to]);
    }
  }
  return stretches;
}

/**
 * The stretch itself or, where a route runs along it, one beside the route. Empty if a route is still in the way.
 * @param {L.Point[]} stretch
 * @param {L.Point[][]} courses
 * @param {number} clearance
 */
function clearOfRoutes([from, to], courses, clearance) {
  const along = to.subtract(from);
  const length = from.distanceTo(to);
  const count = Math.ceil(length / clearance);
  const aside = L.point(-along.y, along.x).multiplyBy((clearance + 4) / length);
  /** @param {L.Point} point */
  const isOnRoute = (point) =>
    courses.some((course) =>
      course.some((corner, at) => at && L.LineUtil.pointToSegmentDistance(point, course[at - 1], corner) < clearance),
    );
  /** @param {L.Point} start */
  const isClear = (start) =>
    Array.from({ length: count + 1 }, (_, step) => start.add(along.multiplyBy(step / count))).every(
      (point) => !isOnRoute(point),
    );
  const starts = isOnRoute(from) && isOnRoute(to) ? [from.add(aside), from.subtract(aside)] : [from];
  const start = starts.find(isClear);
  return start ? [start, start.add(along)] : [];
}

/**
 * @param {L.Point} from
 * @param {L.Point} to
 */
function cellsBetween(from, to) {
  const count = Math.ceil((2 * from.distanceTo(to)) / NAME_CELL);
  const cells = [];
  for (let step = 0; step <= count; step++) {
    const { x, y } = from.add(to.subtract(from).multiplyBy(step / count)).divideBy(NAME_CELL);
    for (const column of [Math.floor(x - 0.5), Math.floor(x + 0.5)]) {
      for (const row of [Math.floor(y - 0.5), Math.floor(y + 0.5)]) cells.push(row * 4096 + column);
    }
  }
  return cells;
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {string} text
 * @param {L.Point} middle
 * @param {number} angle
 */
function writeAlong(context, text, { x, y }, angle) {
  context.save();
  context.translate(x, y);
  context.rotate(angle);
  context.strokeText(text, 0, 0);
  context.fillText(text, 0, 0);
  context.restore();
}
