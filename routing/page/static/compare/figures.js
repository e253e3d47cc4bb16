// The charts of one solve.

import { counted, grouped, html, svg } from "report/dom.js";
import { chart, chartKey, series } from "page/charts.js";

/** @import { Histogram, Matrix, SolveLesson, TrimmingStep } from "page/compare/board" */
/** @typedef {{ solver: string, dijkstra: string }} Colours */

const UNIT_NAMES = { m: " (metres)", s: " (seconds)", "": "" };

/**
 * @param {Histogram} histogram
 * @param {SolveLesson} solve
 * @param {Colours} colours
 */
export function energyChart({ edges, valid, invalid, reference }, { unit, baselineName }, colours) {
  const tallest = Math.max(...valid.map((count, bin) => count + invalid[bin]));
  const low = Math.min(...edges, reference ?? edges[0]);
  const high = Math.max(...edges, reference ?? edges[0]);
  const margin = (high - low) / 30;
  const across = { low: low - margin, high: high + margin, title: `Energy${UNIT_NAMES[unit]}` };
  const drawn = chart(
    "How many reads had each energy",
    across,
    { low: 0, high: tallest, isWhole: true, title: "Reads" },
    (x, y) => {
      /** @type {(bin: number, from: number, count: number, fill: string) => false | SVGElement} */
      const bar = (bin, from, count, fill) => {
        const width = Math.max(2, x(edges[bin + 1]) - x(edges[bin]) - 1);
        const height = Math.max(1, y(from) - y(from + count));
        const title = svg("title", {}, counted(count, "read"));
        return (
          count > 0 &&
          svg("rect", { x: x(edges[bin]), y: y(from) - height, width, height, fill, "data-reads": count }, title)
        );
      };
      return [
        valid.map((count, bin) => [bar(bin, 0, count, colours.solver), bar(bin, count, invalid[bin], "var(--major)")]),
        reference !== null &&
          series(
            [0, tallest].map((count) => [x(reference), y(count)]),
            colours.dijkstra,
            { isDashed: true },
          ),
      ];
    },
  );
  return [
    drawn,
    chartKey({
      "Holds a route": colours.solver,
      "Holds none": "var(--major)",
      ...(reference !== null && { [`${baselineName}'s cost`]: colours.dijkstra }),
    }),
  ];
}

/**
 * @param {SolveLesson} solve
 * @param {Colours} colours
 */
export function convergenceChart({ rounds, dijkstraCost, unit, baselineName }, colours) {
  const best = rounds.flatMap(([round, cost]) => (cost === null ? [] : [[round, cost]]));
  const bounds = rounds.flatMap(([round, , bound]) => (bound === null ? [] : [[round, bound]]));
  const values = [dijkstraCost, ...[...best, ...bounds].map(([, value]) => value)];
  const low = Math.min(...values);
  const high = Math.max(...values);
  const margin = Math.max((high - low) / 12, Math.abs(high) / 200, 1e-6);
  const across = { low: 0.5, high: rounds[rounds.length - 1][0] + 0.5, title: "Round", isWhole: true };
  const up = { low: low - margin, high: high + margin, title: `Cost${UNIT_NAMES[unit]}` };
  const drawn = chart("The best cost after each round", across, up, (x, y) => {
    /** @param {number[][]} known Each value holds until the next. */
    const steps = (known) =>
      known.flatMap(([round, value], at) => [
        [x(round - 0.5), y(value)],
        [x(known[at + 1] ? known[at + 1][0] - 0.5 : across.high), y(value)],
      ]);
    return [
      series(steps(bounds), "var(--soft)"),
      series(steps(best), colours.solver),
      series(steps([[1, dijkstraCost]]), colours.dijkstra, { isDashed: true }),
    ];
  });
  const bound = bounds.length > 0 && { "Lower bound": "var(--soft)" };
  return [drawn, chartKey({ "Best so far": colours.solver, ...bound, [`${baselineName}'s cost`]: colours.dijkstra })];
}

/**
 * @param {TrimmingStep[]} steps
 * @param {string} colour
 */
export function trimmingChart(steps, colour) {
  const most = Math.max(...steps.map((step) => step.junctions));
  const lines = steps.map(({ step, junctions, variables, isBound }) => {
    const bar = html("i", { style: `width: ${Math.max(1, (100 * junctions) / most)}%; background: ${colour}` });
    return html(
      "tr",
      html("td", step),
      html("td.bar", bar),
      html("td", grouped(junctions)),
      html("td", isBound && "≤ ", grouped(variables)),
    );
  });
  return html(
    "table.listing",
    html("tr", html("th"), html("th"), html("th", "Junctions"), html("th", "Variables")),
    lines,
  );
}

/** @param {Matrix} matrix */
export function matrixChart({ side, cells }) {
  const squares = cells.map(([row, column, value]) =>
    svg("rect", {
      x: column,
      y: row,
      width: 1,
      height: 1,
      class: value < 0 ? "reward" : "charge",
      opacity: Math.min(1, 0.25 + Math.abs(value)),
    }),
  );
  return svg(
    "svg",
    { viewBox: `0 0 ${side} ${side}`, class: "matrix", role: "img", "aria-label": "The matrix Q" },
    squares,
  );
}
