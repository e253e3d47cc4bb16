// The tabs that show one solver's work. Each `open` paints the map, and gives the content of the column beside it.

import { counted, fill, grouped, html, paragraphs, themeColour } from "report/dom.js";
import { mercator } from "report/lines.js";
import { LOOSE_OPACITY, Player, searchTrack } from "report/replay.js";
import { chartKey } from "page/charts.js";
import { ChipPicture } from "page/compare/chip.js";
import { convergenceChart, energyChart, matrixChart, trimmingChart } from "page/compare/figures.js";

/** @import { Child } from "report/dom.js" */
/** @import { Town } from "report/lines.js" */
/** @import { Recording } from "report/replay.js" */
/** @import { Frame, Route } from "report/scene" */
/** @import { TownMap } from "report/town_map.js" */
/** @import { CompareState, Directions, PieceLesson, Row, SolveLesson } from "page/compare/board" */

/**
 * What an open tab works with.
 * @typedef {object} Lesson
 * @property {Row} row Its subject.
 * @property {Row} baseline The subject's Dijkstra.
 * @property {Town} town
 * @property {TownMap} townMap
 * @property {AbortSignal} signal Aborted when the tab closes.
 * @property {(action: string, asked?: object) => Promise<any>} fetch Asks once about the row. Throws if the tab closes.
 * @property {() => Promise<Solve>} fetchSolve
 * @property {(rows: Row[]) => Route[]} routesOf
 * @property {(rows: Row[]) => void} showRoutes
 * @property {() => TownMap} openBeside
 * @property {(townMap: TownMap, row: Row) => HTMLElement} labelMap Gives the element for a running commentary.
 */
/** @typedef {{ solve: SolveLesson, piece: number, recording: Recording }} Solve `piece` is the chosen one. */
/** @typedef {Lesson & Solve & { details: PieceLesson }} OfPiece */
/**
 * @typedef {object} Tab
 * @property {string} [title]
 * @property {number} [step] Its number, in the order of a solve.
 * @property {boolean} [hasPieces]
 * @property {boolean} [needsChip]
 * @property {boolean} [takesDijkstra]
 * @property {boolean} [isWide] It has two maps, and its content goes under them.
 * @property {(lesson: Lesson) => Promise<Child>} [open]
 */

const NO_MODEL = "No model was solved for this trip.";

/** @type {Record<string, Tab>} */
export const TABS = {
  routes: { title: "Routes" },
  variables: { title: "Variables", step: 1, ...ofPiece(openVariables) },
  spins: { title: "Spins", step: 2, ...ofPiece(openSpins) },
  chip: { title: "Chip", step: 3, needsChip: true, ...ofPiece(openChip) },
  energies: { title: "Energies", step: 4, ...ofPiece(openEnergies) },
  replay: { title: "Replay", isWide: true, open: openReplay },
  streets: { title: "Streets", takesDijkstra: true, open: openStreets },
};

/**
 * The rows that a tab can show, and the one that it does. Unless the visitor chose one, a chip comes first, as it
 * is what the tabs teach; and of chips, one that was paid for.
 * @param {CompareState} state
 * @param {Tab} tab
 * @returns {{ rows: Row[], subject?: Row }}
 */
export function subjectsOf({ news, choices }, { needsChip, takesDijkstra }) {
  const rows = news.rows.filter(
    (row) => row.figures && (takesDijkstra || !row.isBaseline) && (row.isChip || !needsChip),
  );
  const subject =
    rows.find((row) => row.id === choices.row) ??
    rows.find((row) => row.job?.isPaid) ??
    rows.findLast((row) => row.isChip && !row.job?.wasStopped) ??
    rows.find((row) => !row.isBaseline) ??
    rows[0];
  return { rows, subject };
}

/**
 * @param {(lesson: OfPiece) => Child} show
 * @returns {Tab}
 */
function ofPiece(show) {
  return {
    hasPieces: true,
    async open(lesson) {
      const solved = await lesson.fetchSolve();
      if (!solved.solve.pieces.length) return html("p", NO_MODEL);
      return show({ ...lesson, ...solved, details: await lesson.fetch("piece_lesson", { piece: solved.piece }) });
    },
  };
}

/** @param {OfPiece} lesson */
function openVariables({ row, recording, piece, details, townMap }) {
  const { blocks, streets, variables } = recording.pieces[piece];
  const others = [...new Set(recording.pieces.flatMap((each) => each.streets))];
  townMap.setPicture((pen) => {
    const width = 0.7 + 0.9 * pen.widthScale;
    if (blocks) pen.fill(blocks, blocks.all(), { colour: row.colour, opacity: 0.16 });
    pen.stroke(recording.streets, others, { colour: row.colour, width, opacity: 0.25 });
    pen.stroke(recording.streets, streets, { colour: row.colour, width });
  });
  const { about, matrix, trimming, trimmingNote } = details;
  const paler = others.length > streets.length ? " Paler ones were in other pieces." : "";
  return [
    html("h2", `These ${blocks ? "blocks" : "streets"} became ${counted(variables, "variable")}`),
    paragraphs([...about, `Grey streets were set aside, classically.${paler}`]),
    html("h3", recording.pieces.length > 1 ? "Trimming, down to this piece" : "Trimming"),
    trimmingChart(trimming, row.colour),
    paragraphs([trimmingNote], "p.soft"),
    matrix && [
      html("h3", "The matrix Q"),
      html(
        "div.beside-matrix",
        matrixChart(matrix),
        html("div", html("p.soft", matrix.caption), chartKey({ Rewards: "var(--reward)", Charges: "var(--charge)" })),
      ),
    ],
  ];
}

