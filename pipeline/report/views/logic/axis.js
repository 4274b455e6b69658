// @ts-check
// The stations down the side of a line's diagram, and along the top of its timetable.
import { grouped } from "views/logic/words.js";

const ACROSS_THE_STREET_M = 150;
const METRES_IN_A_DEGREE = 111_000;

/** @type {(a: Station, b: Station) => number | null} */
export function metresBetween(a, b) {
  if (a.lat === null || b.lat === null) return null;
  return METRES_IN_A_DEGREE * Math.hypot(a.lat - b.lat, (a.lon - b.lon) * Math.cos((a.lat * Math.PI) / 180));
}

// The two sides of a street are often two stations, which share a row.
function likeness(a, b, isBack) {
  if (a === b) return 3;
  if (a.name === b.name) return 2;
  return isBack && (metresBetween(a, b) ?? Infinity) < ACROSS_THE_STREET_M ? 1 : 0;
}

// The longest common subsequence, as pairs of a place among the rows and a place among the stations.
function matches(rows, stations, isBack) {
  const best = Array.from({ length: rows.length + 1 }, () => Array(stations.length + 1).fill(0));
  for (let row = rows.length - 1; row >= 0; row--) {
    for (let at = stations.length - 1; at >= 0; at--) {
      const together = likeness(rows[row].station, stations[at], isBack) + best[row + 1][at + 1];
      best[row][at] = Math.max(together, best[row + 1][at], best[row][at + 1]);
    }
  }
  const pairs = [];
  let row = 0;
  let at = 0;
  while (row < rows.length && at < stations.length) {
    const alike = likeness(rows[row].station, stations[at], isBack);
    if (alike && best[row][at] === alike + best[row + 1][at + 1]) pairs.push([row++, at++]);
    else if (best[row][at] === best[row + 1][at]) row++;
    else at++;
  }
  return pairs;
}

// Two ways between the same places are spread over each other, so that neither jumps.
const interleaved = (...ways) =>
  ways
    .flatMap((way) => way.map((row, index) => ({ row, share: (index + 1) / (way.length + 1) })))
    .toSorted((a, b) => a.share - b.share)
    .map(({ row }) => row);

/**
 * One row for every station of every course: the longest course first, and each other one's stations where they fit in.
 * Returns the rows, and for each timing the row of each of its calls.
 * @param {Timing[]} timings
 * @param {Map<number, Station>} stationOf
 */
export function axisOf(timings, direction, stationOf) {
  /** @type {{station: Station, y?: number}[]} */
  let rows = [];
  /** @type {Map<Timing, typeof rows>} */
  const rowsOf = new Map();
  const courses = [...grouped(timings, (timing) => `${timing.direction}:${timing.stations}`).values()];
  const rank = (alike) => alike[0].stations.length + (alike[0].direction === direction ? 1e4 : 0);
  for (const alike of courses.toSorted((a, b) => rank(b) - rank(a))) {
    const isBack = alike[0].direction !== direction;
    const stations = (isBack ? alike[0].stations.toReversed() : alike[0].stations).map((each) => stationOf.get(each));
    const own = stations.map((station) => ({ station }));
    const merged = [];
    let nextRow = 0;
    let next = 0;
    for (const [row, at] of matches(rows, stations, isBack)) {
      const ways = [rows.slice(nextRow, row), own.slice(next, at)];
      merged.push(...(next || isBack ? interleaved(...ways) : ways.flat()), rows[row]);
      own[at] = rows[row];
      nextRow = row + 1;
      next = at + 1;
    }
    const ends = [rows.slice(nextRow), own.slice(next)];
    rows = [...merged, ...(isBack ? interleaved(...ends) : ends.flat())];
    for (const timing of alike) rowsOf.set(timing, isBack ? own.toReversed() : own);
  }
  return { rows, rowsOf };
}
