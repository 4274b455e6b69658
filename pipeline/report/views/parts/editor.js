// @ts-check
// One trip with all its times, and in the workbench the controls that change it.
import { inScope } from "views/logic/periods.js";
import { changeWords } from "views/logic/telling.js";
import { clock, counted, duration, secondsOf, secondsOfMinutes, secondsOfMove } from "views/logic/words.js";
import { button, controls, field, form, h, input, note, select, submit } from "views/parts/dom.js";
import { short, table, text } from "views/parts/table.js";
import { tripLink } from "views/parts/trips.js";
import { choose, chosen } from "views/session/address.js";
import { edit } from "views/session/server.js";
import { state, update } from "views/session/state.js";

const SCOPES = [
  ["", "This trip"],
  ["series", "Its hourly series"],
  ["stretch", "A stretch of the day"],
  ["line", "The whole line"],
];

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
  const others = now.trips(trip.timing.line).filter((other) => now.isCancelled(other) === now.isCancelled(trip));
  const trips = inScope(
    trip,
    others,
    (each) => now.start(each),
    chosen().scope,
    secondsOf(since) ?? NaN,
    secondsOf(until) ?? NaN,
  );
  return trips.map((each) => each.run).toSorted((a, b) => Number(b === trip.run) - Number(a === trip.run));
}

function editAll(action, runs, fields = {}) {
  if (runs.length) edit(action, { runs, ...fields });
  else update({ error: "No trip leaves in that stretch of the day." });
}

export const move = (runs, seconds) => seconds && editAll("move", runs, { seconds });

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
    if (understood(seconds, time, "a time such as 08:05, or minutes such as +3") === null) return;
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

/** @param {Trip} trip */
function holdForm(trip) {
  const { stations, kinds, is_frequency } = trip.timing;
  const places = [...stations.keys()].filter((at) => kinds[at] && at > 0 && at < stations.length - 1);
  const held = (fields) => {
    const seconds = typedMinutes(fields["hold-minutes"]);
    if (seconds) editAll("hold", movesWith(trip), { seconds, trip: trip.run, position: Number(fields["hold-stop"]) });
  };
  if (!places.length || is_frequency) return null;
  return h(
    "details",
    { id: "holding" },
    h("summary", { id: "show-hold" }, "Hold at a stop"),
    form(
      "hold",
      held,
      field(
        "At",
        select(
          "hold-stop",
          places.map((at) => [at, state.timetable.stopName(trip, at)]),
        ),
      ),
      input("Minutes", "hold-minutes", { size: 3, value: 1, required: true }),
      submit("do-hold", "Hold"),
    ),
  );
}

/** @param {Trip} trip */
function editing(trip) {
  if (trip.timing.is_foreign) return note("It is another operator's, so it never changes.");
  const isLocked = state.locked.includes(trip.run);
  return [
    scopeControls(trip),
    moveForm(trip),
    controls(
      button("lock", isLocked ? "Unlock" : "Lock", () => editAll(isLocked ? "unlock" : "lock", movesWith(trip))),
    ),
    holdForm(trip),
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
