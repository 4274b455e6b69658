// @ts-check
// A line's trips over time and distance. In the workbench they can be dragged, or moved with the arrow keys.
import { axisOf, metresBetween } from "views/logic/axis.js";
import { scale } from "views/logic/scales.js";
import { changeWords, inHand } from "views/logic/telling.js";
import { clamped, clock, counted, distinct, duration, grouped, median, movedBy } from "views/logic/words.js";
import { fitted, label, path, picture, timeGrid } from "views/parts/charts.js";
import { svg } from "views/parts/dom.js";
import { cancelTrips, move, movesWith } from "views/parts/editor.js";
import { lineStyle } from "views/parts/trips.js";
import { choose, chosen } from "views/session/address.js";
import { tryOut } from "views/session/server.js";
import { state } from "views/session/state.js";

const TOP = 26;
const LEAST_DRAG_PX = 4;

// Rows lie apart as their stations do, but a branch's jump or a stop without a place does not distort the rest.
function placeRows(rows, bottom) {
  const apart = rows.slice(1).map((row, index) => metresBetween(rows[index].station, row.station));
  const usual = median(apart) || 1;
  const along = [0];
  for (const each of apart) along.push(along.at(-1) + clamped(each || usual, usual / 3, 4 * usual));
  const y = scale([0, along.at(-1)], [TOP + 22, bottom - 26]);
  for (const [index, row] of rows.entries()) row.y = y(along[index]);
}

// Where names would overlap, the connection in hand, terminals and then interchanges keep theirs.
function stationNames({ rows, rowsOf }, handRow, left, right) {
  const { network, stationWithId } = state.timetable;
  const ends = new Set([...rowsOf.values()].flatMap((own) => [own[0], own.at(-1)]));
  const changing = new Set(network.connections.slice(0, 100).map((each) => stationWithId.get(each.station)));
  const rank = (row) => [row === handRow, ends.has(row), changing.has(row.station), true].indexOf(true);
  const named = [];
  for (const row of rows.toSorted((a, b) => rank(a) - rank(b))) {
    if (named.every((other) => Math.abs(other.y - row.y) >= 16)) named.push(row);
  }
  return named.map((row) => [
    svg("path", { class: "grid", d: `M${left},${row.y}H${right}` }),
    label(left - 6, row.y + 4, "end", fitted(row.station.name, left - 6), { class: rank(row) < 2 && "strong" }),
  ]);
}

// A trip outside the chosen stretch of the day is dragged alone.
function draggedWith(trip) {
  const runs = movesWith(trip);
  return runs.includes(trip.run) ? runs : [trip.run];
}

function dragging(trip, secondsPerUnit) {
  return (down) => {
    if (down.button) return;
    const drawing = down.target.ownerSVGElement;
    const runs = draggedWith(trip);
    const moving = runs.map((run) => document.getElementById(`trip-${run}`)).filter(Boolean);
    const unitsPerPixel = drawing.viewBox.baseVal.width / drawing.clientWidth;
    const listening = new AbortController();
    let seconds = 0;
    const follow = (event) => {
      const pixels = event.clientX - down.clientX;
      const minutes = Math.abs(pixels) < LEAST_DRAG_PX ? 0 : Math.round((pixels * unitsPerPixel * secondsPerUnit) / 60);
      if (60 * minutes === seconds) return;
      seconds = 60 * minutes;
      for (const each of moving) each.setAttribute("transform", `translate(${seconds / secondsPerUnit})`);
      const title = `${counted(runs.length, "trip")} ${movedBy(seconds)}`;
      tryOut(seconds ? { title, action: "move", fields: { runs, seconds } } : null);
    };
    const end = (isDropped) => {
      listening.abort();
      if (state.trial && !state.trial.isOffered) tryOut(null);
      if (isDropped && seconds) move(runs, seconds);
      else for (const each of moving) each.removeAttribute("transform");
      if (isDropped) choose({ trip: trip.run });
    };
    const options = { signal: listening.signal };
    addEventListener("pointermove", follow, options);
    addEventListener("pointerup", () => end(true), options);
    addEventListener("pointercancel", () => end(false), options);
    addEventListener("keydown", (event) => event.key === "Escape" && end(false), options);
  };
}

