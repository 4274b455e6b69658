// One trip with all its times, and in the workbench the controls that move, hold and lock it.
import { choose, chosen } from "views/address.js";
import { button, controls, field, form, h, note, select } from "views/dom.js";
import { effectWords, faultList } from "views/effect.js";
import { edit, preview } from "views/server.js";
import { changes, state, update } from "views/state.js";
import { tripLink } from "views/station.js";
import { short, table, text } from "views/table.js";
import { TODAY } from "views/timetable.js";
import { clock, counted, duration, movedBy, secondsOf, secondsOfMinutes } from "views/words.js";

const SCOPES = [
  ["", "This trip"],
  ["series", "Its hourly series"],
  ["stretch", "A stretch of the day"],
  ["line", "The whole line"],
];

const stretchOf = (trip) => [
  secondsOf(chosen().since ?? "") ?? trip.start,
  secondsOf(chosen().until ?? "") ?? trip.start + 7200,
];

// The runs that an edit of this trip applies to, itself first. They are chosen by today's times.
export function movesWith(trip) {
  const { line, direction, stations } = trip.timing;
  const [since, until] = stretchOf(trip);
  const belongs = {
    series: (other) => (other.start - trip.start) % 3600 === 0 && String(other.timing.stations) === String(stations),
    stretch: (other) => other.timing.direction === direction && other.start >= since && other.start <= until,
    line: () => true,
  }[chosen().scope];
  const others = belongs
    ? state.timetable.tripsToday().filter((other) => other !== trip && other.timing.line === line && belongs(other))
    : [];
  return [trip, ...others].map((each) => each.run);
}

export const move = (runs, seconds) => seconds && edit("move", { runs, seconds });

let wanted = null;
let isAsking = false;

// While a trip is dragged, only the latest place that it has reached is asked about.
export async function showPreview(runs, seconds) {
  const box = document.getElementById("preview");
  const heading = h("b", {}, `${counted(runs.length, "trip")} ${movedBy(seconds)}`);
  wanted = seconds ? { runs, seconds, heading } : null;
  box.replaceChildren(...(seconds ? [heading] : []));
  while (wanted && !wanted.isAnswered && !isAsking) {
    const asked = wanted;
    isAsking = true;
    const answer = await preview(asked.runs, asked.seconds).then(
      (found) => h("div", {}, effectWords(found.effect), faultList(found.faults, 2)),
      (error) => h("p", { class: "loss" }, error.message),
    );
    isAsking = false;
    asked.isAnswered = true;
    if (asked === wanted) box.replaceChildren(asked.heading, answer);
  }
}

function editing(trip, now) {
  const runs = movesWith(trip);
  const isLocked = state.locked.includes(trip.run);
  const typed = ({ time }) => {
    document.getElementById("move").reset();
    const at = /^[-+−]/.test(time.trim()) ? null : secondsOf(time);
    const seconds = at === null ? secondsOfMinutes(time) : at - now.departure(trip, 0);
    if (seconds === null) update({ error: `'${time}' is neither a time such as 08:05 nor minutes such as +3.` });
    else move(runs, seconds - 86400 * Math.round(seconds / 86400));
  };
  const held = ({ minutes }) => {
    const seconds = secondsOfMinutes(minutes);
    if (seconds) edit("hold", { runs, seconds, position: Number(document.getElementById("hold-stop").value) });
    else update({ error: `'${minutes}' is not a number of minutes to hold.` });
  };
  const { stations, kinds, is_frequency } = trip.timing;
  const places = stations
    .map((station, at) => [at, state.timetable.station.get(station).name])
    .filter(([at]) => kinds[at] && at > 0 && at < stations.length - 1);
  const end = (name, title, time) =>
    field(
      title,
      h("input", {
        id: name,
        value: clock(time),
        size: 6,
        onchange: (event) => choose({ [name]: event.target.value }),
      }),
    );
  return [
    controls(
      field(
        "Edit",
        select("scope", SCOPES, chosen().scope ?? "", (scope) => choose({ scope })),
      ),
      chosen().scope === "stretch" && [
        end("since", "Starting from", stretchOf(trip)[0]),
        end("until", "To", stretchOf(trip)[1]),
      ],
      h("span", { id: "in-scope", class: "note" }, counted(runs.length, "trip")),
    ),
    controls(
      button("minus", "−1 min", () => move(runs, -60)),
      button("plus", "+1 min", () => move(runs, 60)),
      button("lock", isLocked ? "Unlock" : "Lock", () => edit(isLocked ? "unlock" : "lock", { runs })),
    ),
    form(
      "move",
      typed,
      field(
        "New departure, or minutes",
        h("input", {
          id: "new-time",
          name: "time",
          size: 10,
          placeholder: `${clock(now.departure(trip, 0))} or +3`,
          required: true,
        }),
      ),
      h("button", { id: "do-move" }, "Move"),
    ),
    places.length > 0 &&
      !is_frequency &&
      form(
        "hold",
        held,
        field("Hold at", select("hold-stop", places)),
        field("Minutes", h("input", { id: "hold-minutes", name: "minutes", size: 3, value: 1, required: true })),
        h("button", { id: "do-hold" }, "Hold"),
      ),
  ];
}

export function changeWords(trip, now) {
  const shift = now.later(trip, 0);
  const holds = now.holds(trip);
  const running = now.later(trip, Infinity) - shift - holds.reduce((total, hold) => total + hold.seconds, 0);
  return [
    shift && movedBy(shift),
    ...holds.map((hold) => `held ${duration(hold.seconds)} at ${state.timetable.station.get(hold.station).name}`),
    running && `running time ${duration(Math.abs(running))} ${running > 0 ? "longer" : "shorter"}`,
  ]
    .filter(Boolean)
    .join("; ");
}

export function tripPanel(trip, proposed) {
  const timetable = state.timetable;
  const now = changes();
  const { stations, kinds, is_foreign } = trip.timing;
  const turn = timetable.turn.get(`${timetable.day} ${trip.run}`);
  const next = timetable.trip.get(turn?.next);
  const timeAt = (times) => (at) => {
    const [arrives, leaves] = [times.arrival(trip, at), times.departure(trip, at)];
    return (kinds[at] ? "" : "~") + (arrives === leaves ? clock(leaves) : `${clock(arrives)}–${clock(leaves)}`);
  };
  const columns = [
    text("Stop", (at) => timetable.station.get(stations[at]).name),
    short("Today", timeAt(TODAY)),
    now.has(trip) && short("New", timeAt(now)),
    proposed?.has(trip) && short("Proposed", timeAt(proposed)),
  ];
  return h(
    "aside",
    { id: "trip", "aria-label": "The chosen trip" },
    h("h2", {}, `The ${clock(now.departure(trip, 0))} to ${trip.timing.towards}`),
    note(
      `Trip ${trip.id}${trip.block ? `, block ${trip.block}` : ""}. `,
      now.has(trip) && h("b", {}, `Changed: ${changeWords(trip, now)}. `),
      next && [
        `After a layover of ${duration(now.layover(trip, next))}, its vehicle ${turn.isInferred ? "probably " : ""}works `,
        tripLink(next.run, next.start, `the ${clock(now.departure(next, 0))} of line ${next.timing.line}`),
        ".",
      ],
    ),
    state.is_live && (is_foreign ? note("It is another operator's, so it never moves.") : editing(trip, now)),
    table("trip-calls", columns.filter(Boolean), [...stations.keys()], { most: Infinity }),
    kinds.includes(0) && note("~ The feed gives no time there, so it is estimated."),
  );
}
