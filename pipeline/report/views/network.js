// The first view: where connections fail, and where vehicles run late or early.
import { addressFor, link } from "views/address.js";
import { bars } from "views/charts.js";
import { h, note, section } from "views/dom.js";
import { map } from "views/map.js";
import { state } from "views/state.js";
import { amount, figure, table, text } from "views/table.js";
import { counted, duration, grouped, number, sum } from "views/words.js";

const trouble = (connection) => connection.missed + connection.tight;

export const connectionName = (each) => `${each.from_line} to ${each.to_line} towards ${each.to_towards}`;

export function connectionTable(id, connections, empty) {
  const columns = [
    text("Connection", (row) => [
      link("connection", { connection: row.connection }, connectionName(row)),
      h("small", {}, `At ${row.name}, arriving towards ${row.from_towards}`),
    ]),
    amount("Riders", (row) => row.riders),
    amount("Just miss it", (row) => row.missed),
    amount("Too tight", (row) => row.tight),
    state.changes?.length && amount("Both, before", (row) => row.troubleBefore),
  ];
  const ranked = connections.toSorted((a, b) => trouble(b) - trouble(a) || b.riders - a.riders);
  return table(id, columns.filter(Boolean), ranked, { most: 10, empty });
}

export function marginsNote() {
  const { just_missed_s, long_wait_s, tight_s } = state.timetable.margins;
  return note(
    `Riders a day. They just miss it by ${duration(just_missed_s)} or less, and then wait ${duration(long_wait_s)} or more. `,
    `It is too tight with under ${duration(tight_s)} to spare after the walk.`,
  );
}

function stationMarks(connections) {
  return [...grouped(connections, (each) => each.station)].map(([id, own]) => {
    const [riders, troubled] = [sum(own, (each) => each.riders), sum(own, trouble)];
    return {
      lat: null,
      ...state.timetable.stationWithId.get(id),
      size: troubled,
      kind: troubled >= 0.5 ? "loss" : "plain",
      title: `${own[0].name}: ${counted(riders, "rider")} change, and ${number(troubled)} just miss it or have too little time`,
      href: addressFor("station", { station: id }),
    };
  });
}

function lateness(lines) {
  const worst = (line) => line.median.toSorted((a, b) => Math.abs(b) - Math.abs(a))[0];
  const columns = [
    text("Line", (row) => link("line", { line: row.line, direction: row.direction }, `${row.line} to ${row.towards}`)),
    text("Furthest from its time at", (row) => row.stops[row.median.indexOf(worst(row))]),
    figure("Usually", (row) => `${duration(Math.abs(worst(row)))} ${worst(row) < 0 ? "early" : "late"}`, worst),
    text("What it means", (row) => row.findings.slice(0, 2).join(" ")),
  ];
  const ranked = lines.toSorted((a, b) => Math.abs(worst(b)) - Math.abs(worst(a)));
  return section("lateness", "Where vehicles run late or early", table("late-lines", columns, ranked, { most: 8 }));
}

export function latenessAlong(line) {
  const columns = [
    text("Stop", (at) => line.stops[at]),
    amount("Seen", (at) => line.observations[at]),
    figure("Median", (at) => duration(line.median[at])),
    figure("8 in 10 lie between", (at) => `${duration(line.low[at])} and ${duration(line.high[at])}`),
  ];
  const medians = line.median.map((seconds, at) => ({ name: String(at + 1), values: [-seconds / 60] }));
  return section(
    "line-lateness",
    "Measured lateness",
    line.findings.map((finding) => note(finding)),
    h(
      "div",
      { class: "pair" },
      bars("lateness-chart", "Minutes early (above zero) or late, at each measured stop in turn", medians),
      h("div", {}, note("Below zero is early."), table("late-stops", columns, [...line.stops.keys()])),
    ),
  );
}

export function networkView() {
  const timetable = state.timetable;
  const connections = timetable.connectionsToday(state.arrivals);
  const leftOut = timetable.connections_left_out;
  return [
    h("h1", {}, state.changes?.length ? "The timetable with its changes" : "Today's timetable"),
    h(
      "div",
      { class: "pair" },
      section(
        "connections",
        "Connections that are just missed or too tight",
        marginsNote(),
        connectionTable(
          "trouble",
          connections.filter((each) => trouble(each) > 0),
          "No connection is just missed or too tight.",
        ),
        leftOut > 0 && note(`The ${counted(leftOut, "quietest connection")} are left out.`),
      ),
      section(
        "interchanges",
        "Interchanges",
        note("▲ The size shows how many just miss a connection there, or have too little time. ● Nobody does."),
        map(
          "map",
          "Map of the lines and interchanges. The search box finds each of them too.",
          timetable.tracks,
          stationMarks(connections),
        ),
      ),
    ),
    timetable.lateness.length > 0 && lateness(timetable.lateness),
  ];
}
