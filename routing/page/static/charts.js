// Small charts, as SVG that takes its colours from the theme.

import { html, svg, swatch } from "report/dom.js";

/** @import { Child } from "report/dom.js" */
/**
 * @typedef {object} Axis
 * @property {number} low
 * @property {number} high
 * @property {string} [title]
 * @property {boolean} [isWhole]
 * @property {boolean} [isLog]
 * @property {(value: number) => string} [format] For its ticks.
 */
/** @typedef {(value: number) => number} Scale From a value to the chart's own pixels. */

const MARGIN = { left: 50, right: 16, top: 10, bottom: 36, title: 16 };

/**
 * @param {string} label For a screen reader.
 * @param {Axis} across
 * @param {Axis} up
 * @param {(x: Scale, y: Scale) => Child} draw Gives the marks.
 * @param {{ width?: number, height?: number }} size It fills its parent's width, so a smaller one has larger text.
 */
export function chart(label, across, up, draw, { width = 380, height = 178 } = {}) {
  const { left } = MARGIN;
  const right = width - MARGIN.right;
  const floor = height - MARGIN.bottom;
  const top = MARGIN.top + (up.title ? MARGIN.title : 0);
  const x = scale(across, left, right);
  const y = scale(up, floor, top);
  return svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, class: "chart", role: "img", "aria-label": label },
    ticks(up, 4).map(({ value, text }) => [
      svg("line", { x1: left, x2: right, y1: y(value), y2: y(value), class: "grid" }),
      svg("text", { x: left - 6, y: y(value) + 4, "text-anchor": "end" }, text),
    ]),
    ticks(across, 5).map(({ value, text }) =>
      svg("text", { x: x(value), y: floor + 15, "text-anchor": "middle" }, text),
    ),
    svg("text", { x: (left + right) / 2, y: height - 4, "text-anchor": "middle" }, across.title),
    up.title && svg("text", { x: 0, y: 12 }, up.title),
    draw(x, y),
  );
}

/**
 * A line through points, which are in the chart's own pixels.
 * @param {number[][]} points
 * @param {string} colour
 */
export function series(points, colour, { isDashed = false } = {}) {
  const d = points.map(([x, y], at) => `${at ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}`).join("");
  return svg("path", { d, stroke: colour, class: isDashed ? "reference" : "series" });
}

/** @param {Record<string, string>} entries Colours, by what they mean. */
export function chartKey(entries) {
  return html(
    "div.chart-key",
    Object.entries(entries).map(([name, colour]) => html("span", swatch(colour), name)),
  );
}

/**
 * @param {Axis} axis
 * @param {number} from
 * @param {number} to
 * @returns {Scale}
 */
function scale({ low, high, isLog }, from, to) {
  const warp = isLog ? Math.log : Number;
  return (value) => from + ((warp(value) - warp(low)) / (warp(high) - warp(low) || 1)) * (to - from);
}

/**
 * Round values along an axis, about `count` of them.
 * @param {Axis} axis
 * @param {number} count
 */
function ticks({ low, high, isWhole, isLog, format = tickLabel }, count) {
  const values = isLog
    ? roundValues(Math.log10(low), Math.log10(high), count, 1).map((power) => Number(`1e${power}`))
    : roundValues(low, high, count, isWhole ? 1 : 0);
  return values.map((value) => ({ value, text: format(value) }));
}

/**
 * @param {number} low
 * @param {number} high
 * @param {number} count
 * @param {number} leastStep
 */
function roundValues(low, high, count, leastStep) {
  const rough = Math.max((high - low) / count, leastStep);
  if (!(rough > 0 && rough < Infinity)) return [];
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5].map((factor) => factor * power).find((each) => each >= rough) ?? 10 * power;
  const first = Math.ceil(low / step);
  const last = Math.floor(high / step + 1e-9);
  return Array.from({ length: last - first + 1 }, (_, at) => Number(((first + at) * step).toPrecision(12)));
}

/** @param {number} value */
function tickLabel(value) {
  const notation = Math.abs(value) >= 1e5 ? "compact" : "standard";
  return value.toLocaleString("en", { notation, maximumSignificantDigits: 7 });
}
