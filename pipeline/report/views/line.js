// One line, as a diagram and as a table, with its blocks and layovers.
import { choose, chosen, go } from "views/address.js";
import { axisOf, diagram } from "views/diagram.js";
import { button, contentWidth, controls, field, h, isWide, note, section, select } from "views/dom.js";
import { changeWords, tripPanel } from "views/editor.js";
import { hoursShown } from "views/hours.js";
import { latenessAlong } from "views/network.js";
import { proposalBanner, proposalInView } from "views/proposals.js";
import { ask } from "views/server.js";
import { changes, state } from "views/state.js";
import { tripAddress } from "views/station.js";
import { figure, short, table, text } from "views/table.js";
import { Changes, TODAY } from "views/timetable.js";
import { clock, distinct, duration, extent, shortened } from "views/words.js";

const PANEL_WIDTH = 364;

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
  return usual.length <= most
    ? usual
    : Array.from({ length: most }, (_, index) => usual[Math.floor(((index + 0.5) * usual.length) / most)]);
}

function tripTable(trips, direction, now) {
  const timetable = state.timetable;
  const axis = axisOf(distinct(trips.map((trip) => trip.timing)), direction);
  const locked = new Set(state.locked);
  const broken = new Set((state.faults ?? []).flatMap((fault) => fault.runs ?? []));
  const nameAt = (trip, at) => timetable.station.get(trip.timing.stations.at(at)).name;
  const [first, last] = [0, -1].map((at) => distinct(trips.map((trip) => nameAt(trip, at))));
  const unlessShared = (names, name) => names.length > 1 && h("small", {}, shortened(name, 22));
  const timeAt = (row) => (trip) => {
    const at = axis.rowsOf.get(trip.timing).indexOf(row);
    return at < 0 ? "|" : (trip.timing.kinds[at] ? "" : "~") + clock(now.departure(trip, at));
  };
  const layover = (trip) => {
    const turn = timetable.turn.get(`${timetable.day} ${trip.run}`);
    const next = timetable.trip.get(turn?.next);
    if (!next) return "";
    const [before, after] = [TODAY.layover(trip, next), now.layover(trip, next)];
    return [
      (turn.isInferred ? "~" : "") + duration(after),
      before !== after && h("small", {}, `was ${duration(before)}`),
    ];
  };
  const columns = [
    short(first.length > 1 ? "Leaves" : first[0], (trip) => [
      h("a", { href: tripAddress(trip, trip.start, { scope: chosen().scope }) }, clock(now.departure(trip, 0))),
      unlessShared(first, nameAt(trip, 0)),
    ]),
    ...mainRows(axis, isWide() ? 6 : 2).map((row) => short(timetable.station.get(row.station).name, timeAt(row))),
    short(last.length > 1 ? "Arrives" : last[0], (trip) => [
      clock(now.arrival(trip, -1)),
      unlessShared(last, nameAt(trip, -1)),
    ]),
    figure("Layover", layover),
    trips.some((trip) => trip.block) && short("Block", (trip) => trip.block),
    text("Change", (trip) => [
      broken.has(trip.run) && h("b", { class: "loss" }, "✕ Breaks a rule. "),
      locked.has(trip.run) && "Locked. ",
      changeWords(trip, now),
    ]),
  ];
  const attributes = (trip) => ({
    class: String(trip.run) === chosen().trip ? "selected" : now.has(trip) && "changed",
  });
  return [
    h("h3", {}, `To ${trips[0].timing.towards}`),
    table(`trips-${direction}`, columns.filter(Boolean), trips, { most: isWide() ? 100 : 20, attributes }),
  ];
}

export function lineView() {
  const timetable = state.timetable;
  const lines = timetable.lines();
  const line = [chosen().line, timetable.connections[0]?.from_line, lines[0]].find((each) => lines.includes(each));
  const all = timetable.tripsToday().filter((trip) => trip.timing.line === line);
  if (!all.length) return note("No trip runs on this date.");
  const towards = new Map(all.map((trip) => [trip.timing.direction, trip.timing.towards]));
  const directions = [...towards.keys()].toSorted();
  const shown =
    chosen().direction === "both"
      ? directions
      : [directions.find((each) => String(each) === chosen().direction) ?? directions[0]];
  const trips = all.filter((trip) => shown.includes(trip.timing.direction));
  const [now, proposal] = [changes(), proposalInView()];
  const proposed = proposal?.isPending ? new Changes(state.changes, proposal.changes) : null;
  const span = [extent(trips.map((trip) => trip.start))[0], extent(trips.map((trip) => TODAY.arrival(trip, -1)))[1]];
  const hours = hoursShown(span, isWide() ? 2 : 1);
  const trip = all.find((each) => String(each.run) === chosen().trip);
  const width = contentWidth() - (isWide() ? PANEL_WIDTH : 0);
  const choices = [
    ...directions.map((each) => [each, `To ${towards.get(each)}`]),
    ...(directions.length > 1 ? [["both", "Both"]] : []),
  ];
  const help = state.is_live
    ? "Drag a trip, or choose one and type its time. With a trip in focus, ← and → move it by a minute, and ↑ and ↓ go to the next."
    : "Choose a trip to see all of its times.";
  return [
    h("h1", {}, `Line ${line}`),
    proposal && proposalBanner(proposal),
    controls(
      field(
        "Line",
        select(
          "line",
          lines.map((each) => [each, each]),
          line,
          (value) => choose({ line: value, trip: null }),
        ),
      ),
      field(
        "Direction",
        select("direction", choices, shown.length > 1 ? "both" : shown[0], (direction) => choose({ direction })),
      ),
      hours.controls,
      state.is_live &&
        button("propose-line", "Ask for proposals", () =>
          ask("Looking for proposals", "proposals", { line, about: `line ${line}` }, () => go("proposals")),
        ),
    ),
    h(
      "div",
      { class: "with-panel" },
      h(
        "div",
        {},
        diagram({ trips, direction: shown[0], ...hours, width, now, proposed }),
        note(
          `Showing ${clock(hours.from)} to ${clock(hours.to)}, of service from ${clock(span[0])} to ${clock(span[1])}, with all branches. `,
          "A bold line has changed, and the dotted one beside it is today's. ",
          proposed && "A dashed line is proposed. ",
          "○ A hold. ■ Locked. ✕ A broken rule. Layovers are in minutes.",
        ),
      ),
      trip ? tripPanel(trip, proposed) : h("aside", { class: "hint" }, note(help)),
    ),
    section(
      "line-table",
      "Timetable",
      note(
        "The layover follows the trip. ~ marks an estimated time, or a layover that is inferred for lack of blocks.",
      ),
      shown.map((direction) =>
        tripTable(
          trips.filter((each) => each.timing.direction === direction),
          direction,
          now,
        ),
      ),
    ),
    timetable.lateness.filter((each) => each.line === line && each.direction === shown[0]).map(latenessAlong),
  ];
}
