// What the server says in every view: see document.py, actions.py, jobs.py and screen.py.

export interface Site {
  views: Record<string, { title: string; summary: string }>;
  defaultView: string;
  modes: string[];
  offeredPlace: string;
  formats: string;
  columnsExample: string;
  maxFileBytes: number;
}

/** The keys and values of the page's address. */
export type Link = Record<string, string>;

export interface Job {
  key: string;
  /** "unavailable" is a paid job that cannot be offered. */
  state: "offered" | "unavailable" | "waiting" | "running" | "done" | "failed" | "stopped";
  message: string;
  wasStopped: boolean;
  isPaid: boolean;
  /** Of a paid job: what its button would spend, or the job that looks for an account. */
  cost?: string;
  check?: string | false;
  /** Of a running job, where its view can tell: how long it takes, and how much of that has passed. */
  estimate?: string;
  share?: number;
}

export interface News {
  version: number;
  isBusy: boolean;
  /** In its usual form. */
  link: Link;
  /** `bounds` is south, west, north, east. */
  town: { key: string; bounds: [number, number, number, number] };
  faults: string[];
  paidElsewhere: (Job & { link: Link })[];
  parts?: Record<string, unknown>;
  /** The title of each town that can be chosen, by name. */
  towns: Record<string, string>;
  placeKeys: string[];
}

/** A declared option. With neither `choices` nor a `range`, it is text, which the server checks. */
export interface Setting {
  name: string;
  label: string;
  summary: string;
  default: string | number | boolean | null;
  whenUnset?: string;
  onlyOn?: string | null;
  wanted?: string;
  choices?: Record<string, string>;
  range?: [number, number];
  isWhole?: boolean;
}
