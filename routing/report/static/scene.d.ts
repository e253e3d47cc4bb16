// The data that scene.py, replays.py and maps.py send.

/** Latitude and longitude. */
export type Point = [number, number];

/** Each point is a step from the one before, in `ticks` to a degree. `sizes` counts the points of each line. */
export interface PackedLines {
  steps: number[];
  sizes: number[];
  ticks: number;
}

export interface Streets extends PackedLines {
  /** South, west, north, east. */
  bounds: [number, number, number, number];
  ranks: number[];
  nameIndex: number[];
  names: string[];
}

export interface Mark {
  kind: "turn" | "barrier" | "violation";
  /** Such as "no_left_turn". The line of an "only_" rule is the one turn that is allowed. */
  rule: string;
  point: Point;
  text: string;
  line: Point[];
}

export interface RouteShape {
  line: Point[];
  wrongWay: Point[][];
  marks: Mark[];
}

export interface Route extends RouteShape {
  id: string;
  colour: string;
}

/** Streets are numbered as the town's, with `parts` after them. */
export interface Anneal {
  parts: PackedLines;
  pieces: Piece[];
  frames: Frame[];
  outcome: string;
  /** Each route that was the best so far, with the round that found it. */
  bestRoutes: { round: number; streets: number[] }[];
}

export interface Piece {
  title: string;
  /** Otherwise it is of one stretch of the best route so far. */
  isWholeTrip: boolean;
  variables: number;
  streets: number[];
  blocks: PackedLines | null;
}

export interface Frame {
  piece: number;
  round: number;
  isFinished: boolean;
  /** The cost of the route that this read holds. */
  cost: number | null;
  label: string;
  /** The streets of that route. */
  on: number[];
  /** Streets that are switched on, but are on no route. */
  loose: number[];
  /** The blocks whose spins are up. */
  up: number[];
}

/** The street by which Dijkstra's search reached each junction, in order. */
export interface Search {
  parts: PackedLines;
  streets: number[];
}

export interface SavedRow {
  title: string;
  colour: string;
  figures: string[];
  route: RouteShape | null;
  cutShort?: string | null;
  notes: string[];
  warnings: string[];
  replay?: Anneal | null;
}

export interface Saved {
  town: Streets;
  ends: Point[];
  place: string;
  trip: string;
  headline: string;
  speed: string | null;
  headings: string[];
  rows: SavedRow[];
  warnings: string[];
  rules: string[];
}
