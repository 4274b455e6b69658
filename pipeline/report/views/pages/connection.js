// @ts-check
// One connection, arrival by arrival.
import { connectionsOf } from "views/logic/arrivals.js";
import { clock, counted, duration } from "views/logic/words.js";
import { callsAt, connectionName, timeline } from "views/parts/connections.js";
import { button, controls, h, link, section, title } from "views/parts/dom.js";
import { action, amount, figure, short, table } from "views/parts/table.js";
import { badge, tripLink } from "views/parts/trips.js";
import { chosen, go } from "views/session/address.js";
import { ask } from "views/session/server.js";
import { state } from "views/session/state.js";

const VERDICTS = { missed: "✕ Just missed", tight: "! Too tight", cancelled: "✕ Cancelled", timed: "Timed transfer" };

const spare = (row) => (row.caught === null ? null : row.caught - row.arrives - row.walk);

// An arrival and a departure, as the address holds the connection in hand.
function handOf(row, run, leaves) {
  const now = state.service;
  const feeder = now.trip(row.run);
  const onward = now.trip(run);
  if (!feeder || !onward) return null;
  const comesAt = feeder.timing.stations.findLastIndex((_, at) => now.arrival(feeder, at) <= row.arrives);
  const leavesAt = onward.timing.stations.findIndex((_, at) => now.departure(onward, at) >= leaves);
  return [row.run, comesAt, run, leavesAt, row.walk].join("_");
}

// The departure that riders just miss, or else the one that they catch.
const wantedBy = (row) =>
  row.verdict === "missed" ? handOf(row, row.missedRun, row.missed) : handOf(row, row.caughtRun, row.caught);

/** @param {Connection} connection */
function askForWays(connection, arrival = null) {
  const fields = {
    at: connection.station,
    from: connection.from_line,
    to: connection.to_line,
    towards: connection.to_direction === null ? "" : connection.to_towards,
    date: state.timetable.date,
    period: arrival ? clock(arrival.arrives) : "",
    about: `Ways to mend the ${arrival ? `${clock(arrival.arrives)} of ` : ""}${connectionName(connection)} at ${connection.name}`,
  };
  ask("Looking for ways to mend it", "connection", fields, () =>
    go("proposals", { ask: "connection", hand: arrival && wantedBy(arrival) }),
  );
}

export function connectionView() {
  const timetable = state.timetable;
  const connection = connectionsOf(state.service).find((each) => String(each.connection) === chosen().connection);
  if (!connection) return title("Nobody makes that connection on this date");
  const rows = connection.after.map((row, index) => ({ ...row, index, before: connection.before[index] }));
  const was = (now, before) => now !== before && h("small", {}, `was ${before || "none"}`);
  const departure = (row, run, time) => tripLink(run, clock(time), { hand: handOf(row, run, time) });
  const arrivals = table(
    "arrivals",
    [
      short("Arrives", (row) => [
        tripLink(row.run, clock(row.arrives), { hand: wantedBy(row) }),
        was(clock(row.arrives), clock(row.before.arrives)),
      ]),
      amount("Riders", (row) => row.riders, 1),
      figure("Walk", (row) => duration(row.walk)),
      figure("Misses", (row) => departure(row, row.missedRun, row.missed)),
      figure("By", (row) => row.missed !== null && duration(row.arrives + row.walk - row.missed)),
      figure("Catches", (row) => [
        row.caught === null ? "none" : departure(row, row.caughtRun, row.caught),
        was(clock(row.caught), clock(row.before.caught)),
      ]),
      figure("To spare", (row) => [duration(spare(row)), was(duration(spare(row)), duration(spare(row.before)))]),
      short(
        "Verdict",
        (row) => row.verdict && h("b", { class: row.verdict !== "timed" && "loss" }, VERDICTS[row.verdict]),
      ),
      state.is_live === true &&
        action("Mend", (row) =>
          button(`mend-${row.index}`, "Mend", () => askForWays(connection, row), {
            "aria-label": `Mend the ${clock(row.arrives)}`,
          }),
        ),
    ],
    rows,
    { most: 80 },
  );
  const callsOf = (id, line, direction) =>
    callsAt(new Set([timetable.stationWithId.get(id)?.station])).filter(
      ({ trip }) => trip.timing.line === line && (direction ?? trip.timing.direction) === trip.timing.direction,
    );
  const calls = [
    ...callsOf(connection.station, connection.from_line, connection.from_direction),
    ...callsOf(connection.to_station, connection.to_line, connection.to_direction),
  ];
  return [
    title(
      [badge(connection.from_line), " to ", badge(connection.to_line), ` towards ${connection.to_towards}`],
      "At ",
      link("station", { station: connection.station }, connection.name),
      `, for ${counted(connection.riders, "rider")} a day who arrive on the ${connection.from_line} towards ${connection.from_towards}. Margins are after the walk, by the published times.`,
    ),
    state.is_live &&
      controls(
        button("mend-all", "Ask for ways to mend it all day", () => askForWays(connection), { class: "primary" }),
      ),
    section("calls", "Arrivals and departures", timeline(calls)),
    section("each-arrival", "Each arrival", arrivals),
  ];
}