function keys(trip, shown) {
  return (event) => {
    const neighbour = shown[shown.indexOf(trip) + { ArrowUp: -1, ArrowDown: 1 }[event.key]];
    const minutes = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (neighbour) document.getElementById(`trip-${neighbour.run}`).focus();
    else if (minutes && state.is_live) move(draggedWith(trip), 60 * minutes * (event.shiftKey ? 5 : 1));
    else if (event.key === "Delete" && state.is_live) cancelTrips(trip, [trip.run]);
    else if (event.key !== "Enter" && event.key !== " ") return;
    choose({ trip: (neighbour ?? trip).run });
    event.preventDefault();
  };
}

// The layover after a trip: a dotted stretch until its vehicle leaves again.
function layoverMark(trip, x, rows) {
  const turn = state.service.turn(trip);
  if (!turn) return null;
  const y = rows.at(-1).y;
  const isDownwards = rows[0].y <= y;
  const start = x(state.service.end(trip));
  const level = y + (isDownwards ? 7 : -7);
  return [
    svg(
      "path",
      { class: "layover", d: `M${start},${y}V${level}H${x(state.service.start(turn.next))}V${y}` },
      svg("title", {}, `Layover ${duration(turn.layover)}, then line ${turn.next.timing.line}`),
    ),
    label(start, level + (isDownwards ? 12 : -3), "start", `${Math.floor(turn.layover / 60)}′`, { class: "small" }),
  ];
}

// A rule is named once, at the last of its trips that is shown.
function faultMarks(trip, faults, shown, x, rows, [left, right]) {
  return [...grouped(faults, (fault) => Math.max(trip.timing.stations.indexOf(fault.station), 0))].map(([at, own]) => {
    const across = clamped(x(state.service.departure(trip, at)), left + 8, right - 8);
    const side = across > (left + right) / 2 ? -1 : 1;
    const isLast = own[0].runs.findLast((run) => shown.some((each) => each.run === run)) === trip.run;
    const rules = distinct(own.map((fault) => fault.rule)).join(", ");
    return [
      svg("path", { class: "cross", d: `M${across - 5},${rows[at].y - 5}l10,10m0,-10l-10,10` }),
      isLast && label(across + 10 * side, rows[at].y + 15, side < 0 ? "end" : "start", rules, { class: "halo rule" }),
    ];
  });
}

// The other trip of the connection in hand, with the walk that leads to or from it.
function handMark(axis, x, middle) {
  const hand = inHand(state.service, chosen().hand);
  const onwardRow = axis.rowsOf.get(hand?.onward.timing)?.[hand.leavesAt];
  const row = onwardRow ?? axis.rowsOf.get(hand?.feeder.timing)?.[hand.comesAt];
  if (!row) return {};
  const time = onwardRow ? hand.arrives : hand.leaves;
  const reached = onwardRow ? time + hand.walk : time - hand.walk;
  const words = onwardRow
    ? `${hand.feeder.timing.line} arrives ${clock(time)}; leave from ${clock(reached)}`
    : `${hand.onward.timing.line} leaves ${clock(time)}; arrive by ${clock(reached)}`;
  const side = x(time) > middle ? -1 : 1;
  const mark = svg(
    "g",
    { id: "feeder", style: lineStyle((onwardRow ? hand.feeder : hand.onward).timing.line) },
    svg("path", { d: `M${x(time)},${row.y}H${x(reached)}m0,-7v14` }),
    svg("circle", { cx: x(time), cy: row.y, r: 5 }),
    label(x(time) - 6 * side, row.y - 11, side < 0 ? "end" : "start", words, { class: "halo strong" }),
  );
  return { row, mark };
}

/**
 * `proposed` is the service with a proposal or a trial on top.
 * @param {{trips: Trip[], direction: number, from: number, to: number, width: number, proposed?: Service}} shape
 */
