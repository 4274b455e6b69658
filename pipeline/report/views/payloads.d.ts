// What Python sends to the views: in a report's file, or as the workbench's answers. Times are seconds of the day.

type Timetable = import("views/logic/timetable.js").Timetable;
type Service = import("views/logic/timetable.js").Service;

// report/network.py

interface Station {
  station: number;
  id: string;
  name: string;
  lat: number | null;
  lon: number | null;
}

/** The runs that share their stations and running times. Times count from each run's start. */
interface Timing {
  line: string;
  direction: number;
  towards: string;
  is_foreign: boolean;
  is_frequency: boolean;
  days: number[];
  stations: number[];
  arrivals: number[];
  departures: number[];
  /** 0 where a time is estimated, 1 where it is published, and 2 at a timepoint. */
  kinds: number[];
  runs: number[];
  starts: number[];
  ids: string[];
  blocks: (string | null)[];
}

interface Track {
  line: string;
  points: [lon: number, lat: number][];
}

interface Lateness {
  line: string;
  direction: number;
  towards: string;
  stops: string[];
  observations: number[];
  median: number[];
  low: number[];
  high: number[];
  findings: string[];
}

type ArrivalRow = [
  day: number,
  connection: number,
  run: number,
  riders: number,
  arrives: number,
  walk: number,
  missedRun: number | null,
  missed: number | null,
  caughtRun: number | null,
  caught: number | null,
  verdict: "missed" | "tight" | "timed" | null,
];

interface Network {
  dates: string[];
  stations: Station[];
  stops: [station: number, id: string, code: string | null][];
  routes: [line: string, id: string, shortName: string, longName: string, colour: string][];
  tracks: Track[];
  timings: Timing[];
  turns: [day: number, run: number, next: number, isInferred: boolean][];
  lateness: Lateness[];
  connections: {
    day: number;
    connection: number;
    riders: number;
    station: string;
    from_line: string;
    from_direction: number | null;
    from_towards: string;
    to_station: string;
    to_line: string;
    to_direction: number | null;
    to_towards: string;
  }[];
  connections_left_out: number;
  arrivals: ArrivalRow[];
  margins: { just_missed_s: number; long_wait_s: number; tight_s: number };
}

/** What is laid over today's timetable. */
interface Edits {
  /** That event of the run, and all after it, come so much later. A run's events are its arrivals and departures. */
  changes?: [run: number, event: number, seconds: number][];
  /** A new run has its template's times, with its own changes on top. */
  added?: [run: number, template: number][];
  cancelled?: number[];
  blocks?: [run: number, block: string][];
}

// report/plan.py and report/comparison.py

interface Fault {
  rule: string;
  detail: string;
  runs?: number[];
  station?: number | null;
}

interface Operating {
  service_hours_before: number;
  service_hours_after: number;
  fleet_before: number;
  fleet_after: number;
  by_line?: (Operating & { line: string; trips_before: number; trips_after: number })[];
}

// report/operation.py

/** A trip in a vehicle's day, with the turn that follows it. `needed` is null where the vehicle has no way. */
type Working = [
  run: number,
  block: string,
  empty: number,
  needed: number | null,
  verdict: "impossible" | "tight" | null,
];

interface Fleet {
  is_estimate: boolean;
  vehicles: Working[][];
}

type Load = { line: string; towards: string; load_before: number; load_after: number };

interface Loads {
  loads_by_hour: (Load & { hour: number; capacity: number | null })[];
  loads_by_stop: (Load & { from_stop: string })[];
}

interface Operation {
  before: Fleet;
  after: Fleet;
  operating: Operating;
  loads: (Loads & { peaks: [run: number, load: number][] }) | null;
}

interface Effect {
  journeys: {
    riders_with_a_way: number;
    clock_saved_with_a_way_s: number;
    winners: { riders: number; minutes: number; place: string | null };
    losers: Effect["journeys"]["winners"];
    stranded: number;
  } | null;
  before: { mean_wait_s: number; passengers: number };
  after: Effect["before"];
  operating?: Operating;
}

interface Gain {
  name: string;
  riders: number;
  riders_before?: number;
  riders_after?: number;
  stranded?: number;
  saved_s: number;
  clock_saved_s: number;
}

/** A row of a table that SQL names the columns of. */
type Row = Record<string, any>;

interface Result {
  heading: string;
  headlines: [title: string, text: string][];
  warnings: string[];
  riders?: Record<"lines" | "hours" | "origins" | "pairs", Gain[]> &
    Record<"lost" | "connections" | "ways" | "losses", Row[]> & {
      zones: (Gain & { kind: "zone" | "group" | "others"; riders_who_gain: number; riders_who_lose: number })[];
    } & Loads & { busiest_hour: string };
  operating?: Operating;
  curve?: { hours_percent: number; saved_s: number; is_chosen: boolean }[];
  journeys?: Row[];
  trips?: Row[];
  stops?: Row[];
}

