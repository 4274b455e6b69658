// One connection, arrival by arrival.
import { chosen, go, link } from "views/address.js";
import { button, controls, h, note, section } from "views/dom.js";
import { connectionName } from "views/network.js";
import { ask } from "views/server.js";
import { state } from "views/state.js";
import { callsAt, timeline, tripLink } from "views/station.js";
import { amount, figure, short, table } from "views/table.js";
import { clock, counted, duration } from "views/words.js";

const VERDICTS = { missed: "✕ Just missed", tight: "! Too tight", timed: "Timed transfer" };

const spare = (row) => (row.caught === null ? null : row.caught - row.arrives - row.walk);

function askForWays(connection, arrival) {
  const fields = {
    at: connection.station,
    from: connection.from_line,
    to: connection.to_line,
    towards: connection.to_direction === null ? "" : connection.to_towards,
    date: state.timetable.date,
    period: arrival ? `${clock(arrival.arrives)}-${clock(arrival.arrives + 1)}` : "",
    about: `the ${arrival ? `${clock(arrival.arrives)} of ` : ""}${connectionName(connection)} at ${connection.name}`,
  };
  ask("Looking for ways to mend it", "connection", fields, () => go("proposals"));
}

export function connectionView() {
  const timetable = state.timetable;
  const connection = timetable
    .connectionsToday(state.arrivals)
    .find((each) => String(each.connection) === chosen().connection);
  if (!connection) return note("Nobody makes that connection on this date.");
  const rows = connection.after.map((row, index) => ({ ...row, index, before: connection.before[index] }));
  const was = (now, before) => now !== before && h("small", {}, `was ${before || "none"}`);
  const columns = [
    short("Arrives", (row) => [tripLink(row.run, row.arrives), was(clock(row.arrives), clock(row.before.arrives))]),
    amount("Riders", (row) => row.riders, 1),
    figure("Walk", (row) => duration(row.walk)),
    short("Misses", (row) => tripLink(row.missedRun, row.missed)),
    figure("By", (row) => row.missed !== null && duration(row.arrives + row.walk - row.missed)),
    short("Catches", (row) => [
      row.caught === null ? "none" : tripLink(row.caughtRun, row.caught),
      was(clock(row.caught), clock(row.before.caught)),
    ]),
    figure("To spare", (row) => [duration(spare(row)), was(duration(spare(row)), duration(spare(row.before)))]),
    short("Verdict", (row) => h("b", { class: row.verdict !== "timed" && "loss" }, VERDICTS[row.verdict])),
    state.is_live &&
      short("", (row) =>
        button(`mend-${row.index}`, "Mend", () => askForWays(connection, row), {
          "aria-label": `Mend the ${clock(row.arrives)}`,
        }),
      ),
  ];
  const callsOf = (id, line, direction) =>
    callsAt(new Set([timetable.stationWithId.get(id)?.station])).filter(
      ({ trip }) => trip.timing.line === line && (direction ?? trip.timing.direction) === trip.timing.direction,
    );
  const calls = [
    ...callsOf(connection.station, connection.from_line, connection.from_direction),
    ...callsOf(connection.to_station, connection.to_line, connection.to_direction),
  ];
  return [
    h("h1", {}, connectionName(connection)),
    note(
      "At ",
      link("station", { station: connection.station }, connection.name),
      `, for ${counted(connection.riders, "rider")} a day who arrive on the ${connection.from_line} towards ${connection.from_towards}. Margins are after the walk, by the published times.`,
    ),
    state.is_live && controls(button("mend-all", "Ask for ways to mend it all day", () => askForWays(connection))),
    section("calls", "Arrivals and departures", timeline(calls)),
    section("each-arrival", "Each arrival", table("arrivals", columns.filter(Boolean), rows, { most: 80 })),
  ];
}
