// @ts-check
// The vehicles of a day, and the trips that each works in turn.
import { mostAtOnce } from "views/logic/periods.js";

/**
 * Each vehicle's trips with their times, and with the turn that follows each.
 * @param {Fleet} fleet
 * @param {Service} service
 */
export function vehicleDays(fleet, service) {
  return fleet.vehicles
    .map((workings) => {
      const known = workings.filter(([run]) => service.trip(run));
      return known.map(([run, block, empty, needed, verdict], index) => {
        const trip = service.trip(run);
        const next = service.trip(known[index + 1]?.[0]);
        const end = service.end(trip);
        return {
          trip,
          block,
          start: service.start(trip),
          end,
          next,
          gap: next && service.start(next) - end,
          empty,
          needed,
          verdict,
        };
      });
    })
    .filter((own) => own.length);
}

const LONGEST_STAND_S = 3600;

/**
 * The most vehicles that a line, or the whole network, keeps busy at once. One that goes on to another line, or that
 * stands for over an hour, is busy only until it has recovered.
 * @param {ReturnType<typeof vehicleDays>} vehicles
 */
export function vehiclesInUse(vehicles, from, until, line = null) {
  const spans = vehicles
    .flat()
    .filter(({ trip }) => (line ?? trip.timing.line) === trip.timing.line)
    .map(({ start, end, next, gap, needed }) => {
      const stays = next && gap <= LONGEST_STAND_S && (line ?? next.timing.line) === next.timing.line;
      return [start, end + Math.max(stays ? gap : (needed ?? 0), 0)];
    })
    .filter(([start, end]) => start < until && end > from);
  return mostAtOnce(spans, from, until);
}
