// The map: each street glows with the chance that the route takes it, as the anneal plays.

import { fill, find, html, setText } from "report/dom.js";
import { Lines, TripStreets } from "report/lines.js";
import { Pen } from "report/painter.js";
import { Player } from "report/replay.js";
import { TripClicks, endsOf, isCurrent, movesEnd } from "page/ends.js";
import { frameTown, makeMap } from "page/maps.js";
import { whenChanged, whenDifferent } from "page/page.js";
import { ask, sentenceOf } from "page/server.js";
import { percent } from "page/quantum/plots.js";

/** @import { Town } from "report/lines.js" */
/** @import { Anneal, Model, QuantumPage, QuantumState, Read, Scene } from "page/quantum/news" */

const PLAY_MS = 9000;
const PLAY_STEPS = 200;
// From a chance of 0 to one of 1. They are spaced by its square root, so that small chances show.
const GLOW = ["#262a52", "#5326a3", "#b3369b", "#f4714f", "#fdbb3a", "#fffbd6"];
const HALO_PIXELS = 6; // of the map, to one of the halo's
const ANSWER_COLOUR = "#3fa2ff";
const READ_COLOURS = { shortest: "#5cf2c0", longer: "#7fd0ff", broken: "#ff6b7d" };

export class Superposition {
  /** @type {{ lines: TripStreets, answer: Lines, scene: Scene } | null} */
  #ground = null;
  /** @type {{ anneal: Anneal, nanoseconds: number, bestWord: string } | null} */
  #shown = null;
  /** @type {Read[]} Those drawn from the state that is shown now. */
  #reads = [];
  /** @type {QuantumState["framing"] | null} */
  #framed = null;

  /**
   * @param {HTMLElement} element
   * @param {QuantumPage} page
   * @param {(s: number) => void} onMoment Told how much of the anneal has passed.
   */
  constructor(element, page, onMoment) {
    this.element = element;
    this.page = page;
    this.onMoment = onMoment;
    this.townMap = makeMap(find(".map", element), { onMovePin: movesEnd(page) });
    this.clicks = new TripClicks(page, this.townMap);
    const track = { length: PLAY_STEPS, stepAt: stepAt, show: () => this.#showMoment() };
    this.player = new Player([track], PLAY_MS, "Moment of the anneal");
    fill(find(".playback", element), this.player.element);
    find(".ramp", element).style.background = `linear-gradient(90deg, ${GLOW.join()})`;
    find(".measure", element).onclick = () => this.#measure();
  }

  /**
   * @param {QuantumState} state
   * @param {Model | null} model
   * @param {number} nanoseconds
   */
  draw(state, model, nanoseconds) {
    const [origin, destination] = endsOf(state).map((end) => end.point);
    const scene = state.parts.get(model?.scene ?? "");
    this.#frameTown(state.news.town);
    this.townMap.pins.show([origin, destination]);
    this.#frameTrip(state, scene);
    // The whole town is slow to paint, so it waits for the first trip to be framed.
    this.townMap.setTown(this.#framed ? state.town : null);
    this.#say(origin && destination ? "" : `Click the ${origin ? "destination, a few blocks away" : "origin"}`);
    this.#showScene(state.town, scene);
    this.#showAnneal(this.#ground, state.parts.get(model?.anneals[nanoseconds] ?? ""), nanoseconds, model?.bestWord);
  }

  /** How much of the anneal has passed. */
  get s() {
    return stepAt(this.player.share) / PLAY_STEPS;
  }

  #say = whenChanged((/** @type {string} */ text) => this.townMap.say(text));
  #frameTown = whenDifferent((/** @type {QuantumState["news"]["town"]} */ town) => frameTown(this.townMap, town));

  /**
   * Once for each link that asks for it. A trip of the visitor's own is framed once it turns out to fit.
   * @param {QuantumState} state
   * @param {Scene | undefined} scene
   */
  #frameTrip(state, scene) {
    const { framing, news } = state;
    if (framing === this.#framed || !isCurrent(state) || (news.model && news.isBusy && !scene)) return;
    this.#framed = framing;
    const points = scene?.extent ?? news.ends.flatMap((end) => (end.point ? [end.point] : []));
    const isWanted = framing.when === "always" || (scene && framing.when === "ifHidden");
    if (!isWanted || points.length < 2) return;
    const { x, y } = (this.townMap.resize(), this.townMap.map.getSize());
    this.townMap.map.fitBounds(points, { padding: [0.09 * x, 0.11 * y], maxZoom: 18.5, animate: false });
  }

  #showScene = whenChanged((/** @type {Town | null} */ town, /** @type {Scene | undefined} */ scene) => {
    this.#ground =
      town && scene ? { lines: new TripStreets(town, scene.parts), answer: new Lines(scene.shortest), scene } : null;
    this.player.pause();
    if (!this.#ground) return;
    const wantsStillness = matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.player.seek(wantsStillness ? 1 : 0);
    if (!wantsStillness) this.player.play();
  });

  #showAnneal = whenChanged(
    (
      /** @type {unknown} */ ground,
      /** @type {Anneal | undefined} */ anneal,
      /** @type {number} */ nanoseconds,
      /** @type {string | undefined} */ bestWord,
    ) => {
      this.#shown = ground && anneal && bestWord ? { anneal, nanoseconds, bestWord } : null;
      for (const part of [".readout", ".legend"]) find(part, this.element).hidden = !this.#shown;
      for (const control of this.element.querySelectorAll("footer :is(button, input)")) {
        control.toggleAttribute("disabled", !this.#shown);
      }
      this.#showMoment();
    },
  );

  #showMoment() {
    const { s } = this;
    const ground = this.#ground;
    const shown = this.#shown;
    this.#reads = [];
    this.#showRead();
    this.onMoment(s);
    if (!ground || !shown) {
      this.townMap.setPicture(null);
      return;
    }
    const { anneal, nanoseconds, bestWord } = shown;
    const at = between(anneal.shortest.length, s);
    const lit = ground.scene.streets
      .map((street, place) => ({ street, chance: at((moment) => anneal.streets[moment][place]) }))
      .sort((one, other) => one.chance - other.chance);
    this.townMap.setPicture((pen) => {
      paintGlow(pen, ground.lines, lit);
      pen.context.setLineDash([0.1, 8]);
      pen.stroke(ground.answer, [0], { colour: ANSWER_COLOUR, width: 2.6 });
    });
    const broken = 1 - at((moment) => anneal.anyRoute[moment]);
    const clock = `after ${Number((s * nanoseconds).toPrecision(3))} of ${nanoseconds} ns`;
    setText(find(".readout b", this.element), percent(at((moment) => anneal.shortest[moment])));
    setText(find(".meaning", this.element), `chance of the ${bestWord} route`);
    setText(find(".clock", this.element), broken < 0.005 ? clock : `${clock}\n${percent(broken)} chance of no route`);
  }