export function diagram({ trips, direction, from, to, width, proposed }) {
  const { service: now, timetable } = state;
  const line = trips[0].timing.line;
  const directions = distinct(trips.map((trip) => trip.timing.direction));
  const coming = proposed?.running(line).filter((trip) => directions.includes(trip.timing.direction)) ?? [];
  const axis = axisOf(distinct([...trips, ...coming].map((trip) => trip.timing)), direction, timetable.station);
  const height = clamped(70 + 15 * axis.rows.length, 340, 520);
  const longest = Math.max(...axis.rows.map((row) => row.station.name.length));
  const left = Math.min(Math.round(width * 0.3), 190, 16 + 7 * longest);
  const right = width - 20;
  const x = scale([from, to], [left, right]);
  placeRows(axis.rows, height);
  const within = (service) => (trip) => service.start(trip) <= to && service.end(trip) >= from;
  const shown = trips.filter(within(now));
  const selected = shown.find((trip) => String(trip.run) === chosen().trip);
  const together = new Set(selected && state.is_live ? movesWith(selected) : []);
  const hand = handMark(axis, x, (left + right) / 2);
  const course = (trip, service) =>
    path(
      axis.rowsOf.get(trip.timing).flatMap((row, at) => [
        [x(service.arrival(trip, at)), row.y],
        [x(service.departure(trip, at)), row.y],
      ]),
    );
  const isKept = (trip) =>
    now.trip(trip.run) &&
    !now.isCancelled(trip) &&
    !proposed.isCancelled(trip) &&
    course(trip, proposed) === course(trip, now);

  const drawn = shown.map((trip) => {
    const rows = axis.rowsOf.get(trip.timing);
    const faults = (state.faults ?? []).filter((fault) => fault.runs?.includes(trip.run));
    const isLocked = state.locked?.includes(trip.run);
    const kinds = [
      "trip",
      now.isMoved(trip) && "changed",
      trip.isAdded && "added",
      now.isCancelled(trip) && "cancelled",
      proposed && !isKept(trip) && "replaced",
      faults.length && "broken",
      (trip === selected || together.has(trip.run)) && "selected",
    ];
    const name = `${clock(now.start(trip))} to ${trip.timing.towards}`;
    const words = [name, changeWords(now, trip), faults.length && "breaks a rule", isLocked && "locked"]
      .filter(Boolean)
      .join(", ");
    const canDrag = state.is_live && !trip.timing.is_foreign && !now.isCancelled(trip);
    return [
      now.isMoved(trip) && svg("path", { class: "today", d: course(trip, timetable.today) }),
      svg(
        "g",
        {
          id: `trip-${trip.run}`,
          class: kinds.filter(Boolean).join(" "),
          role: "button",
          tabindex: trip === (selected ?? shown[0]) ? 0 : -1,
          "aria-label": words,
          onpointerdown: canDrag ? dragging(trip, 1 / (x(1) - x(0))) : () => choose({ trip: trip.run }),
          onkeydown: keys(trip, shown),
        },
        svg("title", {}, words),
        svg("path", { class: "grip", d: course(trip, now) }),
        svg("path", { class: "course", d: course(trip, now) }),
        now
          .holds(trip)
          .map(({ position }) =>
            svg("circle", { class: "hold", cx: x(now.departure(trip, position)), cy: rows[position].y, r: 4 }),
          ),
        trip.isAdded && svg("path", { class: "plus", d: `M${x(now.start(trip)) - 13},${rows[0].y}h9m-4.5,-4.5v9` }),
        isLocked && svg("rect", { class: "lock", x: x(now.start(trip)) - 4, y: rows[0].y - 4, width: 8, height: 8 }),
      ),
      shown.length <= width / 22 && layoverMark(trip, x, rows),
      faultMarks(trip, faults, shown, x, rows, [left, right]),
    ];
  });
  const offered = coming.filter((trip) => within(proposed)(trip) && !isKept(trip));
  const drawing = picture(
    "diagram",
    width,
    height,
    "Time and distance of the line's trips. The table below has the same times.",
    svg("clipPath", { id: "plot" }, svg("rect", { x: left, y: TOP, width: right - left, height: height - TOP })),
    timeGrid(x, from, to, TOP, height),
    stationNames(axis, hand.row, left, right),
    svg(
      "g",
      { "clip-path": "url(#plot)", style: lineStyle(line) },
      offered.map((trip) => svg("path", { class: "proposed", d: course(trip, proposed) })),
      drawn,
      hand.mark,
    ),
  );
  drawing.classList.toggle("editable", Boolean(state.is_live));
  return drawing;
}
