// @ts-check
// Connections in a table, and arrivals and departures along a line of time.
import { scale } from "views/logic/scales.js";
import { clock, duration, extent, grouped, inNaturalOrder } from "views/logic/words.js";
import { fitted, label, picture, timeGrid } from "views/parts/charts.js";
import { contentWidth, controls, h, isWide, link, note, svg } from "views/parts/dom.js";
import { hoursShown } from "views/parts/hours.js";
import { amount, table, text } from "views/parts/table.js";
import { badge, lineStyle, tripAddress } from "views/parts/trips.js";
import { state } from "views/session/state.js";

const ROW = 44;

/** @param {Connection} connection */
export const trouble = (connection) => connection.missed + connection.tight;

/** @param {Connection} each */
export const connectionName = (each) => `${each.from_line} to ${each.to_line} towards ${each.to_towards}`;

/** @param {Connection[]} connections */
export function connectionTable(id, connections, empty) {
  return table(
    id,
    [
      text("Connection", (row) => [
        link(
          "connection",
          { connection: row.connection },
          badge(row.from_line),
          " to ",
          badge(row.to_line),
          ` at ${row.name}`,
        ),
        h("small", {}, `Arriving towards ${row.from_towards}, and leaving towards ${row.to_towards}`),
      ]),
      amount("Riders", (row) => row.riders),
      amount("Just miss it", (row) => row.missed),
      amount("Too tight", (row) => row.tight),
      state.service.editedRuns().length > 0 && amount("Both, before", (row) => row.troubleBefore),
    ],
    connections.toSorted((a, b) => trouble(b) - trouble(a) || b.riders - a.riders),
    { most: 8, empty, attributes: (row) => ({ "data-place": row.station }) },
  );
}

export function marginsNote() {
  const { just_missed_s, long_wait_s, tight_s } = state.timetable.network.margins;
  return note(
    `Riders a day. They just miss it by ${duration(just_missed_s)} or less, and then wait ${duration(long_wait_s)} or more. `,
    `It is too tight with under ${duration(tight_s)} to spare after the walk.`,
  );
}

export const callsAt = (stations) =>
  state.service
    .trips()
    .flatMap((trip) =>
      trip.timing.stations.flatMap((station, position) => (stations.has(station) ? [{ trip, position }] : [])),
    );

function marksOf({ trip, position }, service, x, y, kind) {
  const mark = (time, verb, shape) =>
    svg(
      "path",
      { class: `${kind} ${verb}`, d: `M${x(time)},${y}${shape}` },
      svg("title", {}, `${trip.timing.line} ${verb} at ${clock(time)}`),
    );
  return [
    position > 0 && mark(service.arrival(trip, position), "arrives", "l-8,-5v10z"),
    position < trip.timing.stations.length - 1 && mark(service.departure(trip, position), "leaves", "m0,-5v10l8,-5z"),
  ];
}

/** @param {{trip: Trip, position: number}[]} calls */
export function timeline(calls) {
  if (!calls.length) return note("Nothing calls here on this date.");
  const now = state.service;
  const hours = hoursShown(extent(calls.map(({ trip, position }) => now.departure(trip, position))), isWide() ? 2 : 1);
  const width = contentWidth();
  const x = scale([hours.from, hours.to], [22, width - 22]);
  const rows = [...grouped(calls, ({ trip }) => `${trip.timing.line} to ${trip.timing.towards}`)];
  rows.sort(([a], [b]) => inNaturalOrder(a, b));
  const height = 24 + ROW * rows.length;
  const drawn = rows.map(([name, own], index) => {
    const top = 22 + ROW * index;
    const shown = own.filter(
      ({ trip, position }) => now.departure(trip, position) >= hours.from && now.arrival(trip, position) <= hours.to,
    );
    return svg(
      "g",
      { style: lineStyle(own[0].trip.timing.line) },
      svg("path", { class: "grid", d: `M0,${top}H${width}` }),
      label(0, top + 14, "start", fitted(name, width), { class: "halo" }),
      shown.map((call) => [
        (now.isMoved(call.trip) || now.isCancelled(call.trip)) &&
          marksOf(call, state.timetable.today, x, top + 23, "call before"),
        !now.isCancelled(call.trip) &&
          svg(
            "a",
            { href: tripAddress(call.trip), tabindex: -1, "aria-label": name },
            marksOf(call, now, x, top + 34, "call"),
          ),
      ]),
    );
  });
  return [
    controls(hours.controls),
    picture("timeline", width, height, "Arrivals and departures", timeGrid(x, hours.from, hours.to, 22, height), drawn),
    note("▷ Arrives, ▶ leaves. A trip that is moved or cancelled has today's time in grey."),
  ];
}