  async #measure() {
    const reads = this.#reads;
    this.player.pause();
    try {
      reads.push(await ask("measure", { ns: this.#shown?.nanoseconds, s: this.s }));
    } catch (error) {
      this.page.set({ notice: sentenceOf(error) });
    }
    this.#showRead();
  }

  /** The last read, in place of the superposition that it was drawn from. */
  #showRead() {
    const reads = this.#reads;
    const read = reads.at(-1);
    const ground = this.#ground;
    const hits = reads.filter(({ kind }) => kind === "shortest").length;
    const tally =
      reads.length > 1 ? ` So far, ${hits} of ${reads.length} reads were the ${this.#shown?.bestWord}.` : "";
    this.element.classList.toggle("collapsed", Boolean(read));
    setText(find(".verdict", this.element), read ? read.text + tally : "");
    this.townMap.highlight.setPaint(
      read && ground
        ? (pen) => pen.stroke(ground.lines, read.streets, { colour: READ_COLOURS[read.kind], width: 7 })
        : null,
    );
  }
}

/** @param {number} share */
function stepAt(share) {
  return Math.round(share * PLAY_STEPS);
}

/**
 * Gives a function that takes a value at s, on the straight line between the two moments round it.
 * @param {number} moments
 * @param {number} s
 * @returns {(valueAt: (moment: number) => number) => number}
 */
function between(moments, s) {
  const place = s * (moments - 1);
  const before = Math.min(Math.floor(place), moments - 2);
  return (valueAt) => valueAt(before) + (place - before) * (valueAt(before + 1) - valueAt(before));
}

/**
 * @param {Pen} pen
 * @param {TripStreets} lines
 * @param {{ street: number, chance: number }[]} lit The faintest first.
 */
function paintGlow(pen, lines, lit) {
  const thinning = Math.min(1, pen.widthScale / 2.4); // for a map that is zoomed out
  paintHalo(pen, lines, lit, 26 * thinning);
  for (const { street, chance } of lit) {
    pen.stroke(lines, [street], { colour: glowColour(chance), width: thinning * (1.5 + 6.5 * chance ** 0.7) });
  }
}

/**
 * It is drawn small and then enlarged, since blurring it at full size takes a whole core where there is no GPU.
 * @param {Pen} pen
 * @param {TripStreets} lines
 * @param {{ street: number, chance: number }[]} lit
 * @param {number} fullWidth
 */
function paintHalo({ context, view, zoom }, lines, lit, fullWidth) {
  const size = [view.right - view.left, view.bottom - view.top];
  const [width, height] = size.map((side) => Math.ceil((side * view.scale) / HALO_PIXELS));
  const [sharp, blurred] = [0, 1].map(() => html("canvas", { width, height }).getContext("2d"));
  if (!sharp || !blurred) return;
  sharp.scale(1 / HALO_PIXELS, 1 / HALO_PIXELS);
  const smallPen = new Pen(sharp, view, zoom);
  for (const { street, chance } of lit.filter((each) => each.chance > 0)) {
    smallPen.stroke(lines, [street], { colour: glowColour(chance), width: fullWidth * chance ** 0.6 });
  }
  blurred.filter = "blur(1.8px)";
  blurred.drawImage(sharp.canvas, 0, 0);
  context.drawImage(blurred.canvas, 0, 0, width * HALO_PIXELS, height * HALO_PIXELS);
}

/** @param {number} chance */
function glowColour(chance) {
  const mixed = between(GLOW.length, Math.sqrt(Math.min(chance, 1)));
  const channels = [1, 3, 5].map((digit) => mixed((stop) => parseInt(GLOW[stop].slice(digit, digit + 2), 16)));
  return `rgb(${channels.join(" ")})`;
}
