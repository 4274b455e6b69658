// @ts-check
// A line's trips in one direction, as a printed timetable has them.
import { axisOf } from "views/logic/axis.js";
import { changeWords } from "views/logic/telling.js";
import { clock, distinct, duration, extent, shortened } from "views/logic/words.js";
import { h, isPrinting, isWide } from "views/parts/dom.js";
import { figure, short, table, text } from "views/parts/table.js";
import { tripAddress } from "views/parts/trips.js";
import { chosen } from "views/session/address.js";
import { state } from "views/session/state.js";

// A trip's first and last stop always have columns. These are some in between: the timepoints that most trips share.
function mainRows({ rows, rowsOf }, most) {
  const weight = new Map();
  for (const [timing, own] of rowsOf) {
    for (const [at, row] of own.entries()) {
      if (at > 0 && at < own.length - 1)
        weight.set(row, (weight.get(row) ?? 0) + timing.kinds[at] ** 2 * timing.runs.length);
    }
  }
  const [, heaviest] = extent([...weight.values()]);
  const usual = rows.filter((row) => weight.get(row) > heaviest / 2);
  if (usual.length <= most) return usual;
  return Array.from({ length: most }, (_, index) => usual[Math.floor(((index + 0.5) * usual.length) / most)]);
}

/** @param {Trip[]} trips */
export function tripTable(trips) {
  const { service: now, timetable } = state;
  const { direction, towards } = trips[0].timing;
  const axis = axisOf(distinct(trips.map((trip) => trip.timing)), direction, timetable.station);
  const broken = new Set((state.faults ?? []).flatMap((fault) => fault.runs ?? []));
  const [first, last] = [0, -1].map((at) => distinct(trips.map((trip) => timetable.stopName(trip, at))));
  const unlessShared = (names, name) => names.length > 1 && h("small", {}, shortened(name, 22));
  const timeAt = (row) => (trip) => {
    const at = axis.rowsOf.get(trip.timing).indexOf(row);
    return at < 0 ? "|" : (trip.timing.kinds[at] ? "" : "~") + clock(now.departure(trip, at));
  };
  const layover = (trip) => {
    const turn = now.turn(trip);
    const before = timetable.today.turn(trip)?.layover;
    return (
      turn && [
        (turn.isInferred ? "~" : "") + duration(turn.layover),
        before !== undefined && before !== turn.layover && h("small", {}, `was ${duration(before)}`),
      ]
    );
  };
  const between = isWide() ? 5 : isPrinting() ? 3 : 0;
  const columns = [
    short(first.length > 1 ? "Leaves" : first[0], (trip) => [
      h("a", { href: tripAddress(trip, { direction: chosen().direction ?? direction }) }, clock(now.start(trip))),
      unlessShared(first, timetable.stopName(trip, 0)),
    ]),
    ...mainRows(axis, between).map((row) => short(row.station.name, timeAt(row))),
    short(last.length > 1 ? "Arrives" : last[0], (trip) => [
      clock(now.end(trip)),
      unlessShared(last, timetable.stopName(trip, -1)),
    ]),
    between > 0 && figure("Layover", layover),
    between > 0 && trips.some((trip) => now.block(trip)) && short("Block", (trip) => now.block(trip)),
    text("Change", (trip) => [
      broken.has(trip.run) && h("b", { class: "loss" }, "✕ Breaks a rule. "),
      state.locked?.includes(trip.run) && "Locked. ",
      changeWords(now, trip),
    ]),
  ];
  const attributes = (trip) => ({
    class: [
      String(trip.run) === chosen().trip && "selected",
      now.isCancelled(trip) ? "cancelled" : changeWords(now, trip) && "changed",
    ]
      .filter(Boolean)
      .join(" "),
  });
  return [
    h("h3", {}, `To ${towards}`),
    table(`trips-${direction}`, columns, trips, { most: isWide() ? 100 : 40, attributes }),
  ];
}
