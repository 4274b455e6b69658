// A line's trips over time and distance. In the workbench they can be dragged, or moved with the arrow keys.
import { choose, chosen } from "views/address.js";
import { label, path, picture, scale, timeGrid } from "views/charts.js";
import { svg } from "views/dom.js";
import { move, movesWith, showPreview } from "views/editor.js";
import { state } from "views/state.js";
import { TODAY } from "views/timetable.js";
import { clock, distinct, duration, grouped, shortened } from "views/words.js";

const TOP = 26;
const LEAST_DRAG_PX = 4;

// One row for every station of every course: the longest course first, and each other one's stations where they fit in.
// Returns the rows, and for each timing the row of each of its calls.
export function axisOf(timings, direction) {
  const rows = [];
  const rowsOf = new Map();
  const courses = [...grouped(timings, (timing) => `${timing.direction}:${timing.stations}`).values()];
  const rank = ([timing]) => timing.stations.length + 1e4 * (timing.direction === direction);
  for (const alike of courses.toSorted((a, b) => rank(b) - rank(a))) {
    const isBack = alike[0].direction !== direction;
    const stations = isBack ? alike[0].stations.toReversed() : alike[0].stations;
    let next = 0;
    const found = stations.map((station) => {
      const known = rows.findIndex((row, index) => index >= next && row.station === station);
      if (known >= 0) next = known + 1;
      return rows[known];
    });
    const own = found.map((row, index) => {
      if (row) return row;
      const rejoins = found.slice(index).find(Boolean);
      const added = { station: stations[index] };
      rows.splice(rejoins ? rows.indexOf(rejoins) : rows.length, 0, added);
      return added;
    });
    for (const timing of alike) rowsOf.set(timing, isBack ? own.toReversed() : own);
  }
  return { rows, rowsOf };
}

// Rows lie apart as their stations do, but a branch's jump or a stop without a place does not distort the rest.
function placeRows(rows, bottom) {
  const stations = rows.map((row) => state.timetable.station.get(row.station));
  const apart = stations.slice(1).map((b, index) => {
    const a = stations[index];
    return a.lat === null || b.lat === null
      ? 0
      : Math.hypot(a.lat - b.lat, (a.lon - b.lon) * Math.cos((a.lat * Math.PI) / 180));
  });
  const usual = apart.toSorted((a, b) => a - b)[Math.floor(apart.length / 2)] || 1;
  let total = 0;
  const along = [0, ...apart].map((each, index) => {
    total += index && Math.min(Math.max(each || usual, usual / 3), 4 * usual);
    return total;
  });
  const y = scale([0, total], [TOP + 22, bottom - 26]);
  rows.forEach((row, index) => {
    Object.assign(row, { y: y(along[index]), name: stations[index].name });
  });
}

// Where names would overlap, terminals and then interchanges keep theirs.
function stationNames({ rows, rowsOf }, left, right) {
  const ends = new Set([...rowsOf.values()].flatMap((own) => [own[0], own.at(-1)]));
  const changing = new Set(
    state.timetable.connections.slice(0, 100).map((each) => state.timetable.stationWithId.get(each.station)?.station),
  );
  const rank = (row) => 2 * ends.has(row) + changing.has(row.station);
  const named = [];
  for (const row of rows.toSorted((a, b) => rank(b) - rank(a))) {
    if (named.every((other) => Math.abs(other.y - row.y) >= 14)) named.push(row);
  }
  return named.map((row) => [
    svg("path", { class: "grid", d: `M${left},${row.y}H${right}` }),
    label(left - 6, row.y + 4, "end", [shortened(row.name, Math.floor((left - 6) / 7.2)), svg("title", {}, row.name)]),
  ]);
}

function dragging(drawing, trip, secondsPerUnit) {
  return (down) => {
    if (down.button) return;
    const runs = movesWith(trip);
    const moving = [...drawing().querySelectorAll("[data-run]")].filter((each) =>
      runs.includes(Number(each.dataset.run)),
    );
    const unitsPerPixel = drawing().viewBox.baseVal.width / drawing().clientWidth;
    const listening = new AbortController();
    let seconds = 0;
    const follow = (event) => {
      const pixels = event.clientX - down.clientX;
      const wanted =
        Math.abs(pixels) < LEAST_DRAG_PX ? 0 : 60 * Math.round((pixels * unitsPerPixel * secondsPerUnit) / 60);
      if (wanted === seconds) return;
      seconds = wanted;
      for (const each of moving) each.setAttribute("transform", `translate(${seconds / secondsPerUnit})`);
      showPreview(runs, seconds);
    };
    const end = (isDropped) => {
      listening.abort();
      state.isDragging = false;
      showPreview(runs, 0);
      if (isDropped && seconds) move(runs, seconds);
      else for (const each of moving) each.removeAttribute("transform");
      choose({ trip: trip.run });
    };
    state.isDragging = true;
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
    if (neighbour) {
      document.getElementById(`trip-${neighbour.run}`).focus();
      choose({ trip: neighbour.run });
    } else if (minutes && state.is_live) {
      choose({ trip: trip.run });
      move(movesWith(trip), 60 * minutes * (event.shiftKey ? 5 : 1));
    } else if (event.key === "Enter" || event.key === " ") choose({ trip: trip.run });
    else return;
    event.preventDefault();
  };
}

