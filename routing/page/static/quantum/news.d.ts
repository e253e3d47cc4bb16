// What page/quantum/view.py and experiment.py send.

import type { PackedLines, Point } from "report/scene";
import type { End } from "page/ends.js";
import type { Page, ViewState } from "page/page.js";
import type { Job } from "page/protocol";

export interface Catalog {
  /** The anneal times on offer, in nanoseconds. */
  times: number[];
  defaultTime: number;
  formulations: Record<string, string>;
  defaultFormulation: string;
  tinyFormulation: string;
  chip: string;
  sweeps: number;
}

/** Streets are numbered as the town's, with `parts` after them. */
export interface Scene {
  parts: PackedLines;
  /** Those that the model can choose. */
  streets: number[];
  shortest: PackedLines;
  extent: Point[];
}

/** Chances at evenly spaced moments, from the start of an anneal to its end. */
export interface Anneal {
  /** For each moment, that the route takes each of the scene's streets. */
  streets: number[][];
  shortest: number[];
  anyRoute: number[];
}

/** In GHz. */
export interface Spectrum {
  s: number[];
  levels: number[][];
  gap: number;
  gap_at: number;
}

export interface Model {
  /** The keys of parts: a `Scene`, and an `Anneal` for each time that is done. */
  scene: string | null;
  anneals: Record<string, string>;
  bestWord: string;
  summary: string;
  warnings: string[];
  /** The chance of the shortest route against the anneal time. The first is this model's own. */
  curves: { title: string; points: [number, number][] }[];
  controls: Record<"sa" | "greedy" | "random", number> | null;
  spectrum: Spectrum | null;
  /** The first that is not done. */
  job: Job;
}

export interface Read {
  kind: "shortest" | "longer" | "broken";
  streets: number[];
  text: string;
}

export interface QuantumNews {
  catalog: Catalog;
  ends: End[];
  /** Why there is no model. */
  obstacle: string;
  model: Model | null;
}

export interface Choices {
  /** The anneal time under the visitor's hand, before the link has it. */
  draggedTime: number | null;
  exampleSeed: number;
}

export type QuantumPage = Page<QuantumNews, Choices>;
export type QuantumState = ViewState<QuantumNews, Choices>;
