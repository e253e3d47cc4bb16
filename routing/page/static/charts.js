// Small charts of one solve, as SVG that takes its colours from the theme.

const CHART = { width: 380, height: 178, left: 50, right: 16, top: 10, bottom: 36 };
const UNIT_NAMES = { m: " (metres)", s: " (seconds)", "": "" };

// Round values between two ends, about `count` of them.
function ticks(low, high, count, leastStep = 0) {
  const rough = Math.max((high - low) / count, leastStep), power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((each) => each >= rough);
  const values = [];
  for (let at = Math.ceil(low / step); at * step <= high; at++) values.push(Number((at * step).toPrecision(12)));
  return values;
}

function tickLabel(value) {
  const notation = Math.abs(value) >= 1e5 ? "compact" : "standard";
  return value.toLocaleString("en", { notation, maximumSignificantDigits: 7 });
}

// `draw(x, y)` gives the marks. Each axis is {low, high, title, isWhole}.
function chart(label, across, up, draw) {
  const { width, height, left, right, top, bottom } = CHART, floor = height - bottom;
  const x = (value) => left + ((value - across.low) / (across.high - across.low)) * (width - left - right);
  const y = (value) => floor - ((value - up.low) / (up.high - up.low)) * (floor - top);
  return svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, class: "chart", role: "img", "aria-label": label },
    ticks(up.low, up.high, 4, up.isWhole ? 1 : 0).map((value) => [
      svg("line", { x1: left, x2: width - right, y1: y(value), y2: y(value), class: "grid" }),
      svg("text", { x: left - 6, y: y(value) + 4, "text-anchor": "end" }, tickLabel(value)),
    ]),
    ticks(across.low, across.high, 5, across.isWhole ? 1 : 0).map((value) =>
      svg("text", { x: x(value), y: floor + 15, "text-anchor": "middle" }, tickLabel(value))),
    svg("text", { x: (left + width - right) / 2, y: height - 4, "text-anchor": "middle" }, across.title),
    draw(x, y),
  );
}

function chartKey(entries) {
  return html("div.chart-key", Object.entries(entries).map(([name, colour]) => html("span", swatch(colour), name)));
}

function energyChart({ edges, valid, invalid }, { dijkstraCost, unit }, colours) {
  const span = edges.at(-1) - edges[0], tallest = Math.max(...valid.map((count, bin) => count + invalid[bin]));
  const low = Math.min(edges[0], dijkstraCost), high = Math.max(edges.at(-1), dijkstraCost);
  const across = { low: low - span / 30, high: high + span / 30, title: `Energy${UNIT_NAMES[unit]}` };
  const marks = (x, y) => {
    const bar = (bin, from, count, fill) => {
      const width = Math.max(2, x(edges[bin + 1]) - x(edges[bin]) - 1), height = Math.max(1, y(from) - y(from + count));
      const title = svg("title", {}, counted(count, "read"));
      return count > 0 && svg("rect", { x: x(edges[bin]), y: y(from) - height, width, height, fill, "data-reads": count }, title);
    };
    return [
      valid.map((count, bin) => [bar(bin, 0, count, colours.solver), bar(bin, count, invalid[bin], "var(--major)")]),
      svg("line", { x1: x(dijkstraCost), x2: x(dijkstraCost), y1: y(0), y2: y(tallest), stroke: colours.dijkstra, class: "reference" }),
    ];
  };
  return [
    chart("How many reads had each energy", across, { low: 0, high: tallest, isWhole: true }, marks),
    chartKey({ "Holds a route": colours.solver, "Holds none": "var(--major)", "Dijkstra's cost": colours.dijkstra }),
  ];
}

// Each of `rounds` is [round, best cost so far, lower bound], with null for what is not known yet.
function convergenceChart({ rounds, dijkstraCost, unit }, colours) {
  const known = (column) => rounds.filter((round) => round[column] !== null && round[column] >= 0);
  const values = [dijkstraCost, ...[1, 2].flatMap((column) => known(column).map((round) => round[column]))];
  const low = Math.min(...values), high = Math.max(...values), margin = Math.max((high - low) / 12, high / 200, 1e-6);
  const across = { low: 0.5, high: rounds.at(-1)[0] + 0.5, title: "Round", isWhole: true };
  const marks = (x, y) => {
    const steps = (column, stroke) => {
      const moves = known(column).map((round, at) => (at ? `H${x(round[0] - 0.5)}V` : `M${x(round[0] - 0.5)} `) + y(round[column]));
      return moves.length > 0 && svg("path", { d: `${moves.join("")}H${x(across.high)}`, stroke, class: "series" });
    };
    const level = y(dijkstraCost);
    const reference = svg("line", { x1: x(across.low), x2: x(across.high), y1: level, y2: level, stroke: colours.dijkstra, class: "reference" });
    return [steps(2, "var(--soft)"), steps(1, colours.solver), reference];
  };
  const bound = known(2).length ? { "Lower bound": "var(--soft)" } : {};
  return [
    chart(`The best cost${UNIT_NAMES[unit]} after each round`, across, { low: low - margin, high: high + margin }, marks),
    chartKey({ "Best so far": colours.solver, ...bound, "Dijkstra's cost": colours.dijkstra }),
  ];
}

// Blocks can be counted only once they are drawn, so before the last step their number is a bound.
function trimmingChart(steps, colour, hasBlocks) {
  const most = Math.max(...steps.map((step) => step.junctions));
  const line = (step) => {
    const bar = html("i", { style: `width: ${Math.max(1, (100 * step.junctions) / most)}%; background: ${colour}` });
    return html("tr", html("td", step.step), html("td.bar", bar), html("td", grouped(step.junctions)), html("td", hasBlocks && step !== steps.at(-1) && "≤ ", grouped(step.variables)));
  };
  return html("table.listing", html("tr", html("th"), html("th"), html("th", "Junctions"), html("th", "Variables")), steps.map(line));
}

// Each cell is [row, column, value], with the value scaled to about one.
function matrixChart({ side, cells }) {
  const cell = ([row, column, value]) =>
    svg("rect", { x: column, y: row, width: 1, height: 1, class: value < 0 ? "reward" : "charge", opacity: Math.min(1, 0.25 + Math.abs(value)) });
  return svg("svg", { viewBox: `0 0 ${side} ${side}`, class: "matrix", role: "img", "aria-label": "The matrix Q" }, cells.map(cell));
}
