// @ts-check
// Who gains and who loses: by a plan, by a draft, or by another feed.
import { clock, duration, number, shortTime, signed } from "views/logic/words.js";
import { bars } from "views/parts/charts.js";
import { h, legend, note, pair, section, titled, warnings } from "views/parts/dom.js";
import { map } from "views/parts/map.js";
import { amount, figure, gain, short, table, text } from "views/parts/table.js";
import { badge, faultList } from "views/parts/trips.js";
import { state } from "views/session/state.js";

/** @type {(title: string, named?: (name: string) => any) => Column<Gain>[]} */
const gainColumns = (title, named = String) => [
  text(
    title,
    (row) => named(row.name),
    (row) => row.name,
  ),
  amount("Riders", (row) => row.riders),
  gain("On the clock, s", (row) => row.clock_saved_s, 1),
  gain("Weighted, s", (row) => row.saved_s, 1),
];

function origins(rows) {
  const changed = rows.filter((row) => Math.abs(row.saved_s) >= 0.5);
  const extremes = [
    ...changed.filter((row) => row.saved_s > 0).slice(0, 7),
    ...changed.filter((row) => row.saved_s < 0).slice(-7),
  ];
  const marks = changed.map((row) => ({
    ...row,
    place: row.name,
    size: Math.abs(row.riders * row.saved_s),
    kind: row.saved_s > 0 ? "gain" : "loss",
    title: `${row.name}: ${signed(row.saved_s, 1)} weighted s for each of ${number(row.riders)} riders`,
  }));
  return pair(
    section(
      "by-origin",
      "Where riders gain and lose most",
      table("origins", gainColumns("From"), extremes, {
        empty: "Nothing changes.",
        attributes: (row) => ({ "data-place": row.name }),
      }),
    ),
    marks.length > 0 &&
      section(
        "origin-map",
        "By where they set out",
        map(
          "gain-map",
          "Map of gains and losses. The table beside it has the largest.",
          state.timetable?.network.tracks ?? [],
          marks,
        ),
        legend(
          ["down", "Shorter journeys"],
          ["up", "Longer journeys"],
          ["", "The size shows how much, for all riders together"],
        ),
      ),
  );
}

function journey(example) {
  const legs = (title, way) => [
    title,
    h(
      "ol",
      {},
      way.map((leg) =>
        h("li", {}, `${leg.line}: ${leg.origin} ${clock(leg.leaves)} to ${leg.destination} ${clock(leg.arrives)}`),
      ),
    ),
  ];
  return h(
    "details",
    { class: "journey" },
    h(
      "summary",
      {},
      `${example.origin} to ${example.destination} at ${clock(example.start)}: `,
      h(
        "b",
        { class: example.sooner > 0 ? "gain" : "loss" },
        `arrives ${duration(Math.abs(example.sooner))} ${example.sooner > 0 ? "sooner" : "later"}`,
      ),
    ),
    titled([
      legs("Before", example.before),
      legs("After", example.after),
      [
        "That hour",
        `Its ${number(example.riders, 1)} riders ${example.saved > 0 ? "save" : "lose"} ${number(Math.abs(example.saved))} weighted seconds on average.`,
      ],
    ]),
  );
}

function riderTables(riders, examples) {
  const hours = riders.hours.map((row) => ({ name: row.name, values: [(row.riders * row.clock_saved_s) / 60] }));
  const connections = [
    short("Change", (row) => h("b", { class: row.change === "made" ? "gain" : "loss" }, row.change)),
    text("At", (row) => row.station),
    text("Connection", (row) => `${row.from_line} to ${row.to_line} towards ${row.to_towards}`),
    amount("Riders", (row) => row.riders, 1),
    figure("Walk", (row) => duration(row.walk_s)),
    short("Before: in, out", (row) => `${shortTime(row.arrival_before)}, ${shortTime(row.departure_before)}`),
    short("After: in, out", (row) => `${shortTime(row.arrival_after)}, ${shortTime(row.departure_after)}`),
  ];
  const ways = [
    text("Journey", (row) => `${row.origin_name} to ${row.destination_name}`),
    amount("Riders a day", (row) => row.riders, 1),
    short("First way", (row) => `${shortTime(row.first_before)} → ${shortTime(row.first_after)}`),
    short("Last way", (row) => `${shortTime(row.last_before)} → ${shortTime(row.last_after)}`),
  ];
  return [
    note(
      "These figures are for all riders' whole journeys, and for each rider. Above zero is a gain. On the clock every second counts once; weighted, waiting at a stop and changing count more.",
    ),
    pair(
      section(
        "by-hour",
        "By hour of setting out",
        riders.busiest_hour && h("p", { id: "one-hour" }, h("b", {}, riders.busiest_hour)),
        bars("hours", "Minutes saved on the clock, by all riders together", hours),
      ),
      section(
        "by-line",
        "By line",
        table(
          "lines",
          gainColumns("Line", badge),
          riders.lines.toSorted((a, b) => Math.abs(b.riders * b.saved_s) - Math.abs(a.riders * a.saved_s)),
          { most: 8 },
        ),
      ),
    ),
    origins(riders.origins),
    pair(
      section(
        "by-pair",
        "The journeys that gain and lose most",
        table("pairs", gainColumns("Journey"), riders.pairs, { most: 20, empty: "Nothing changes." }),
      ),
      examples?.length > 0 &&
        section(
          "journeys",
          "Examples to check by hand",
          note("One rider each, with every trip on time."),
          examples.map(journey),
        ),
    ),
    riders.lost.length > 0 &&
      section(
        "lost",
        "Riders who lose their way",
        table("lost-ways", [text("Journey", (row) => row.name), amount("Riders", (row) => row.riders, 1)], riders.lost),
      ),
    section(
      "changed-connections",
      "Connections that are made, broken or now tight",
      note("The busiest of each kind."),
      table("connection-changes", connections, riders.connections, { most: 45 }),
    ),
    riders.ways.length > 0 &&
      section(
        "ways",
        "First ways that get later, and last ways that get earlier",
        table("first-and-last", ways, riders.ways),
      ),
  ];
}

/** @param {Result} found */
function feedChanges({ trips, stops }) {
  const times = (when) => (row) =>
    row[`departure_${when}`] && `${shortTime(row[`departure_${when}`])}–${shortTime(row[`arrival_${when}`])}`;
  const change = short(
    "Change",
    (row) => row.change,
    (row) => row.change,
  );
  const tripColumns = [
    change,
    text("Line", (row) => [badge(row.line), ` towards ${row.towards}`]),
    short("Before", times("before")),
    short("After", times("after")),
  ];
  const stopColumns = [
    change,
    text("Stop", (row) => row.name),
    short("Old id", (row) => row.stop_id_before),
    short("New id", (row) => row.stop_id_after),
    short("Matched by", (row) => row.matched_by),
  ];
  return [
    stops?.length > 0 && section("stops", "Stops", table("stop-changes", stopColumns, stops)),
    trips?.length > 0 && section("trips", "Trips", table("trip-changes", tripColumns, trips)),
  ];
}

/** @param {Result} found */
export const resultTables = (found) => [found.riders && riderTables(found.riders, found.journeys), feedChanges(found)];

/** @param {Result} found */
export const inShort = (found, heading) =>
  section(
    "in-short",
    heading,
    titled(found.headlines),
    !state.is_live && faultList(state.faults),
    warnings(found.warnings),
    note("Platforms at terminals and junctions are not checked, and crews only where their duties are given."),
  );
