// Road signs beside the routes: banned and prescribed turns, barriers, and the rules that a route breaks.

import { html, svg } from "report/dom.js";

/** @import { Mark } from "report/scene" */
/** @typedef {{ name: string, style: "ban" | "only" | "stop" | "violation", shape: string }} Sign */

const SIGN_PIXELS = 18;
/** @type {Record<string, { name: string, shape: string }>} */
const TURNS = {
  left_turn: { name: "left turn", shape: "M13 15v-6h-6m2.5-2.5L7 9l2.5 2.5" },
  right_turn: { name: "right turn", shape: "M7 15v-6h6m-2.5-2.5L13 9l-2.5 2.5" },
  straight_on: { name: "straight on", shape: "M10 15V5m-2.5 2.5L10 5l2.5 2.5" },
  u_turn: { name: "U-turn", shape: "M13 14.5V8.5a3 3 0 0 0-6 0v5.5m-2-2l2 2 2-2" },
};
const BAR = "M5.5 10h9";

/**
 * @param {Mark} mark
 * @returns {Sign}
 */
function signOf({ kind, rule }) {
  if (kind === "violation") return { name: "Rule broken", style: "violation", shape: "M10 5.5v5m0 3.5v.1" };
  if (kind === "barrier") return { name: "Barrier", style: "stop", shape: BAR };
  const turn = TURNS[rule.replace(/^(no|only)_/, "")];
  if (rule.startsWith("only_"))
    return { name: `Only ${turn?.name ?? "one way on"}`, style: "only", shape: turn?.shape ?? "" };
  return { name: turn ? `No ${turn.name}` : "Banned turn", style: "ban", shape: turn?.shape ?? "" };
}

/** @param {Sign} sign */
function icon({ name, style, shape }) {
  return svg(
    "svg",
    { viewBox: "0 0 20 20", class: `sign sign-${style}`, "data-sign": name },
    svg("circle", { cx: 10, cy: 10, r: 8.5 }),
    svg("path", { d: shape }),
    style === "ban" && svg("path", { d: "M4.2 4.2l11.6 11.6", class: "slash" }),
  );
}

export function closedSign() {
  return icon({ name: "Closed", style: "stop", shape: BAR });
}

/**
 * Each sign that these marks need, with its name.
 * @param {Mark[]} marks
 */
export function signKey(marks) {
  const signs = new Map(marks.map(signOf).map((sign) => [sign.name, sign]));
  return [...signs.values()].map((sign) => html("span", icon(sign), sign.name));
}

/**
 * The different signs of one place stand in a row.
 * @param {L.LayerGroup} layer
 * @param {Mark[]} marks
 */
export function showSigns(layer, marks) {
  layer.clearLayers();
  const distinct = new Map(marks.map((mark) => [`${mark.point} ${mark.text}`, mark]));
  for (const atPlace of groupedBy([...distinct.values()], (mark) => String(mark.point))) {
    const signs = groupedBy(atPlace, (mark) => signOf(mark).name);
    signs.forEach((alike, at) => addSign(layer, alike, (at - (signs.length - 1) / 2) * SIGN_PIXELS));
  }
}

/**
 * Pointing at it gives its rules, and draws the turns that they ban or prescribe.
 * @param {L.LayerGroup} layer
 * @param {Mark[]} marks All at one place, and with one sign.
 * @param {number} shift Pixels to the right.
 */
function addSign(layer, marks, shift) {
  const [{ kind, point }] = marks;
  const sign = signOf(marks[0]);
  const className = sign.style === "only" ? "prescribed" : "banned";
  const turns = L.layerGroup(marks.map(({ line }) => L.polyline(line, { className, interactive: false })));
  const picture = L.divIcon({
    className: `mark mark-${kind}`,
    html: html("div", icon(sign)),
    iconSize: [SIGN_PIXELS, SIGN_PIXELS],
    iconAnchor: [SIGN_PIXELS / 2 - shift, SIGN_PIXELS / 2],
  });
  const rules = html(
    "div",
    marks.map((mark) => html("div", mark.text)),
  );
  L.marker(point, { icon: picture, keyboard: false, zIndexOffset: kind === "violation" ? -500 : -1000 })
    .bindTooltip(rules, { direction: "top", offset: [shift, -SIGN_PIXELS / 2] })
    .on("tooltipopen", () => layer.addLayer(turns))
    .on("tooltipclose", () => layer.removeLayer(turns))
    .addTo(layer);
}

/**
 * @param {Mark[]} marks
 * @param {(mark: Mark) => string} keyOf
 */
function groupedBy(marks, keyOf) {
  /** @type {Map<string, Mark[]>} */
  const groups = new Map();
  for (const mark of marks) groups.set(keyOf(mark), [...(groups.get(keyOf(mark)) ?? []), mark]);
  return [...groups.values()];
}
