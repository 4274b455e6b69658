// @ts-check
// One stop or interchange: who comes and goes there, and its connections.
import { connectionsOf } from "views/logic/arrivals.js";
import { distinct, inNaturalOrder, listed } from "views/logic/words.js";
import { callsAt, connectionTable, marginsNote, timeline } from "views/parts/connections.js";
import { link, section, title } from "views/parts/dom.js";
import { badge } from "views/parts/trips.js";
import { chosen } from "views/session/address.js";
import { state } from "views/session/state.js";

export function stationView() {
  const timetable = state.timetable;
  const station = timetable.stationWithId.get(chosen().station);
  if (!station) return title("There is no such stop in this timetable");
  const connections = connectionsOf(state.service).filter((each) =>
    [each.station, each.to_station].includes(station.id),
  );
  const ids = [station.id, ...connections.flatMap((each) => [each.station, each.to_station])];
  const near = distinct(ids)
    .map((id) => timetable.stationWithId.get(id))
    .filter(Boolean);
  const calls = callsAt(new Set(near.map((each) => each.station)));
  const lines = distinct(calls.map(({ trip }) => trip.timing.line)).toSorted(inNaturalOrder);
  return [
    title(
      station.name,
      lines.map((line) => [link("line", { line }, badge(line)), " "]),
      near.length > 1 &&
        `With the stops that riders walk to and from: ${listed(distinct(near.slice(1).map((each) => each.name)))}.`,
    ),
    section("calls", "Arrivals and departures", timeline(calls)),
    section(
      "connections",
      "Connections",
      connectionTable("station-connections", connections, "Nobody changes lines here."),
      marginsNote(),
    ),
  ];
}
