// @ts-check
// Who gains and who loses: by a plan, by a draft, or by another feed.
import {
  amountOfTime,
  clock,
  distinct,
  duration,
  grouped,
  inNaturalOrder,
  number,
  shortTime,
  signed,
  sum,
} from "views/logic/words.js";
import { bars, curve } from "views/parts/charts.js";
import { controls, field, h, legend, note, pair, section, select, titled, warnings } from "views/parts/dom.js";
import { loadCharts } from "views/parts/loads.js";
import { map } from "views/parts/map.js";
import { amount, figure, gain, short, table, text } from "views/parts/table.js";
import { badge, faultList } from "views/parts/trips.js";
import { choose, chosen } from "views/session/address.js";
import { state } from "views/session/state.js";

/** @type {(title: string, named?: (name: string) => any) => Column<Gain>[]} */
const gainColumns = (title, named = String) => [
  text(
    title,
    (row) => named(row.name),
    (row) => row.name,
  ),
  amount("Riders", (row) => row.riders),
  gain("Seconds saved each", (row) => row.clock_saved_s, 1),
  gain("Weighted seconds", (row) => row.saved_s, 1),
];

function origins(rows) {
  const isStranding = (row) => row.stranded >= 0.5;
  const changed = rows.filter((row) => Math.abs(row.saved_s) >= 0.5 || isStranding(row));
  const gains = (row) => row.saved_s > 0 && !isStranding(row);
  const extremes = [...changed.filter(gains).slice(0, 7), ...changed.filter((row) => !gains(row)).slice(-7)];
  const marks = changed.map((row) => ({
    ...row,
    place: row.name,
    size: Math.abs(row.riders * row.saved_s) + 3600 * row.stranded,
    kind: gains(row) ? "gain" : "loss",
    title: `${row.name}: ${signed(row.saved_s, 1)} weighted s for each of ${number(row.riders)} riders${isStranding(row) ? `, and ${number(row.stranded)} stranded` : ""}`,
  }));
  return pair(
    section(
      "by-origin",
      "Where riders gain and lose most",
      table(
        "origins",
        [...gainColumns("From"), extremes.some(isStranding) && amount("Stranded", (row) => row.stranded)],
        extremes,
        {
          empty: "Nothing changes.",
          attributes: (row) => ({ "data-place": row.name }),
        },
      ),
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

/** @param {Result["riders"]} riders */
function zoneTables({ zones }) {
  const own = (isZone, title) => {
    const nameOf = ({ kind, name }) => (kind === "others" ? `Not ${name}` : (name ?? "In no zone"));
    const rows = zones.filter((row) => (row.kind === "zone") === isZone).map((row) => ({ ...row, name: nameOf(row) }));
    const columns = [
      ...gainColumns(title).slice(0, 3),
      amount("Who gain", (row) => row.riders_who_gain),
      amount("Who lose", (row) => row.riders_who_lose),
      rows.some((row) => row.stranded >= 0.5) && amount("Stranded", (row) => row.stranded),
    ];
    const name = title.toLowerCase();
    return rows.length > 0 && section(`by-${name}`, `By ${name}`, table(`${name}s`, columns, rows));
  };
  return zones.length > 0 && pair(own(true, "Zone"), own(false, "Group"));
}

/** @param {Result["riders"]} riders */
function worstHours({ losses }) {
  return (
    losses.length > 0 &&
    section(
      "worst-hours",
      "The stations and hours that lose most",
      table(
        "losses",
        [
          text("From", (row) => row.name),
          short("In the hour from", (row) => row.hour),
          amount("Riders", (row) => row.riders),
          figure("Each loses", (row) => h("span", { class: "loss" }, amountOfTime(row.clock_saved_s))),
          losses.some((row) => row.stranded >= 0.5) && amount("Stranded", (row) => row.stranded),
        ],
        losses,
        { most: 8, attributes: (row) => ({ "data-place": row.name }) },
      ),
      losses.some((row) => row.stranded >= 0.5) && note("Here a rider who is stranded counts as losing hours."),
    )
  );
}

/** @param {Result["riders"]} riders */
function loadSection(riders) {
  const nameOf = (row) => `${row.line} to ${row.towards}`;
  const change = (rows) => sum(rows, (row) => Math.abs(row.load_after - row.load_before));
  const ways = [...grouped(riders.loads_by_hour, nameOf)].toSorted(([, a], [, b]) => change(b) - change(a));
  if (!ways.length) return null;
  const [name, [{ line, towards }]] = ways.find(([each]) => each === chosen().load) ?? ways[0];
  const choices = ways.map(([each]) => [each, each]);
  return section(
    "loads",
    `The load of line ${line}`,
    controls(
      field(
        "Line, the most changed first",
        select("load-line", choices, name, (load) => choose({ load })),
      ),
    ),
    loadCharts(riders, line, towards),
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

/** @param {Result["riders"]} riders */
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
      "These figures are for whole journeys. Above zero is a gain. In weighted seconds, waiting at a stop and changing count more than riding.",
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
          gainColumns("Line", badge).with(
            1,
            figure(
              "Riders",
              (row) => distinct([number(row.riders_before), number(row.riders_after)]).join(" → "),
              (row) => row.riders,
            ),
          ),
          riders.lines.toSorted((a, b) => Math.abs(b.riders * b.saved_s) - Math.abs(a.riders * a.saved_s)),
          { most: 8 },
        ),
      ),
    ),
    origins(riders.origins),
    zoneTables(riders),
    worstHours(riders),
    loadSection(riders),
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
      table(
        "connection-changes",
        connections,
        riders.connections.toSorted((a, b) => b.riders - a.riders),
        { most: 10 },
      ),
    ),
    riders.ways.length > 0 &&
      section(
        "ways",
        "First ways that get later, and last ways that get earlier",
        table("first-and-last", ways, riders.ways, { most: 6 }),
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

/** @param {Operating["by_line"]} rows */
export function costsByLine(rows) {
  const change = (title, name, digits) => {
    const more = (row) => row[`${name}_after`] - row[`${name}_before`];
    const cell = (row) => [
      number(row[`${name}_after`], digits),
      Math.abs(more(row)) >= 0.05 && h("b", {}, ` (${signed(more(row), digits)})`),
    ];
    return figure(title, cell, more);
  };
  const size = (row) => Math.abs(row.service_hours_after - row.service_hours_before);
  return table(
    "costs-by-line",
    [
      text(
        "Line",
        (row) => badge(row.line),
        (row) => row.line,
      ),
      change("Trips", "trips", 0),
      change("Service hours", "service_hours", 1),
      change("Vehicles", "fleet", 0),
    ],
    rows.toSorted((a, b) => size(b) - size(a) || inNaturalOrder(a.line, b.line)),
    { most: 8, attributes: (row) => ({ "data-line": row.line }) },
  );
}

/** @param {Result["curve"]} rows */
export function budgetCurve(rows) {
  if (!(rows?.length > 1)) return null;
  const point = (row) => [row.hours_percent, row.saved_s];
  const marks = [
    { point: [100, 0], name: "Today" },
    ...rows.filter((row) => row.is_chosen).map((row) => ({ point: point(row), name: "Proposed" })),
  ];
  return [
    curve(
      "gain-by-hours",
      "Weighted seconds that the average rider saves",
      "Service hours, as a percentage of today's",
      rows.map(point),
      marks,
    ),
    note("The other budgets were searched only briefly, so they would gain at least this much."),
  ];
}

/** @param {Result} found */
export function resultTables(found) {
  const lines = found.operating?.by_line ?? [];
  const changed = lines.filter((row) =>
    ["trips", "service_hours", "fleet"].some((name) => Math.abs(row[`${name}_after`] - row[`${name}_before`]) >= 0.05),
  );
  return [
    (changed.length > 0 || found.curve?.length > 1) &&
      pair(
        section(
          "costs",
          "What it costs, by line",
          costsByLine(changed),
          note("Other lines cost what they do today. A line's vehicles are those that it would need alone."),
        ),
        found.curve?.length > 1 && section("budgets", "Other budgets", budgetCurve(found.curve)),
      ),
    found.riders && riderTables(found.riders, found.journeys),
    feedChanges(found),
  ];
}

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
