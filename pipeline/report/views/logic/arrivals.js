// @ts-check
// What the riders of a connection find as they arrive: today, and with the edits.
import { sum } from "views/logic/words.js";

const DAY = 86400;

/** @param {ArrivalRow} row */
function asArrival([, , run, riders, arrives, walk, missedRun, missed, caughtRun, caught, verdict]) {
  return { run, riders, arrives, walk, missedRun, missed, caughtRun, caught, verdict: /** @type {string} */ (verdict) };
}

/** @typedef {ReturnType<typeof asArrival>} Arrival */

/** @type {(service: Service, connection: Network["connections"][0]) => {run: number, time: number}[]} */
function departuresOf(service, { to_station, to_line, to_direction }) {
  const station = service.timetable.stationWithId.get(to_station)?.station;
  return service
    .running(to_line)
    .filter((trip) => (to_direction ?? trip.timing.direction) === trip.timing.direction)
    .flatMap((trip) =>
      trip.timing.stations
        .slice(0, -1)
        .flatMap((each, at) => (each === station ? [{ run: trip.run, time: service.departure(trip, at) }] : [])),
    )
    .toSorted((a, b) => a.time - b.time);
}

/**
 * The verdicts are those of `sql/report/arrivals.sql`.
 * @type {(service: Service, row: Arrival, departures: ReturnType<typeof departuresOf>) => Arrival}
 */
function arriving(service, row, departures) {
  const { just_missed_s, long_wait_s, tight_s } = service.timetable.network.margins;
  const feeder = service.trip(row.run);
  const position = feeder?.timing.arrivals.findLastIndex((time) => (feeder.start + time - row.arrives) % DAY === 0);
  const arrives = row.arrives + (position >= 0 ? service.later(feeder, 2 * position) : 0);
  const ready = arrives + row.walk;
  const missed = departures.findLast(({ time }) => time < ready);
  const caught = departures.find(({ time }) => time >= ready);
  const spare = caught ? caught.time - ready : Infinity;
  const verdicts = {
    cancelled: service.cancelled.has(row.run),
    timed: row.verdict === "timed" && spare < long_wait_s,
    missed: missed && ready - missed.time <= just_missed_s && spare >= long_wait_s,
    tight: spare < tight_s,
  };
  return {
    ...row,
    arrives,
    missedRun: missed?.run ?? null,
    missed: missed?.time ?? null,
    caughtRun: caught?.run ?? null,
    caught: caught?.time ?? null,
    verdict: Object.keys(verdicts).find((name) => verdicts[name]) ?? null,
  };
}

// An arrival that the edits do not touch stays as it was given, since Python knows more of who may board.
function withEdits(service, connection, rows) {
  const today = service.timetable.today;
  const before = departuresOf(today, connection);
  const after = departuresOf(service, connection);
  return rows.map((row) => {
    const now = arriving(service, row, after);
    return JSON.stringify(now) === JSON.stringify(arriving(today, row, before)) ? row : now;
  });
}

/**
 * The date's connections, each with its arrivals and with the riders who just miss it or have too little time.
 * @param {Service} service
 */
export function connectionsOf(service) {
  const { network, day, arrivalsOf, stationWithId } = service.timetable;
  const edited = new Set(service.editedRuns().map((run) => service.trip(run)?.timing.line));
  const riders = (rows, verdict) => sum(rows, (row) => (row.verdict === verdict ? row.riders : 0));
  return network.connections
    .filter((each) => each.day === day)
    .map((each) => {
      const before = (arrivalsOf.get(`${day},${each.connection}`) ?? []).map(asArrival);
      /** @type {Arrival[]} */
      const after = edited.has(each.from_line) || edited.has(each.to_line) ? withEdits(service, each, before) : before;
      return {
        ...each,
        before,
        after,
        name: stationWithId.get(each.station)?.name ?? each.station,
        missed: riders(after, "missed"),
        tight: riders(after, "tight"),
        troubleBefore: riders(before, "missed") + riders(before, "tight"),
      };
    });
}
