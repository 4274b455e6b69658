// @ts-check
// A plan in the paper's model, which counts only the waits of those who change lines.
import { clock, distinct, duration, number, shortTime } from "views/logic/words.js";
import { bars, curve } from "views/parts/charts.js";
import { controls, field, h, link, note, pair, section, select, title } from "views/parts/dom.js";
import { amount, figure, gain, short, table, text } from "views/parts/table.js";
import { choose, chosen } from "views/session/address.js";
import { state } from "views/session/state.js";

const MEASURES = {
  cost: "Waiting at transfers, weighted min",
  missed: "People who miss their connection",
  mean_wait_s: "Mean wait, s",
  journey_s: "Measured days: a journey, weighted s",
  missed_percent: "Measured days: connections missed, %",
  on_time_percent: "Measured days: on time, %",
};

const onDate = (rows) => rows.filter((row) => (row.date ?? row.service_date) === state.timetable.date);

export function transferFigures({ before, after, totals, comfort_s }) {
  const box = (id, heading, old, now, words) => {
    const values = [
      h("span", { "data-before": true }, number(old)),
      " → ",
      h("b", { "data-after": true }, number(now)),
    ];
    return h("div", { id, class: "wash" }, h("b", {}, heading), h("p", { class: "large" }, values), note(words));
  };
  const [old, now] = totals;
  return h(
    "div",
    { class: "figures" },
    box("cost", "Waiting at transfers", before.cost, after.cost, "Weighted minutes, in the optimized hours"),
    box("expected-cost", "The same with lateness", before.expected_cost, after.expected_cost, "Weighted minutes"),
    old &&
      box(
        "tight",
        "Tight connections",
        old.tight,
        now.tight,
        `People a day with under ${Math.floor(comfort_s)} s to wait`,
      ),
    old &&
      box(
        "just-missed",
        "Just missed",
        old.just_missed,
        now.just_missed,
        "People a day who miss a trip by a minute or less",
      ),
  );
}

function winnersAndLosers(found) {
  const byStation = chosen().level !== "connections";
  const words = (chosen().filter ?? "").toLowerCase();
  const name = (row) =>
    byStation
      ? row.station
      : `${row.station}: ${row.from_line} (to ${row.from_towards}) to ${row.to_line} (to ${row.to_towards})`;
  const saved = (row) => row.before - row.after;
  const rows = onDate(byStation ? found.stations : found.connections).filter((row) =>
    name(row).toLowerCase().includes(words),
  );
  const columns = [
    text(
      byStation ? "Station" : "Connection",
      (row) => (byStation ? link("station", { station: row.station_id }, name(row)) : name(row)),
      name,
    ),
    gain("Gain, weighted min", saved),
    amount("People", (row) => row.passengers),
    figure("Mean wait", (row) => `${duration(row.wait_before)} → ${duration(row.wait_after)}`),
  ];
  return section(
    "winners",
    "Who gains and loses among those who change lines",
    controls(
      field(
        "By",
        select(
          "level",
          [
            ["stations", "Station"],
            ["connections", "Connection"],
          ],
          chosen().level,
          (level) => choose({ level }),
        ),
      ),
      field(
        "Station or line",
        h("input", {
          id: "filter",
          type: "search",
          value: chosen().filter,
          onchange: (event) => choose({ filter: event.target.value }),
        }),
      ),
    ),
    table(
      "changes",
      columns,
      rows.toSorted((a, b) => Math.abs(saved(b)) - Math.abs(saved(a))),
    ),
  );
}

function lineParameters(found) {
  const periods = distinct(onDate(found.lines).map((row) => row.period));
  const period = periods.includes(chosen().period) ? chosen().period : periods[0];
  const columns = [
    text("Line", (row) => link("line", { line: row.line }, `${row.line} to ${row.towards}`)),
    figure("Headway", (row) => duration(row.headway)),
    figure("Travel", (row) => duration(row.travel)),
    figure("Reentry", (row) => row.reentry !== null && (row.inferred ? "~" : "") + duration(row.reentry)),
    figure(
      "Offset",
      (row) =>
        row.offset_before !== null &&
        `${duration(row.offset_before)} → ${duration(row.offset_after ?? row.offset_before)}`,
    ),
    text("Held back by", (row) => row.explanation),
  ];
  return section(
    "parameters",
    "The lines, and what holds them back",
    controls(
      field(
        "Period",
        select(
          "period",
          periods.map((each) => [each, each]),
          period,
          (value) => choose({ period: value }),
        ),
      ),
    ),
    note("A reentry marked ~ is inferred, as the feed has no blocks."),
    table(
      "line-parameters",
      columns,
      onDate(found.lines).filter((row) => row.period === period),
      { most: 30 },
    ),
  );
}

function lastConnections(rows) {
  const outcome = (slack) => (slack >= 0 ? "Made" : `Missed by ${duration(-slack)}`);
  const columns = [
    text("Connection", (row) => [
      `${row.station}: ${row.from_line} to ${row.to_line} towards ${row.to_towards}`,
      h("small", {}, `Arrives ${shortTime(row.last_arrival)}, leaves ${shortTime(row.last_departure)}`),
    ]),
    text("Before", (row) => outcome(row.slack_before_s)),
    text("After", (row) => outcome(row.slack_after_s)),
  ];
  return section(
    "last-connections",
    "The day's last connections",
    note(
      `The last trip reaches the other line's last on ${number(rows[0].made)} of ${number(rows[0].total)} connections. These are the nearest misses.`,
    ),
    table("last", columns, rows, { most: 10 }),
  );
}

function simulation(rows) {
  const columns = [
    text("Measure", (row) => MEASURES[row.measure]),
    amount("Before", (row) => row.before),
    amount("After", (row) => row.after),
    short("Change", (row) => `${number(row.change_low)} to ${number(row.change_high)}`),
  ];
  return section(
    "simulation",
    "Replayed with lateness",
    rows.length > 0 && note("The change is a 95% confidence interval, or the range over measured days."),
    table("replays", columns, rows, {
      empty: "This plan has not been replayed with lateness.",
    }),
  );
}

export function transfersView() {
  const found = state.transfers;
  const waits = onDate(found.waits);
  const bins = Array.from({ length: waits.length && 24 }, (_, bin) => ({
    name: number((bin * waits[0].bin_s) / 60, waits[0].bin_s % 60 ? 1 : 0),
    values: [false, true].map(
      (isAfter) => waits.find((row) => row.bin === bin && row.is_after === isAfter)?.passengers ?? 0,
    ),
  }));
  return [
    title(
      "Those who change lines",
      "This view counts only waits at transfers, by the cost of Li and Shi (2015). It leaves out first waits, riding, and everyone who does not change.",
    ),
    transferFigures(found),
    pair(
      section("wait-lengths", "How long they wait", bars("waits", "People by minutes of waiting", bins)),
      section(
        "transfer-hours",
        "Gain at transfers, by hour",
        found.busiest_hour && h("p", {}, h("b", {}, found.busiest_hour)),
        bars(
          "hours",
          "Weighted minutes saved",
          onDate(found.hours).map((row) => ({ name: clock(3600 * row.hour), values: [row.before - row.after] })),
        ),
      ),
    ),
    winnersAndLosers(found),
    found.last_connections.length > 0 && lastConnections(found.last_connections),
    lineParameters(found),
    pair(
      section(
        "search",
        "The search",
        found.progress.length > 0 &&
          curve(
            "progress",
            "The best cost, in weighted minutes",
            "Step",
            found.progress.map((row) => [row.step, row.cost]),
          ),
      ),
      simulation(onDate(found.simulation)),
    ),
  ];
}
