// Plays back recorded states. One slider drives any number of tracks.

import { fill, grouped, html, themeColour } from "report/dom.js";
import { Lines, TripStreets } from "report/lines.js";

/** @import { Anneal, Frame, Route, Search } from "report/scene" */
/** @import { Town } from "report/lines.js" */
/** @import { Pen } from "report/painter.js" */
/** @import { TownMap } from "report/town_map.js" */
/**
 * @typedef {object} Track
 * @property {number} length Its steps.
 * @property {(share: number) => number} stepAt The step at a share of the replay.
 * @property {(step: number) => void} show
 */

export const LOOSE_OPACITY = 0.35;
const SLIDER_STEPS = 1000;
const TICK_MS = 60;

/** One solve's pieces and recorded reads. */
export class Recording {
  /**
   * @param {Town} town
   * @param {Anneal} anneal
   */
  constructor(town, { parts, pieces, frames, bestRoutes, outcome }) {
    this.streets = new TripStreets(town, parts);
    this.pieces = pieces.map((piece) => ({ ...piece, blocks: piece.blocks && new Lines(piece.blocks) }));
    this.frames = frames;
    this.outcome = outcome;
    this.bestRoutes = bestRoutes;
    this.milliseconds = Math.min(16000, Math.max(6000, 160 * frames.length)); // for a replay
  }

  /**
   * Blocks are coloured by their spins, with the border between them; other models light the streets that are on.
   * @param {Pen} pen
   * @param {Frame} frame
   * @param {string} colour
   */
  paintFrame(pen, frame, colour) {
    const { blocks, streets, isWholeTrip } = this.pieces[frame.piece];
    const width = 2.4 + 0.8 * pen.widthScale;
    if (blocks) {
      const up = new Set(frame.up);
      pen.fill(blocks, frame.up, { colour: themeColour("--up"), opacity: 0.5 });
      pen.fill(
        blocks,
        blocks.all().filter((block) => !up.has(block)),
        { colour: themeColour("--down"), opacity: 0.5 },
      );
    }
    pen.stroke(this.streets, streets, { colour: themeColour("--piece"), width: 0.9 * pen.widthScale, opacity: 0.6 });
    // A stretch is shown in its place on the route that it was cut from.
    const best = this.bestRoutes.findLast(({ round }) => round < frame.round);
    if (best && !isWholeTrip)
      pen.stroke(this.streets, best.streets, { colour: themeColour("--ink"), width: 0.5 * width });
    pen.stroke(this.streets, frame.loose, { colour, width, opacity: LOOSE_OPACITY });
    pen.stroke(this.streets, frame.on, { colour, width: frame.loose.length ? 1.4 * width : width });
  }

  /**
   * @param {TownMap} townMap
   * @param {string} colour
   * @param {Element} label
   * @returns {Track}
   */
  track(townMap, colour, label) {
    // A large model has more to watch than the small ones that refine its route, so its frames last longer.
    let total = 0;
    const endings = this.frames.map(({ piece }) => (total += 1 + this.pieces[piece].variables ** 0.6));
    return {
      length: this.frames.length + 1, // it ends on the result, which need not be the last read
      stepAt: (share) => (share < 1 ? endings.findIndex((ending) => ending >= share * total) : this.frames.length),
      show: (step) => {
        const frame = this.frames.at(step);
        const best = this.bestRoutes.at(-1)?.streets ?? [];
        townMap.setPicture((pen) =>
          frame ? this.paintFrame(pen, frame, colour) : pen.stroke(this.streets, best, { colour, width: 4 }),
        );
        fill(label, frame?.label ?? this.outcome);
      },
    };
  }
}

/**
 * Dijkstra's search. The streets settled last are the boldest, and the route appears once the search reaches B.
 * @param {TownMap} townMap
 * @param {Town} town
 * @param {Search} search
 * @param {Route} route
 * @param {Element} label
 * @returns {Track}
 */
export function searchTrack(townMap, town, { parts, streets }, route, label) {
  const lines = new TripStreets(town, parts);
  return {
    length: streets.length,
    stepAt: (share) => Math.min(streets.length - 1, Math.floor(share * streets.length)),
    show(step) {
      const front = Math.max(0, step + 1 - Math.ceil(streets.length / 25));
      const isDone = step === streets.length - 1;
      townMap.setPicture((pen) => {
        const style = { colour: route.colour, width: 1 + 0.6 * pen.widthScale };
        pen.stroke(lines, streets.slice(0, step + 1), { ...style, opacity: isDone ? 0.35 : 0.55 });
        if (!isDone) pen.stroke(lines, streets.slice(front, step + 1), { ...style, width: style.width + 1.6 });
      });
      townMap.routes.show(isDone ? [{ ...route, marks: [] }] : []);
      fill(label, `${grouped(step + 2)} of ${grouped(streets.length + 1)} junctions settled`);
    },
  };
}

export class Player {
  share = 0;
  #timer = 0;
  /** @type {number[]} The step that each track shows. */
  #steps = [];

  /**
   * @param {Track[]} tracks
   * @param {number} milliseconds How long it plays for.
   */
  constructor(tracks, milliseconds, label = "Replay") {
    this.tracks = tracks.filter((track) => track.length);
    this.milliseconds = milliseconds;
    this.button = html("button.play", { onclick: () => (this.#timer ? this.pause() : this.play()) }, "Play");
    this.slider = html("input", { type: "range", min: 0, max: SLIDER_STEPS, step: 5, value: 0, ariaLabel: label });
    this.slider.oninput = () => {
      this.pause();
      this.seek(this.slider.valueAsNumber / SLIDER_STEPS);
    };
    this.element = html("div.player", this.button, this.slider);
  }

  play() {
    const start = performance.now() - (this.share % 1) * this.milliseconds;
    const tick = () => {
      this.seek(Math.min(1, (performance.now() - start) / this.milliseconds));
      if (this.share === 1) this.pause();
    };
    clearInterval(this.#timer);
    this.#timer = setInterval(tick, TICK_MS);
    fill(this.button, "Pause");
    tick();
  }

  pause() {
    clearInterval(this.#timer);
    this.#timer = 0;
    fill(this.button, "Play");
  }

  /** @param {number} share From 0 to 1. */
  seek(share) {
    this.share = share;
    this.slider.valueAsNumber = share * SLIDER_STEPS;
    this.tracks.forEach((track, at) => {
      const step = track.stepAt(share);
      if (step !== this.#steps[at]) track.show(step);
      this.#steps[at] = step;
    });
  }
}
