// One stop or interchange: who comes and goes there, and its connections.
import { addressFor, chosen, link } from "views/address.js";
import { label, picture, scale, timeGrid } from "views/charts.js";
import { contentWidth, controls, h, isWide, note, section, svg } from "views/dom.js";
import { hoursShown } from "views/hours.js";
import { connectionTable, marginsNote } from "views/network.js";
import { changes, state } from "views/state.js";
import { TODAY } from "views/timetable.js";
import { clock, distinct, extent, grouped, shortened } from "views/words.js";

const ROW = 44;

export function tripAddress(trip, time = trip.start, more = {}) {
  const { line, direction, days } = trip.timing;
  const day = days.includes(state.timetable.day) ? {} : { day: days[0] };
  return addressFor("line", { line, direction, trip: trip.run, hour: Math.floor(time / 3600), ...day, ...more });
}

export function tripLink(run, time, words = clock(time)) {
  const trip = state.timetable.trip.get(run);
  return trip ? h("a", { href: tripAddress(trip) }, words) : words;
}

export const callsAt = (stations) =>
  state.timetable
    .tripsToday()
    .flatMap((trip) =>
      trip.timing.stations.flatMap((station, position) => (stations.has(station) ? [{ trip, position }] : [])),
    );

function marksOf({ trip, position }, times, x, y, kind) {
  const mark = (time, verb, shape) =>
    svg(
      "path",
      { class: `${kind} ${verb}`, d: `M${x(time)},${y}${shape}` },
      svg("title", {}, `${trip.timing.line} ${verb} at ${clock(time)}`),
    );
  return [
    position > 0 && mark(times.arrival(trip, position), "arrives", "l-8,-5v10z"),
    position < trip.timing.stations.length - 1 && mark(times.departure(trip, position), "leaves", "m0,-5v10l8,-5z"),
  ];
}

export function timeline(calls) {
  if (!calls.length) return note("Nothing calls here on this date.");
  const now = changes();
  const {
    from,
    to,
    controls: hours,
  } = hoursShown(extent(calls.map(({ trip, position }) => TODAY.departure(trip, position))), isWide() ? 2 : 1);
  const width = contentWidth();
  const x = scale([from, to], [22, width - 22]);
  const rows = [...grouped(calls, ({ trip }) => `${trip.timing.line} to ${trip.timing.towards}`)];
  rows.sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true }));
  const height = 24 + ROW * rows.length;
  const drawn = rows.map(([name, own], index) => {
    const top = 22 + ROW * index;
    const shown = own.filter(
      ({ trip, position }) => now.departure(trip, position) >= from && now.arrival(trip, position) <= to,
    );
    return [
      svg("path", { class: "grid", d: `M0,${top}H${width}` }),
      label(0, top + 14, "start", shortened(name, Math.floor(width / 7)), { class: "halo" }),
      shown.map((call) => [
        now.has(call.trip) && marksOf(call, TODAY, x, top + 23, "call before"),
        svg(
          "a",
          { href: tripAddress(call.trip), tabindex: -1 },
          marksOf(call, now, x, top + 34, `call ${now.has(call.trip) ? "changed" : ""}`),
        ),
      ]),
    ];
  });
  return [
    controls(hours),
    note("▷ Arrives, ▶ leaves. A trip that moves has today's time in grey above it."),
    picture("timeline", width, height, "Arrivals and departures", timeGrid(x, from, to, 22, height), drawn),
  ];
}

export function stationView() {
  const timetable = state.timetable;
  const station = timetable.stationWithId.get(chosen().station);
  if (!station) return note("There is no such stop in this timetable.");
  const connections = timetable
    .connectionsToday(state.arrivals)
    .filter((each) => [each.station, each.to_station].includes(station.id));
  const ids = [station.id, ...connections.flatMap((each) => [each.station, each.to_station])];
  const near = distinct(ids)
    .map((id) => timetable.stationWithId.get(id))
    .filter(Boolean);
  const calls = callsAt(new Set(near.map((each) => each.station)));
  const lines = distinct(calls.map(({ trip }) => trip.timing.line)).toSorted((a, b) =>
    a.localeCompare(b, "en", { numeric: true }),
  );
  return [
    h("h1", {}, station.name),
    note(
      "Lines: ",
      lines.map((line, index) => [index > 0 && ", ", link("line", { line }, line)]),
      ". ",
      near.length > 1 &&
        `With the stops that riders walk to and from: ${distinct(near.slice(1).map((each) => each.name)).join(", ")}.`,
    ),
    section("calls", "Arrivals and departures", timeline(calls)),
    section(
      "connections",
      "Connections",
      marginsNote(),
      connectionTable("station-connections", connections, "Nobody changes lines here."),
    ),
  ];
}
