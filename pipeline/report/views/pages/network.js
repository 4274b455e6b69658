// @ts-check
// The first view: what to do next, the lines, where connections fail, and where vehicles run late or early.

import { connectionsOf } from "views/logic/arrivals.js";
import { servicePeriods } from "views/logic/periods.js";
import { editedWords } from "views/logic/telling.js";
import { counted, duration, grouped, median, number, sum } from "views/logic/words.js";
import { connectionName, connectionTable, marginsNote, trouble } from "views/parts/connections.js";
import { h, legend, link, note, pair, section, tabs, title, warnings } from "views/parts/dom.js";
import { map } from "views/parts/map.js";
import { amount, figure, table, text } from "views/parts/table.js";
import { badge, lineLink } from "views/parts/trips.js";
import { addressFor, chosen } from "views/session/address.js";
import { state } from "views/session/state.js";

/** @type {(connections: Connection[]) => Mark[]} */
function stationMarks(connections) {
  return [...grouped(connections, (each) => each.station)].map(([id, own]) => {
    const riders = sum(own, (each) => each.riders);
    const troubled = sum(own, trouble);
    const { lat = null, lon = null } = state.timetable.stationWithId.get(id) ?? {};
    return {
      place: id,
      name: own[0].name,
      lat,
      lon,
      size: troubled,
      kind: troubled >= 0.5 ? "loss" : "plain",
      title: `${own[0].name}: ${counted(riders, "rider")} change, and ${number(troubled)} just miss it or have too little time`,
      href: addressFor("station", { station: id }),
    };
  });
}

/** @param {Lateness[]} lines */
function lateness(lines) {
  const worst = (line) => line.median.toSorted((a, b) => Math.abs(b) - Math.abs(a))[0];
  return section(
    "lateness",
    "Where vehicles run late or early",
    table(
      "late-lines",
      [
        text("Line", (row) =>
          link("line", { line: row.line, direction: row.direction }, badge(row.line), ` to ${row.towards}`),
        ),
        text("Furthest from its time at", (row) => row.stops[row.median.indexOf(worst(row))]),
        figure("Usually", (row) => `${duration(Math.abs(worst(row)))} ${worst(row) < 0 ? "early" : "late"}`, worst),
        text("What it means", (row) => row.findings.slice(0, 2).join(" ")),
      ],
      lines.toSorted((a, b) => Math.abs(worst(b)) - Math.abs(worst(a))),
      { most: 8 },
    ),
  );
}

/** @param {Trip[]} trips */
function lineTable(trips) {
  const now = state.service;
  const byLine = grouped(trips, (trip) => trip.timing.line);
  const rows = state.timetable
    .lines()
    .filter((line) => byLine.has(line))
    .map((line) => {
      const own = byLine.get(line);
      const { periods } = servicePeriods(now, line, own[0].timing.direction);
      const hours = sum(own, (trip) => now.end(trip) - now.start(trip)) / 3600;
      return { line, trips: own.length, hours, headway: median(periods.flatMap((period) => period.gaps)) };
    });
  return table(
    "all-lines",
    [
      text(
        "Line",
        (row) => lineLink(row.line),
        (row) => row.line,
      ),
      figure(
        "Mostly every",
        (row) => duration(row.headway > 300 ? 60 * Math.round(row.headway / 60) : row.headway),
        (row) => row.headway,
      ),
      amount("Trips", (row) => row.trips),
      amount("Service hours", (row) => row.hours, 1),
    ],
    rows,
    { most: 14, attributes: (row) => ({ "data-line": row.line }) },
  );
}

/** @param {Connection} worst */
function nextSteps(worst) {
  const step = (id, href, heading, words) =>
    h("li", {}, h("a", { id: `next-${id}`, href }, h("b", {}, heading), " ", h("small", {}, words)));
  const edited = editedWords(state.service);
  const broken = state.faults.length > 0 && `It has ${counted(state.faults.length, "broken rule")}. `;
  return h(
    "ul",
    { class: "next", "aria-label": "What to do next" },
    edited &&
      step("finish", addressFor("drafts"), "Finish your draft", [
        `${edited}. `,
        broken,
        "Set its dates, and download it.",
      ]),
    step("line", addressFor("line"), "Change a line", "Set a headway, or add, cancel and move trips."),
    worst &&
      step(
        "connection",
        addressFor("connection", { connection: worst.connection }),
        "Mend a connection",
        `Start with the ${connectionName(worst)} at ${worst.name}, which fails ${counted(trouble(worst), "rider")} a day.`,
      ),
    step(
      "budget",
      addressFor("budget"),
      "Meet a budget",
      "Say how many hours and vehicles you have, and get the best service for them.",
    ),
    step("vehicles", addressFor("vehicles"), "Save a vehicle", "See the blocks, and the small moves that free one."),
  );
}

export function networkView() {
  const { timetable, service } = state;
  const { tracks, lateness: lateLines, connections_left_out: leftOut } = timetable.network;
  const connections = connectionsOf(state.service);
  const failing = connections.filter((each) => trouble(each) > 0).toSorted((a, b) => trouble(b) - trouble(a));
  const trips = service.running().filter((trip) => !trip.timing.is_foreign);
  const hours = sum(trips, (trip) => service.end(trip) - service.start(trip)) / 3600;
  const showsLines = chosen().list !== "connections";
  return [
    title(
      state.is_live ? "What would you like to change?" : "The network",
      `${editedWords(service) ? "With its changes, the" : "Today's"} timetable has ${counted(new Set(trips.map((trip) => trip.timing.line)).size, "line")}, `,
      `${counted(trips.length, "trip")} and ${counted(hours, "service hour")} on this date.`,
    ),
    state.is_live && nextSteps(failing[0]),
    state.warnings?.length > 0 &&
      h(
        "details",
        { id: "input-warnings", class: "notice" },
        h("summary", {}, `${counted(state.warnings.length, "warning")} about your files`),
        warnings(state.warnings),
      ),
    pair(
      section(
        "lists",
        tabs("network", "list", [
          ["", "Lines"],
          ["connections", "Connections that fail"],
        ]),
        showsLines
          ? lineTable(trips)
          : [
              connectionTable("trouble", failing, "No connection is just missed or too tight."),
              marginsNote(),
              leftOut > 0 && note(`The ${counted(leftOut, "quietest connection")} are left out.`),
            ],
      ),
      h(
        "div",
        { class: "sticky" },
        section(
          "interchanges",
          "Map",
          map("map", "Map of the lines and interchanges.", tracks, stationMarks(connections)),
          legend(["up", "Riders just miss connections, or have too little time"], ["dot", "Nobody does"]),
        ),
      ),
    ),
    lateLines.length > 0 && lateness(lateLines),
  ];
}
