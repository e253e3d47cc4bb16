// The two charts beside the map.

import { html, svg } from "report/dom.js";
import { chart, chartKey, series } from "page/charts.js";

/** @import { Model, Spectrum } from "page/quantum/news" */

const CURVE_COLOURS = ["#c2379b", "#7a5af0", "#12a5b8"];
const CONTROLS = /** @type {const} */ ([
  ["sa", "Simulated annealing", "#e69f00"],
  ["greedy", "Descent", "#009e73"],
  ["random", "Random bits", "#8a919e"],
]);
const LEVEL_COLOURS = ["#1673c4", "#d5480f"];
const HIGHER_LEVELS = "#8a919e";
const SIZE = { height: 170 };

/**
 * Never rounded to 0% or 100%, unless it is so.
 * @param {number} chance
 */
export function percent(chance) {
  if (chance > 0.999) return chance < 1 ? ">99.9%" : "100%";
  if (chance < 0.0001) return chance > 0 ? "<0.01%" : "0%";
  return `${Number((100 * chance).toPrecision(chance > 0.99 ? 3 : 2))}%`;
}

/**
 * @param {Pick<Model, "curves" | "controls" | "bestWord">} model
 * @param {number[]} times
 * @param {number} chosen
 */
export function chancesChart({ curves, controls, bestWord }, times, chosen) {
  const title = `Chance that one read is the ${bestWord} route`;
  const [low, high] = [times[0], times[times.length - 1]];
  const levels = controls ? CONTROLS.map(([name, label, colour]) => ({ label, colour, chance: controls[name] })) : [];
  const own = curves[0].points.find(([time]) => time === chosen);
  const drawn = chart(
    title,
    { low, high, isLog: true, title: "Anneal time (ns)" },
    { low: 0, high: 1, title, format: percent },
    (x, y) => [
      levels.map(({ colour, chance }) =>
        series(
          [low, high].map((time) => [x(time), y(chance)]),
          colour,
          { isDashed: true },
        ),
      ),
      curves.map(({ points }, at) =>
        series(
          points.map(([time, chance]) => [x(time), y(chance)]),
          CURVE_COLOURS[at],
        ),
      ),
      own && svg("circle", { cx: x(own[0]), cy: y(own[1]), r: 5, fill: CURVE_COLOURS[0], class: "mark" }),
    ],
    SIZE,
  );
  const names = curves.length > 1 ? curves.map((curve) => curve.title) : ["Quantum anneal"];
  const key = [
    ...names.map((name, at) => [name, CURVE_COLOURS[at]]),
    ...levels.map(({ label, colour, chance }) => [`${label}: ${percent(chance)}`, colour]),
  ];
  return [drawn, chartKey(Object.fromEntries(key))];
}

export class LevelsChart {
  #cursor = svg("line", { class: "cursor" });
  #x = (/** @type {number} */ s) => s;

  /** @param {Spectrum} spectrum */
  constructor({ s, levels, gap, gap_at: gapAt }) {
    const title = "Energy levels above the lowest (GHz)";
    const heights = levels.map((row) => row.map((level) => level - row[0]));
    // The levels start far apart. The axis is cut where that would hide the gap.
    const late = heights.filter((_, at) => s[at] >= Math.min(gapAt, 0.3)).map((row) => row[1]);
    const high = 2 * Math.max(...late, 0.05);
    const drawn = chart(
      title,
      { low: 0, high: 1, title: "Share of the anneal that has passed", format: percent },
      { low: 0, high, title },
      (x, y) => {
        this.#x = x;
        const [left, top, width, height] = [x(0), y(high), x(1) - x(0), y(0) - y(high) + 2];
        const lines = heights[0].map((_, level) => {
          const line = series(
            s.map((each, at) => [x(each), y(heights[at][level])]),
            LEVEL_COLOURS[level] ?? HIGHER_LEVELS,
          );
          line.classList.toggle("thin", level > 1);
          return line;
        });
        this.#cursor.setAttribute("y1", String(top));
        this.#cursor.setAttribute("y2", String(y(0)));
        const label = gap ? `Minimum gap: ${Number(gap.toPrecision(2))} GHz` : "The gap closes: two states tie";
        const labelX = Math.min(Math.max(x(gapAt), left + 85), left + width - 85);
        return [
          // An inner svg element clips its content.
          svg("svg", { x: left, y: top, width, height, viewBox: `${left} ${top} ${width} ${height}` }, lines.reverse()),
          this.#cursor,
          svg("line", { x1: x(gapAt), x2: x(gapAt), y1: y(0), y2: top + 18, class: "mark" }),
          svg("circle", { cx: x(gapAt), cy: y(gap), r: 3.5, fill: LEVEL_COLOURS[1], class: "mark" }),
          svg("text", { x: labelX, y: top + 14, "text-anchor": "middle", class: "strong" }, label),
        ];
      },
      SIZE,
    );
    this.element = html("div", drawn);
  }

  /** @param {number} s */
  showMoment(s) {
    for (const end of ["x1", "x2"]) this.#cursor.setAttribute(end, String(this.#x(s)));
  }
}
