// Under the maps: the rounds against the bound, every method's result, and the verdict in words.

import { fill, find, html, paragraphs, svg, swatch } from "report/dom.js";
import { chart, series } from "page/charts.js";
import { whenDifferent } from "page/page.js";

/** @import { Summary } from "report/traffic/scene" */
/** @import { Board, Catalog, TrafficState } from "page/traffic/board" */

const COLUMNS = ["Mean trip", "Over the bound", "Solve time"];
const LEVELS = ["shortest", "selfish", "bound"]; // the methods that the chart draws as level lines
const LEAST_ROUNDS = 2;

/** @param {Catalog} catalog */
export function figures({ colours }) {
  const showChart = whenDifferent((/** @type {Board["history"]} */ history, /** @type {Summary["rows"]} */ rows) =>
    fill(find("#traffic-chart"), history.annealed && roundsChart(history, rows, colours)),
  );
  const showSummary = whenDifferent((/** @type {Summary | null} */ summary) => {
    const waiting = html("p.soft", "The classical methods and the lower bound follow when the rounds end.");
    fill(find("#traffic-table"), summary ? table(summary.rows) : waiting);
    fill(
      find("#traffic-words"),
      summary && [
        paragraphs(summary.verdicts),
        paragraphs(summary.warnings, "p.notice"),
        html("details", html("summary", "What ran, and how much was classical"), paragraphs(summary.details, "p.soft")),
      ],
    );
  });
  return {
    /** @param {TrafficState} state */
    draw({ news }) {
      showChart(news.history, news.summary?.rows ?? []);
      showSummary(news.summary);
    },
  };
}

/**
 * @param {Board["history"]} history
 * @param {Summary["rows"]} rows
 * @param {Catalog["colours"]} colours
 */
function roundsChart(history, rows, colours) {
  const levels = rows.filter((row) => LEVELS.includes(row.key));
  const bound = rows.find((row) => row.key === "bound");
  const minutes = [
    ...Object.values(history)
      .flat()
      .map(([, each]) => each),
    ...levels.map((row) => row.minutes),
  ];
  const [least, most] = [Math.min(...minutes), Math.max(...minutes)];
  const range = Math.max(most - least, 0.05 * most);
  const rounds = Math.max(LEAST_ROUNDS, ...history.annealed.map(([round]) => round));
  return chart(
    "The mean trip after each round, against the lower bound",
    { low: 0, high: rounds, title: "Round", isWhole: true },
    { low: least - 0.2 * range, high: least + 1.05 * range, title: "Mean trip, in minutes" },
    (x, y) => [
      levels.map(({ minutes: level, colour }) =>
        series(
          [0, rounds].map((round) => [x(round), y(level)]),
          colour,
          { isDashed: true },
        ),
      ),
      Object.entries(history).map(([name, points]) =>
        svg(
          "g",
          { class: name },
          series(
            points.map(([round, each]) => [x(round), y(each)]),
            colours[name],
          ),
        ),
      ),
      bound && svg("text", { x: x(0) + 4, y: y(bound.minutes) + 14 }, "Lower bound: nothing can do better"),
    ],
    { width: 380, height: 190 },
  );
}

/** @param {Summary["rows"]} rows */
function table(rows) {
  return html(
    "table.listing",
    html(
      "tr",
      ["", ...COLUMNS].map((heading) => html("th", heading)),
    ),
    rows.map(({ key, title, colour, figures: cells }) =>
      html(
        "tr",
        { className: key },
        html("td", swatch(colour), title),
        COLUMNS.map((heading) => html("td", cells[heading])),
      ),
    ),
  );
}
