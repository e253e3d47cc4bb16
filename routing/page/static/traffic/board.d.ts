// What traffic_view.py sends.

import { Point } from "report/scene";
import { Closure, LoadKey, Scale, Summary } from "report/traffic/scene";
import { Page, ViewState } from "page/page.js";
import { Job } from "page/protocol";

export interface Catalog {
  scenarios: Record<string, { title: string; summary: string }>;
  solvers: Record<string, string>;
  crowdRange: [number, number];
  key: LoadKey;
  /** Of each method's line, by its key. */
  colours: Record<string, string>;
}

export interface Board {
  catalog: Catalog;
  job: Job;
  headline: string;
  /** These two are for the left map and the right. A picture is the key of a part. */
  titles: [string, string];
  pictures: [string | null, string | null];
  centre: Point;
  closures: Closure[];
  scale: Scale | null;
  /** Points of the round and the mean trip's minutes, for the solver and each control. */
  history: Record<string, [number, number][]>;
  summary: Summary | null;
  fileStem: string;
}

export interface Choices {
  /** What a click on a map does. */
  click: string;
}

export type TrafficPage = Page<Board, Choices>;
export type TrafficState = ViewState<Board, Choices>;