/**
 * The last read that holds the cheapest route, or else the last of all.
 * @param {Frame[]} frames
 */
function bestFrame(frames) {
  const costs = frames.map((frame) => frame.cost ?? Infinity);
  return costs.lastIndexOf(Math.min(...costs));
}

/** @param {OfPiece} lesson */
function openSpins({ row, recording, piece, townMap }) {
  const frames = recording.frames.filter((frame) => frame.piece === piece);
  const { blocks, isWholeTrip } = recording.pieces[piece];
  const between = isWholeTrip ? "from A to B" : "between the two ends of this stretch";
  if (!frames.length) return html("p", "No read of this piece was recorded; choose another piece.");
  const label = html("output");
  const counts = html("p.soft.counts");
  const slider = html("input", { type: "range", min: 0, max: frames.length - 1, ariaLabel: "Recorded state" });
  const show = () => {
    const frame = frames[slider.valueAsNumber];
    townMap.setPicture((pen) => recording.paintFrame(pen, frame, row.colour));
    fill(label, frame.label);
    fill(
      counts,
      blocks && `Spins: ${grouped(frame.up.length)} up, and ${grouped(blocks.count - frame.up.length)} down.`,
    );
  };
  Object.assign(slider, { value: bestFrame(frames), oninput: show });
  show();
  const pale = `color-mix(in srgb, ${row.colour} ${100 * LOOSE_OPACITY}%, transparent)`;
  const ground = blocks ? { "Spin up": "var(--up)", "Spin down": "var(--down)" } : { Off: "var(--piece)" };
  return [
    html("h2", blocks ? "The route is a border" : "The route is what is switched on"),
    blocks
      ? paragraphs([
          "Each block's spin is up or down. Wherever an up block meets a down block, the street between them is on the border, and its cost adds to the energy.",
          `Flipping one spin takes the border round the other side of that block. So the lowest energy is the cheapest border ${between}.`,
        ])
      : paragraphs([
          "Each variable is on or off. A street that is on adds its cost to the energy, and each break in the route adds a penalty.",
          `So the lowest energy is the cheapest unbroken line ${between}. We follow it from its start; loose scraps are ignored, and no gap is ever filled.`,
        ]),
    chartKey({
      .../** @type {{}} */ (ground),
      "The read's route": row.colour,
      [blocks ? "Other borders" : "On, but on no route"]: pale,
      ...(!isWholeTrip && { "The route before this round": "var(--ink)" }),
    }),
    html("h3", "The state on the map"),
    html("div.player", { hidden: frames.length < 2 }, slider),
    label,
    counts,
    html(
      "p.soft",
      "Every state here was recorded during this very solve.",
      recording.pieces.length > 1 &&
        " Each piece is a model of its own, and the solver's row gives the best route of them all.",
    ),
  ];
}

