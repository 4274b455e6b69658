// @ts-check
// One line: its service by period, its diagram, its timetable and its loads.
import { Service } from "views/logic/timetable.js";
import { clock, counted, duration, extent, sum } from "views/logic/words.js";
import { proposalBanner, proposalInView } from "views/parts/cards.js";
import { bars } from "views/parts/charts.js";
import { diagram } from "views/parts/diagram.js";
import {
  button,
  contentWidth,
  controls,
  field,
  h,
  headingRow,
  isWide,
  legend,
  note,
  pair,
  section,
  select,
  title,
  titled,
} from "views/parts/dom.js";
import { tripPanel } from "views/parts/editor.js";
import { hoursShown } from "views/parts/hours.js";
import { loadCharts } from "views/parts/loads.js";
import { periodsSection } from "views/parts/periods.js";
import { amount, figure, table, text } from "views/parts/table.js";
import { tripTable } from "views/parts/timetable.js";
import { badge, lineStyle } from "views/parts/trips.js";
import { choose, chosen, go } from "views/session/address.js";
import { ask, operation } from "views/session/server.js";
import { state } from "views/session/state.js";

const PANEL_WIDTH = 364;
const MANY_TRIPS = 70; // A line with fewer in a day shows twice the hours.

/** @param {Lateness} line */
function latenessAlong(line) {
  const columns = [
    text("Stop", (at) => line.stops[at]),
    amount("Seen", (at) => line.observations[at]),
    figure("Median", (at) => duration(line.median[at])),
    figure("8 in 10 lie between", (at) => `${duration(line.low[at])} and ${duration(line.high[at])}`),
  ];
  const medians = line.median.map((seconds, at) => ({ name: line.stops[at], values: [-seconds / 60] }));
  return section(
    "line-lateness",
    "Measured lateness",
    line.findings.map((finding) => note(finding)),
    pair(
      bars("lateness-chart", "Minutes early (above zero) or late, at each measured stop in turn", medians),
      h("div", {}, note("Below zero is early."), table("late-stops", columns, [...line.stops.keys()])),
    ),
  );
}

function lineControls(line, towards, shown) {
  const timetable = state.timetable;
  const lines = timetable.lines().map((each) => [each, [each, timetable.longName(each)].filter(Boolean).join(": ")]);
  const directions = [...towards].map(([direction, name]) => [direction, `To ${name}`]);
  const propose = () =>
    ask("Looking for proposals", "proposals", { line, about: `For line ${line}` }, () => go("proposals"));
  return controls(
    field(
      "Line",
      select("line", lines, line, (value) => go("line", { line: value, hour: chosen().hour })),
    ),
    field(
      "Direction",
      select(
        "direction",
        towards.size > 1 ? [...directions, ["both", "Both"]] : directions,
        shown.length > 1 ? "both" : shown[0],
        (direction) => choose({ direction, trip: null, scope: null, period: null }),
      ),
    ),
    state.is_live && button("propose-line", "Ask for proposals", propose),
  );
}

/** @param {Trip[]} trips */
function diagramSection(trips, direction, proposed) {
  const now = state.service;
  const isSparse = state.timetable.today.trips(trips[0].timing.line).length < MANY_TRIPS;
  const hours = hoursShown(
    extent(trips.flatMap((trip) => [now.start(trip), now.end(trip)])),
    (isWide() ? 2 : 1) * (isSparse ? 2 : 1),
  );
  const trip = trips.find((each) => String(each.run) === chosen().trip);
  const has = (test) => trips.some(test);
  const help = state.is_live
    ? [
        h("p", {}, "Drag a trip to move it. Choose one to cancel it, add a copy of it, or change its running time."),
        titled([
          ["← →", "Move the trip in focus by a minute"],
          ["↑ ↓", "Go to the next trip"],
          ["Delete", "Cancel it"],
          ["Ctrl+Z", "Undo"],
        ]),
      ]
    : note("Choose a trip to see all of its times.");
  return h(
    "section",
    { id: "line-diagram" },
    h(
      "div",
      { class: "with-panel" },
      h(
        "div",
        { style: lineStyle(trips[0].timing.line) },
        headingRow("Trips", hours.controls),
        diagram({ trips, direction, ...hours, width: contentWidth() - (isWide() ? PANEL_WIDTH : 0), proposed }),
        legend(
          ["thin", "A trip"],
          has((each) => now.isMoved(each) || each.isAdded) && ["bold", "Changed, or added (+)"],
          ["dotted", "Today's time, or a layover in minutes"],
          has((each) => now.isCancelled(each)) && ["dashed grey", "Cancelled"],
          proposed && ["dashed", "Proposed"],
          has((each) => now.holds(each).length) && ["ring", "A hold"],
          has((each) => state.locked?.includes(each.run)) && ["square", "Locked"],
        ),
      ),
      trip ? tripPanel(trip, proposed) : h("div", { class: "panel hint" }, help),
    ),
  );
}

export function lineView() {
  const { service: now, timetable } = state;
  const lines = timetable.lines();
  const line = [chosen().line, timetable.network.connections[0]?.from_line, lines[0]].find((each) =>
    lines.includes(each),
  );
  if (line === undefined) return title("No trip runs on this date");
  const all = now.trips(line);
  const running = now.running(line);
  const byDirection = all.toSorted((a, b) => a.timing.direction - b.timing.direction);
  const towards = new Map(byDirection.map((trip) => [trip.timing.direction, trip.timing.towards]));
  const directions = [...towards.keys()];
  const shown =
    chosen().direction === "both"
      ? directions
      : [directions.find((each) => String(each) === chosen().direction) ?? directions[0]];
  const tripsOf = (direction) => all.filter((trip) => trip.timing.direction === direction);
  const proposal = proposalInView();
  const offered = state.trial?.isOffered && state.trial.found;
  const proposed = offered ? new Service(timetable, offered) : proposal?.proposed;
  const known = operation(true)?.loads;
  const loads = known && shown.map((direction) => loadCharts(known, line, towards.get(direction)));
  const [first, last] = extent(running.map((trip) => now.start(trip)));
  const hours = sum(running, (trip) => now.end(trip) - now.start(trip)) / 3600;
  return [
    h(
      "div",
      { class: "title-row" },
      title(
        [h("span", { class: "unseen" }, "Line "), badge(line), " ", timetable.longName(line)],
        running.length
          ? `${counted(running.length, "trip")} from ${clock(first)} to ${clock(last)}, in ${counted(hours, "service hour")}.`
          : "All of its trips are cancelled.",
      ),
      lineControls(line, towards, shown),
    ),
    proposal && proposalBanner(proposal),
    periodsSection(line, shown),
    diagramSection(
      all.filter((trip) => shown.includes(trip.timing.direction)),
      shown[0],
      proposed || null,
    ),
    loads?.some(Boolean) && section("line-loads", "Load", loads),
    section(
      "line-table",
      "Timetable",
      shown.map((direction) => tripTable(tripsOf(direction))),
      note(
        "The layover follows the trip. ~ marks an estimated time, or a layover that is inferred for lack of blocks.",
      ),
    ),
    timetable.network.lateness.filter((each) => each.line === line && each.direction === shown[0]).map(latenessAlong),
  ];
}
