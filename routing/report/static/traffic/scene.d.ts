// The data that report/traffic/scene.py and maps.py send.

import { Point, Streets } from "report/scene";

/** The arrays are by edge, for the edges that carry cars. An edge is a street in one direction. */
export interface Picture {
  meanTrip: string;
  streets: number[];
  /** Whether it runs against the street's line. */
  isBack: number[];
  load: number[];
  capacity: number[];
  time: number[];
  /** A route covers its first edge from the fraction `start`, and its last up to `end`. */
  routes: { cars: number; edges: number[]; start: number; end: number }[];
}

export interface Scale {
  heaviest: number;
  carsPerDot: number;
  extent: [Point, Point];
}

/** Classes of load over capacity. The last has no limit. */
export interface LoadKey {
  limits: number[];
  colours: string[];
  labels: string[];
}

export interface Closure {
  street: number;
  point: Point;
}

export interface Summary {
  /** `minutes` is the mean trip. `figures` are by heading. */
  rows: { key: string; title: string; colour: string; minutes: number; figures: Record<string, string> }[];
  verdicts: string[];
  details: string[];
  warnings: string[];
}

export interface SavedTraffic extends Summary {
  town: Streets;
  place: string;
  headline: string;
  key: LoadKey;
  scale: Scale;
  closures: Closure[];
  pictures: (Picture & { title: string })[];
}
