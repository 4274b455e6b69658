// @ts-check
// A line's day as a planner thinks of it, and the trips that one edit applies to.
import { distinct, extent, grouped, median } from "views/logic/words.js";

const STEADY_SHARE = 0.25;
const STEADY_S = 120;
const QUARTER_S = 900;

const isAlike = (a, b) => Math.abs(a - b) <= Math.max(STEADY_SHARE * Math.min(a, b), STEADY_S);

/**
 * Splits rising departure times into periods. A period is three or more gaps that are alike, or the uneven gaps between
 * such periods. It has the trips from `first` until before `end`, so the next period starts with the trip that ends it.
 * @param {number[]} starts
 */
export function periodsOf(starts) {
  const gaps = starts.slice(1).map((start, index) => start - starts[index]);
  const periods = [];
  let first = 0;
  while (first < gaps.length) {
    let end = first + 1;
    while (end < gaps.length && isAlike(gaps[end], median(gaps.slice(first, end)))) end++;
    const isSteady = end - first >= 3;
    if (!isSteady) end = first + 1;
    if (!isSteady && periods.at(-1)?.isSteady === false) periods.at(-1).end = end;
    else periods.push({ first, end, isSteady });
    first = end;
  }
  if (!periods.length) return starts.map(() => ({ first: 0, end: 1, gaps: [] }));
  return periods.map(({ first, end }) => ({
    first,
    end: end === gaps.length ? end + 1 : end,
    gaps: gaps.slice(first, end),
  }));
}

/**
 * The periods of one direction of a line. Its gaps are measured at the first of the stations that most trips call at, so
 * that short turns and branches count as riders on the trunk see them.
 * @param {Service} service
 */
export function servicePeriods(service, line, direction) {
  const trips = service.running(line).filter((trip) => trip.timing.direction === direction);
  const calling = grouped(
    trips.flatMap((trip) => distinct(trip.timing.stations.slice(0, -1))),
    (station) => station,
  );
  const [station] = [...calling.keys()].toSorted((a, b) => calling.get(b).length - calling.get(a).length);
  const timeOf = (trip) => service.departure(trip, Math.max(trip.timing.stations.indexOf(station), 0));
  const minuteOf = (trip) => 60 * Math.floor(service.start(trip) / 60);
  const inTurn = trips.toSorted((a, b) => timeOf(a) - timeOf(b));
  const periods = periodsOf(inTurn.map(timeOf)).map(({ first, end, gaps }) => {
    const own = inTurn.slice(first, end);
    const [from, last] = extent(own.map(minuteOf));
    const next = inTurn[end] ? minuteOf(inTurn[end]) : QUARTER_S * Math.ceil((last + 1) / QUARTER_S);
    return { trips: own, gaps, from, last, until: Math.max(next, last + 60) };
  });
  return { station, periods };
}

// The most spans that are under way at one time between `from` and `until`. Each is a start and an end.
export function mostAtOnce(spans, from, until) {
  const moments = [from, ...spans.map(([start]) => start).filter((start) => start > from && start < until)];
  return Math.max(...moments.map((time) => spans.filter(([start, end]) => start <= time && time < end).length));
}

/**
 * The trips of a line that an edit of one of them applies to. A stretch has just those that leave in its hours.
 * @param {Trip} trip
 * @param {Trip[]} trips
 * @param {(trip: Trip) => number} startOf
 */
export function inScope(trip, trips, startOf, scope, since = 0, until = 0) {
  const { direction, stations } = trip.timing;
  const belongs = {
    series: (other) =>
      (startOf(other) - startOf(trip)) % 3600 === 0 && String(other.timing.stations) === String(stations),
    stretch: (other) => other.timing.direction === direction && startOf(other) >= since && startOf(other) < until,
    line: () => true,
  };
  return Object.hasOwn(belongs, scope) ? trips.filter(belongs[scope]) : [trip];
}