/** @param {OfPiece} lesson */
function openChip({ solve, recording, piece, details: { chip }, town, townMap, signal }) {
  if (!chip)
    return html(
      "p",
      "This piece has no place on the chip to draw: it left nothing to choose, or the solve ended first.",
    );
  const { blocks, streets } = recording.pieces[piece];
  const thing = blocks ? "block" : "street";
  const readout = html("output.readout");

  /** @param {number} variable */
  const describeChain = (variable) => {
    const name = chip.streets[variable].map((street) => town.nameOf(street)).find(Boolean);
    const place = name ? `${blocks ? "a block beside " : ""}${name}` : `this ${thing}`;
    const { length } = chip.copies[0][variable];
    return length
      ? `A chain of ${counted(length, "qubit")} stands for ${place}.`
      : `Prices kept ${place} off the chip.`;
  };
  /** @param {number | null} variable */
  const light = (variable) => {
    const colour = themeColour("--ink");
    picture.light(variable);
    fill(readout, variable === null ? `Point at a ${thing}, or at a qubit.` : describeChain(variable));
    townMap.highlight.setPaint((pen) => {
      if (variable === null) return;
      if (blocks) pen.fill(blocks, [variable], { colour, opacity: 0.75 });
      pen.stroke(recording.streets, chip.streets[variable], { colour, width: blocks ? 2.5 : 6 });
    });
  };
  /** @param {{ x: number, y: number }} point */
  const variableAt = (point) => {
    if (blocks) return blocks.all().findLast((block) => blocks.encloses(block, point)) ?? null;
    const reach = townMap.pixels(10);
    const distances = chip.streets.map((own) =>
      Math.min(...own.map((street) => recording.streets.distance(street, point, reach))),
    );
    const least = Math.min(...distances);
    return least < Infinity ? distances.indexOf(least) : null;
  };
  /** @param {L.LeafletMouseEvent} event */
  const follow = ({ latlng }) => {
    const variable = variableAt(mercator(latlng));
    if (variable === picture.lit) return;
    picture.follow(variable);
    light(variable);
  };

  const picture = new ChipPicture(chip, light);
  townMap.setPicture((pen) => {
    picture.colours.forEach((colour, variable) => {
      if (!chip.copies[0][variable].length) return;
      if (blocks) pen.fill(blocks, [variable], { colour, opacity: 0.6 });
      else pen.stroke(recording.streets, chip.streets[variable], { colour, width: 1.6 + pen.widthScale });
    });
    if (blocks)
      pen.stroke(recording.streets, streets, { colour: themeColour("--ground"), width: 0.9 * pen.widthScale });
  });
  townMap.map.on({ mousemove: follow, click: follow });
  signal.addEventListener("abort", () => townMap.map.off({ mousemove: follow, click: follow }));
  light(null);
  const zoom = html("input", { type: "checkbox" });
  zoom.onchange = () => picture.magnify(zoom.checked);
  return [
    html("h2", solve.isSimulated ? "The model on a simulated chip" : "The model on the chip"),
    readout,
    Object.assign(picture.element, { picture }), // for tests, which must find a qubit's pixel
    html("label.check", zoom, "Zoom in on the chain"),
    paragraphs(
      [
        `A qubit is wired to only a few others, so each ${thing} is a chain of qubits, tied to act as one.`,
        ...chip.captions,
      ],
      "p.soft",
    ),
  ];
}

/** @param {OfPiece} lesson */
function openEnergies({ row, baseline, solve, details: { energies }, showRoutes }) {
  const colours = { solver: row.colour, dijkstra: baseline.colour };
  showRoutes([baseline, row]);
  return [
    html("h2", "Energies of the reads"),
    energies
      ? [energyChart(energies, solve, colours), paragraphs(energies.captions, "p.soft")]
      : html("p", "No read of this piece was recorded."),
    solve.rounds.length > 1 && [html("h3", "The best route, round by round"), convergenceChart(solve, colours)],
    html(
      "p.soft",
      `${solve.baselineName}'s cost is drawn afterwards; the annealer never sees it. Time by stage: ${solve.stages}.`,
    ),
  ];
}

/** @param {Lesson} lesson */
async function openReplay({ row, baseline, town, townMap, signal, fetch, fetchSolve, routesOf, openBeside, labelMap }) {
  const { recording } = await fetchSolve();
  if (!recording.pieces.length) return html("p", NO_MODEL);
  if (!recording.frames.length) return html("p", "No read was recorded, so there is nothing to replay.");
  const search = await fetch("search_replay");
  const beside = openBeside();
  const best = routesOf([baseline]);
  const label = labelMap(beside, baseline);
  const tracks = [recording.track(townMap, row.colour, labelMap(townMap, row))];
  if (search) {
    tracks.push(searchTrack(beside, town, search, best[0], label));
  } else {
    beside.routes.show(best);
    fill(label, "Its search has no spreading front to replay");
  }
  const player = new Player(tracks, recording.milliseconds);
  signal.addEventListener("abort", () => player.pause());
  player.play();
  const times = `${baseline.title} took ${baseline.figures?.[2]} and the annealer ${row.figures?.[2]}`;
  const cooling = recording.frames.some((frame) => !frame.isFinished)
    ? ""
    : " Each step of the annealer is a finished read.";
  const stretches = recording.pieces.every((each) => each.isWholeTrip)
    ? ""
    : " The thin line is the route before that round.";
  return [player.element, html("p.soft", `Recorded states, played at one length: ${times}.${cooling}${stretches}`)];
}

/** @param {Lesson} lesson */
async function openStreets({ row, baseline, fetch, showRoutes }) {
  /** @type {Directions} */
  const { ends, streets, total } = await fetch("directions", { baseline: baseline.id });
  /** @param {string[]} cells */
  const line = (cells) =>
    html(
      "tr",
      cells.map((cell) => html("td", cell)),
    );
  showRoutes([row]);
  if (!total) return html("p", "This solver found no route.");
  const headings = html(
    "tr",
    ["Street", "Distance", "Travel time"].map((heading) => html("th", heading)),
  );
  return [
    html("p.soft", `From ${ends[0]}`),
    html("p.soft", `To ${ends[1]}`),
    html("table.listing", headings, streets.map(line), html("tfoot", line(["In all", ...total]))),
  ];
}