interface Proposal extends Edits {
  proposal: number;
  /** Set if it is one of several ways to mend a connection. */
  way?: number;
  gain_min?: number;
  cost_to_others_min?: number;
  source?: string;
  sentence: string;
  runs: number;
  lines?: string[];
  /** Of running times, and of a change of service. */
  line?: string;
  trips?: number;
  on_time_before_percent?: number;
  on_time_after_percent?: number;
  service_hours_change?: number;
  vehicles_change?: number;
  riders_who_gain?: number;
  riders_who_lose?: number;
  worst_loss_s?: number;
  peak_load?: number;
  rider_hours_per_service_hour?: number | null;
  reason?: string;
  saved_s: number | null;
  clock_saved_s?: number | null;
  expected_cost_change: number;
  focus?: { station: number; time_s: number; busiest_hour: string };
  connections?: { sentence: string }[];
  who_loses?: string;
  layovers?: string;
  assumes?: string;
  vehicle_hours_change?: number;
  driver_hours_change?: number;
}

interface RunningTimes extends Pick<Result, "heading" | "headlines" | "warnings"> {
  bands: string[];
  stretches: Row[];
  proposals: Proposal[];
  cycles: Row[];
  layovers: Row[];
}

interface Report extends Edits {
  name?: string;
  demand?: string;
  network?: Network;
  faults?: Fault[];
  effect?: Effect;
  decision?: {
    steps: string[];
    dates: string | null;
    yearly: { service_hours_change: number; cost_change: number } | null;
  };
  /** The running times that every choice of proposals has. */
  common?: Edits["changes"];
  /** One for each date. */
  operations?: Operation[];
  result?: Result;
  transfers?: any;
  proposals?: Proposal[];
  running_times?: RunningTimes;
  export?: { start: string; end: string; tested: Record<string, string> };
}

// workbench/

/** An answer is current while the draft has no other new steps than its own proposals, which are `taken`. */
type Standing = { is_current: boolean; taken: string[] };

type Answer<T> = T & Standing & { question: string; about: string; asked: Row };

type Offer = Answer<{ proposals: Proposal[]; none?: string; are_alternatives?: boolean }>;

interface Budget extends Pick<Result, "curve"> {
  hours: number;
  vehicles: number;
  saved_s: number;
  held_back_saved_s: number;
  hours_budget: number;
  vehicles_budget: number;
  /** The floor that keeps the search from the budget. */
  binding: string | null;
  rests_on: string[];
  is_stopped: boolean;
}

interface Side {
  name: string;
  effect: Effect;
  steps: string[];
  faults: number;
  dates: string[];
}

interface Workbench {
  is_live?: boolean;
  uploads?: Record<string, string>;
  takes_files?: boolean;
  opened_date?: string;
  /** A hash of the draft, which each request quotes. */
  revision?: string | null;
  draft?: number;
  drafts?: { number: number; name: string; steps: number }[];
  steps?: string[];
  standing?: Record<string, Standing>;
  redo?: string | null;
  has_arrivals?: boolean;
  locked?: number[];
  losses?: Fault[];
  warnings?: string[];
  unfit?: { step: number; edit: number; words: string }[];
  /** The draft's dates, those of them that change, and the ends of the feed. Monday is 0. */
  calendar?: {
    starting: string | null;
    ending: string | null;
    weekdays: number[];
    changed: string[];
    first: string;
    last: string;
  };
  mend?: { moves: Row[]; obstacle?: string } | null;
  answers?: {
    proposals?: Offer;
    connection?: Offer;
    vehicles?: Offer;
    budget?: Offer & Budget;
    running_times?: Offer & RunningTimes;
    compare?: Answer<Result & { before: string; after: string; sides?: Side[] }>;
    download?: Answer<{ files: { name: string; key: string }[] }>;
  };
}

// What the views make of all that.

interface State extends Report, Workbench {
  timetable?: Timetable;
  /** The timetable with the plan's or the draft's edits. */
  service?: Service;
  /** The revision that `effect` belongs to. */
  effectOf?: string | null;
  operationsOf?: string | null;
  trial?: Trial | null;
  task?: { title: string; message?: string; share?: number | null } | null;
  error?: string | null;
  isBarOpen?: boolean;
}

/** An edit that is not taken yet. One that is offered waits to be taken or left. */
interface Trial {
  title: string;
  action: string;
  fields: object;
  isOffered?: boolean;
  found?: Edits & { effect: Effect; faults: Fault[]; losses: Fault[] };
  refusal?: string;
}

interface Trip {
  run: number;
  timing: Timing;
  start: number;
  id: string;
  block: string | null;
  isAdded?: boolean;
}

type Connection = ReturnType<typeof import("views/logic/arrivals.js").connectionsOf>[number];

interface Figure {
  name: string;
  value: string;
  detail: string;
  tone: string;
}

interface Mark {
  /** What it shares with a row of a list, so that each lights up the other. */
  place: string;
  name: string;
  lat: number | null;
  lon: number | null;
  size: number;
  kind: string;
  title: string;
  href?: string;
}

interface Column<T> {
  title: any;
  cell: (row: T) => any;
  by?: (row: T) => any;
  kind: string;
}
