// @ts-check
// One trip with all its times, and in the workbench the controls that change it.
import { inScope } from "views/logic/periods.js";
import { changeWords } from "views/logic/telling.js";
import { clock, counted, duration, number, secondsOf, secondsOfMinutes, secondsOfMove } from "views/logic/words.js";
import { button, controls, field, form, h, input, note, select, submit } from "views/parts/dom.js";
import { short, table, text } from "views/parts/table.js";
import { tripAddress, tripLink } from "views/parts/trips.js";
import { choose, chosen } from "views/session/address.js";
import { edit } from "views/session/server.js";
import { state, update } from "views/session/state.js";

const SCOPES = [
  ["", "This trip"],
  ["series", "Its hourly series"],
  ["stretch", "A stretch of the day"],
  ["line", "The whole line"],
];
const TIME_OR_MINUTES = "a time such as 08:05, or minutes such as +3";

// What someone typed, as seconds. If it cannot be read, the page says so, and the answer is null.
function understood(seconds, typed, wanted) {
  if (seconds === null) update({ error: `'${typed}' is not ${wanted}.` });
  return seconds;
}

export const typedTime = (typed) => understood(secondsOf(typed), typed, "a time such as 08:05");

export const typedMinutes = (typed) => understood(secondsOfMinutes(typed), typed, "a number of minutes");

function stretchOf(trip) {
  const hour = 3600 * Math.floor(state.service.start(trip) / 3600);
  const { since = clock(hour), until = clock(hour + 7200) } = chosen();
  return { since, until };
}

/**
 * The runs that an edit of this trip applies to.
 * @param {Trip} trip
 */
export function movesWith(trip) {
  const now = state.service;
  const { since, until } = stretchOf(trip);
  const others = now.running(trip.timing.line);
  const trips = inScope(
    trip,
    others,
    (each) => now.start(each),
    chosen().scope,
    secondsOf(since) ?? NaN,
    secondsOf(until) ?? NaN,
  );
  return trips.map((each) => each.run);
}

function editAll(action, runs, fields = {}) {
  if (runs.length) edit(action, { runs, ...fields });
  else update({ error: "No trip leaves in that stretch of the day." });
}

export const move = (runs, seconds) => seconds && editAll("move", runs, { seconds });

/** @param {Trip} trip */
export const cancelTrips = (trip, runs) => state.service.isCancelled(trip) || editAll("cancel", runs);

function scopeControls(trip) {
  const { since, until } = stretchOf(trip);
  const end = (id, title, value) =>
    input(title, id, {
      value,
      size: 5,
      "aria-invalid": secondsOf(value) === null && "true",
      onchange: (event) => choose({ since, until, [id]: event.target.value }),
    });
  const unread = [since, until].find((each) => secondsOf(each) === null);
  const isStretch = chosen().scope === "stretch";
  return controls(
    field(
      "Change",
      select("scope", SCOPES, chosen().scope ?? "", (scope) => choose({ scope, since: null, until: null })),
    ),
    isStretch && [end("since", "Leaving from", since), end("until", "Until before", until)],
    h(
      "b",
      { id: "in-scope", class: chosen().scope ? "chip warning" : "chip" },
      isStretch && unread ? `'${unread}' is not a time` : counted(movesWith(trip).length, "trip"),
    ),
  );
}

function moveForm(trip) {
  const typed = (fields, element) => {
    const time = fields["new-time"];
    const seconds = secondsOfMove(time, state.service.start(trip));
    if (understood(seconds, time, TIME_OR_MINUTES) === null) return;
    element.reset();
    move(movesWith(trip), seconds);
  };
  const step = (id, words, seconds) =>
    button(id, words, () => move(movesWith(trip), seconds), { "data-repeats": true });
  return form(
    "move",
    typed,
    input("Time, or minutes", "new-time", {
      size: 9,
      placeholder: `${clock(state.service.start(trip))} or +3`,
      required: true,
    }),
    submit("do-move", "Move"),
    step("minus", "−1 min", -60),
    step("plus", "+1 min", 60),
  );
}

// A form that stays folded until it is wanted.
const folded = (name, summary, submitted, ...children) =>
  h(
    "details",
    { id: `${name}-fold`, name: "editor" },
    h("summary", { id: `show-${name}` }, summary),
    form(name, submitted, children),
  );

/** @param {Trip} trip */
function copyForm(trip) {
  const copied = (fields) => {
    const start = state.service.start(trip);
    const seconds = secondsOfMove(fields["copy-time"], start);
    if (understood(seconds, fields["copy-time"], TIME_OR_MINUTES) === null) return;
    edit("add", { trip: trip.run, start: start + seconds }).then(() => {
      const added = [...state.service.added.values()].at(-1);
      if (added && !state.error) location.hash = tripAddress(added);
    });
  };
  return folded(
    "copy",
    "Add a copy of it",
    copied,
    input("Leaving at, or minutes later", "copy-time", { size: 9, placeholder: "+15", required: true }),
    submit("do-copy", "Add"),
  );
}