// The layover after a trip: a dotted stretch until its vehicle leaves again.
function layover(trip, times, x, y, isDownwards) {
  const timetable = state.timetable;
  const next = timetable.trip.get(timetable.turn.get(`${timetable.day} ${trip.run}`)?.next);
  if (!next) return null;
  const [arrives, seconds] = [times.arrival(trip, -1), times.layover(trip, next)];
  const [start, end, level] = [x(arrives), x(arrives + seconds), y + (isDownwards ? 7 : -7)];
  return [
    svg(
      "path",
      { class: "layover", d: `M${start},${y}V${level}H${end}V${y}` },
      svg("title", {}, `Layover ${duration(seconds)}, then line ${next.timing.line}`),
    ),
    label(start, level + (isDownwards ? 12 : -3), "start", `${Math.floor(seconds / 60)}′`, { class: "small" }),
  ];
}

// `now` holds the changes in force, and `proposed` those with a proposal on top.
export function diagram({ trips, direction, from, to, width, now, proposed }) {
  const axis = axisOf(distinct(trips.map((trip) => trip.timing)), direction);
  const height = Math.min(Math.max(70 + 15 * axis.rows.length, 320), 600);
  const left = Math.min(Math.round(width * 0.3), 200);
  const x = scale([from, to], [left, width - 20]);
  placeRows(axis.rows, height);
  const shown = trips.filter((trip) => now.departure(trip, 0) <= to && now.arrival(trip, -1) >= from);
  const selected = shown.find((trip) => String(trip.run) === chosen().trip);
  const together = new Set(selected && state.is_live ? movesWith(selected) : []);
  const locked = new Set(state.locked);
  const course = (trip, times) =>
    path(
      axis.rowsOf.get(trip.timing).flatMap((row, at) => [
        [x(times.arrival(trip, at)), row.y],
        [x(times.departure(trip, at)), row.y],
      ]),
    );

  const drawn = shown.map((trip) => {
    const rows = axis.rowsOf.get(trip.timing);
    const faults = (state.faults ?? []).filter((fault) => fault.runs?.includes(trip.run));
    const kinds = [
      now.has(trip) && "changed",
      faults.length && "broken",
      locked.has(trip.run) && "locked",
      (trip === selected || together.has(trip.run)) && "selected",
    ];
    const words = [
      `${clock(now.departure(trip, 0))} to ${trip.timing.towards}`,
      trip.block && `block ${trip.block}`,
      ...kinds.slice(0, 3),
    ];
    const isDownwards = rows[0].y <= rows.at(-1).y;
    const faultMarks = [...grouped(faults, (fault) => Math.max(trip.timing.stations.indexOf(fault.station), 0))].map(
      ([at, own]) => {
        const across = Math.min(Math.max(x(now.departure(trip, at)), left + 8), width - 28);
        const side = across > (left + width) / 2 ? -1 : 1;
        return [
          svg("path", { class: "cross", d: `M${across - 5},${rows[at].y - 5}l10,10m0,-10l-10,10` }),
          own[0].runs.findLast((run) => shown.some((each) => each.run === run)) === trip.run &&
            label(
              across + 10 * side,
              rows[at].y + 15,
              side < 0 ? "end" : "start",
              distinct(own.map((fault) => fault.rule)).join(", "),
              { class: "halo rule" },
            ),
        ];
      },
    );
    return [
      now.has(trip) && svg("path", { class: "today", d: course(trip, TODAY) }),
      proposed &&
        course(trip, proposed) !== course(trip, now) &&
        svg("path", { class: "proposed", d: course(trip, proposed) }),
      svg(
        "g",
        {
          id: `trip-${trip.run}`,
          class: ["trip", ...kinds].filter(Boolean).join(" "),
          "data-run": trip.run,
          role: "button",
          tabindex: trip === (selected ?? shown[0]) ? 0 : -1,
          "aria-label": words.filter(Boolean).join(", "),
          onpointerdown:
            state.is_live && !trip.timing.is_foreign
              ? dragging(() => drawing, trip, 1 / (x(1) - x(0)))
              : () => choose({ trip: trip.run }),
          onkeydown: keys(trip, shown),
        },
        svg("title", {}, words.filter(Boolean).join(", ")),
        svg("path", { class: "grip", d: course(trip, now) }),
        svg("path", { class: "course", d: course(trip, now) }),
        now
          .holds(trip)
          .map(({ position }) =>
            svg("circle", { class: "hold", cx: x(now.departure(trip, position)), cy: rows[position].y, r: 4 }),
          ),
        locked.has(trip.run) &&
          svg("rect", { class: "lock", x: x(now.departure(trip, 0)) - 4, y: rows[0].y - 4, width: 8, height: 8 }),
        shown.length <= width / 22 && layover(trip, now, x, rows.at(-1).y, isDownwards),
        faultMarks,
      ),
    ];
  });
  const drawing = picture(
    "diagram",
    width,
    height,
    "Time and distance of the line's trips. The table below has the same times.",
    svg("clipPath", { id: "plot" }, svg("rect", { x: left, y: TOP, width: width - 20 - left, height: height - TOP })),
    timeGrid(x, from, to, TOP, height),
    stationNames(axis, left, width - 20),
    svg("g", { "clip-path": "url(#plot)" }, drawn),
  );
  drawing.classList.toggle("editable", Boolean(state.is_live));
  return drawing;
}
