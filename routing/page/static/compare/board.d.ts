// What the server says of a comparison: see board.py, menus.py and lessons.py.

import type { Anneal } from "report/scene";
import type { End } from "page/ends.js";
import type { Page, ViewState } from "page/page.js";
import type { Job, Setting } from "page/protocol";

export interface Row {
  id: string;
  title: string;
  about: string;
  colour: string;
  isBaseline?: true;
  /** These come with a result. `route` is the key of a part. */
  figures?: string[];
  route?: string | null;
  /** Null if the route is not the solver's own doing. */
  isBest?: boolean | null;
  cutShort?: string | null;
  /** In a story, what the solver did. */
  work?: string | null;
  notes?: string[];
  warnings?: string[];
  /** These are a solver's. `baseline` is the id of the Dijkstra that it is measured against. */
  baseline?: string;
  isChip?: boolean;
  fileStem?: string;
  job?: Job | null;
  fault?: string;
  tally?: boolean[];
}

export interface Catalog {
  solvers: { group: string; entry: string; title: string; about: string }[];
  settings: Setting[];
  stories: Record<string, string>;
}

export interface Board {
  catalog: Catalog;
  ends: End[];
  entries: string[];
  headline: string;
  detail: string | null;
  canSearchAgain: boolean;
  story: string | null;
  headings: string[];
  rows: Row[];
  warnings: string[];
  rules: string[];
  bestWord: string | null;
  fileStem: string;
}

export interface Choices {
  tab: string;
  /** The id of the row that the tabs show and Download offers. */
  row: string | undefined;
  /** By the key of a job. */
  pieces: Record<string, number>;
  /** The ids of the rows whose details are open, at one link. */
  opened: { at: object; ids: string[] };
}

export type ComparePage = Page<Board, Choices>;
export type CompareState = ViewState<Board, Choices>;

export interface SolveLesson extends Anneal {
  firstPiece: number;
  isSimulated: boolean | null;
  stages: string;
  unit: "m" | "s" | "";
  baselineName: string;
  dijkstraCost: number;
  /** Each round, the best cost so far, and the lower bound. Null is not known yet. */
  rounds: [number, number | null, number | null][];
}

export interface TrimmingStep {
  step: string;
  junctions: number;
  variables: number;
  isBound: boolean;
}

/** Each cell is a row, a column, and a value scaled to about one. */
export interface Matrix {
  side: number;
  cells: [number, number, number][];
  caption: string;
}

export interface Histogram {
  edges: number[];
  valid: number[];
  invalid: number[];
  /** Dijkstra's cost, unless the piece is of a stretch. */
  reference: number | null;
  captions: string[];
}

export interface ChipLayout {
  layout: Record<number, [number, number]>;
  couplers: [number, number][];
  /** For each copy of the model, each variable's chain of qubits. It is empty if prices held the variable off. */
  copies: number[][][];
  /** For each variable, where it is in the town and which streets it stands for. */
  places: [number, number][];
  streets: number[][];
  captions: string[];
}

export interface PieceLesson {
  about: string[];
  trimming: TrimmingStep[];
  trimmingNote: string | null;
  matrix: Matrix | null;
  energies: Histogram | null;
  chip: ChipLayout | null;
}

export interface Directions {
  ends: string[];
  streets: string[][];
  total: string[] | null;
}