/** @type {(trip: Trip, id: string, places: number[], place?: number) => HTMLElement} */
const stopChoice = (trip, id, places, place) =>
  select(
    id,
    places.map((at) => [at, state.timetable.stopName(trip, at)]),
    place,
  );

/** @param {Trip} trip */
function holdForm(trip, places) {
  const held = (fields) => {
    const seconds = typedMinutes(fields["hold-minutes"]);
    if (seconds) editAll("hold", movesWith(trip), { seconds, trip: trip.run, position: Number(fields["hold-stop"]) });
  };
  return folded(
    "hold",
    "Hold it at a stop",
    held,
    field("At", stopChoice(trip, "hold-stop", places)),
    input("Minutes", "hold-minutes", { size: 3, value: 1, required: true }),
    submit("do-hold", "Hold"),
  );
}

/** @param {Trip} trip */
function runningTimeForm(trip, places) {
  const now = state.service;
  const ends = (fields) => [Number(fields["run-from"]), Number(fields["run-to"])];
  const takes = (section) => now.arrival(trip, section[1]) - now.departure(trip, section[0]);
  const retimed = (fields) => {
    const [first, last] = ends(fields);
    const seconds = typedMinutes(fields["run-minutes"]);
    if (seconds !== null) editAll("running_time", movesWith(trip), { trip: trip.run, first, last, seconds });
  };
  const element = folded(
    "run",
    "Change a running time",
    retimed,
    field("From", stopChoice(trip, "run-from", places.slice(0, -1))),
    field("To", stopChoice(trip, "run-to", places.slice(1), places.at(-1))),
    input("Minutes", "run-minutes", {
      size: 4,
      value: number(takes([0, -1]) / 60, takes([0, -1]) % 60 ? 1 : 0),
      required: true,
    }),
    submit("do-run", "Set"),
  );
  // Another section starts from the time that it takes now.
  element.addEventListener("change", (event) => {
    const own = element.querySelector("form");
    const seconds = takes(ends(Object.fromEntries(new FormData(own))));
    if (event.target !== own["run-minutes"]) own["run-minutes"].value = Math.max(Math.round(seconds / 6) / 10, 0);
  });
  return element;
}

/** @param {Trip} trip */
function editing(trip) {
  const { stations, kinds, is_foreign } = trip.timing;
  if (is_foreign) return note("It is another operator's, so it never changes.");
  if (state.service.isCancelled(trip))
    return [note("Undo brings it back, and so does a copy at the same time."), copyForm(trip)];
  const isLocked = state.locked.includes(trip.run);
  const published = [...stations.keys()].filter((at) => kinds[at]);
  return [
    scopeControls(trip),
    moveForm(trip),
    controls(
      button("cancel-trip", "Cancel it", () => cancelTrips(trip, movesWith(trip))),
      button("lock", isLocked ? "Unlock" : "Lock", () => editAll(isLocked ? "unlock" : "lock", movesWith(trip))),
    ),
    copyForm(trip),
    runningTimeForm(trip, published),
    published.length > 2 && holdForm(trip, published.slice(1, -1)),
  ];
}

/**
 * @param {Trip} trip
 * @param {Service} proposed
 */
export function tripPanel(trip, proposed) {
  const { service: now, timetable } = state;
  const { stations, kinds } = trip.timing;
  const turn = now.turn(trip);
  const change = changeWords(now, trip);
  const timeAt = (service) => (at) => {
    const arrives = service.arrival(trip, at);
    const leaves = service.departure(trip, at);
    return (kinds[at] ? "" : "~") + (arrives === leaves ? clock(leaves) : `${clock(arrives)}–${clock(leaves)}`);
  };
  const columns = [
    text("Stop", (at) => timetable.stopName(trip, at)),
    !trip.isAdded && short("Today", timeAt(timetable.today)),
    (now.isMoved(trip) || trip.isAdded === true) && short("New", timeAt(now)),
    Boolean(proposed?.isMoved(trip)) && changeWords(proposed, trip) !== change && short("Proposed", timeAt(proposed)),
  ];
  return h(
    "div",
    { id: "trip", class: "panel", role: "group", "aria-labelledby": "trip-name" },
    h("h3", { id: "trip-name", title: trip.id }, `The ${clock(now.start(trip))} to ${trip.timing.towards}`),
    change && h("p", {}, h("b", { class: "chip edited" }, change)),
    turn &&
      note(
        `After a layover of ${duration(turn.layover)}, its vehicle ${turn.isInferred ? "probably " : ""}works `,
        tripLink(turn.next.run, `the ${clock(now.start(turn.next))} of line ${turn.next.timing.line}`),
        ".",
      ),
    state.is_live && editing(trip),
    table("trip-calls", columns, [...stations.keys()], { most: Infinity }),
    kinds.includes(0) && note("~ The feed gives no time there, so it is estimated."),
  );
}
