// @ts-check
// A proposal with its reason. A report has it ticked for `export`, and the workbench takes it into the draft.
import { changeWords, isOfService, proposalFigures } from "views/logic/telling.js";
import { Service } from "views/logic/timetable.js";
import { clock, counted, signed } from "views/logic/words.js";
import { button, controls, h, headingRow, link, note, tiles, titled } from "views/parts/dom.js";
import { short, table, text } from "views/parts/table.js";
import { badge, tripAddress } from "views/parts/trips.js";
import { choose, chosen, listedIn, toggle } from "views/session/address.js";
import { edit, tryOut } from "views/session/server.js";
import { isTaken, state } from "views/session/state.js";

// By the question that they answer: the view that lists them.
const VIEWS = {
  proposals: "proposals",
  connection: "proposals",
  vehicles: "vehicles",
  budget: "budget",
  running_times: "running-times",
};

/** @param {Proposal} row */
const keyOf = (row) => row.source ?? String(row.proposal);

/** @param {Proposal} row */
const nameOf = (row) => `${row.way ? "Way" : "Proposal"} ${row.proposal}`;

/** @param {Proposal} row */
const isPending = (row) => Boolean(state.is_live) && !isTaken(row);

// The proposal that the address names, with the service that it would give if it is not taken yet.
export function proposalInView() {
  const lists = state.is_live ? state.answers : { proposals: { proposals: state.proposals ?? [] } };
  for (const [question, view] of Object.entries(VIEWS)) {
    const answer = lists[question];
    const row = answer?.proposals.find((each) => keyOf(each) === chosen().proposal);
    if (row) return { row, answer, view, proposed: isPending(row) ? new Service(state.timetable, state, row) : null };
  }
  return null;
}

/** @param {Proposal} row */
function tripsOf(row) {
  const own = new Service(state.timetable, row);
  const trips = own
    .editedRuns()
    .map((run) => own.trip(run))
    .filter(Boolean);
  return { own, trips: trips.toSorted((a, b) => own.start(a) - own.start(b)) };
}

/** @param {Proposal} row */
export function diagramAddress(row) {
  const { own, trips } = tripsOf(row);
  const { station, time_s } = row.focus ?? {};
  const distance = (trip) =>
    trip.timing.stations.includes(station)
      ? Math.abs(own.arrival(trip, trip.timing.stations.indexOf(station)) - time_s)
      : Infinity;
  const trip = trips.reduce((best, each) => (distance(each) < distance(best) ? each : best), trips[0]);
  return trip && tripAddress(trip, { proposal: keyOf(row), ...(trip.isAdded && { trip: null }) }, own);
}

/** @type {(answer: Offer, rows: Proposal[]) => [action: string, fields: object]} */
const taking = ({ question }, rows) =>
  question === "running_times"
    ? [
        question,
        { proposals: [...state.answers.running_times.proposals.filter(isTaken), ...rows].map((row) => row.proposal) },
      ]
    : ["take", { sources: rows.map((row) => row.source) }];

/**
 * One whose answer is out of date is scored again before it is taken.
 * @type {(row: Proposal, answer: Offer) => HTMLElement}
 */
export function takeButton(row, answer) {
  const [action, fields] = taking(answer, [row]);
  if (isTaken(row)) return h("b", { class: "gain" }, "✓ Taken");
  if (answer.are_alternatives && answer.proposals.some(isTaken)) return h("span", {}, "Another way is taken.");
  if (answer.is_current)
    return button(`take-${row.source}`, "Take it", () => edit(action, fields), { class: "primary take" });
  return button(
    `take-${row.source}`,
    "Score it again",
    () => tryOut({ title: nameOf(row), action, fields, isOffered: true }),
    { class: "take" },
  );
}

/** @param {ReturnType<typeof proposalInView>} shown */
export function proposalBanner({ row, answer, view }) {
  const lines = row.lines?.length > 1 ? row.lines : [];
  return h(
    "div",
    { id: "banner", class: "banner" },
    h("p", {}, h("b", {}, `${nameOf(row)}. `), isOfService(row) ? row.reason : row.sentence),
    controls(
      state.is_live && takeButton(row, answer),
      link(view, {}, "Back to the list"),
      lines.map((line) =>
        link("line", { line, proposal: keyOf(row), hour: chosen().hour, direction: "both" }, `Line ${line}`),
      ),
    ),
  );
}

/** @param {Proposal} row */
function tripList(row) {
  const { own, trips } = tripsOf(row);
  const earlier = isPending(row) ? [state] : [];
  const before = new Service(state.timetable, ...earlier);
  const after = new Service(state.timetable, ...earlier, row);
  const ends = (service, trip) => `${clock(service.start(trip))}–${clock(service.end(trip))}`;
  const others = own.editedRuns().length - trips.length;
  return [
    table(
      `trips-of-${keyOf(row)}`,
      [
        text("Line", (trip) =>
          h(
            "a",
            { href: tripAddress(trip, { proposal: keyOf(row) }, after) },
            badge(trip.timing.line),
            ` to ${trip.timing.towards}`,
          ),
        ),
        short("Before", (trip) => !trip.isAdded && ends(before, trip)),
        short("After", (trip) => !after.isCancelled(trip) && ends(after, trip)),
        text("Change", (trip) => changeWords(own, trip)),
      ],
      trips,
      { most: Infinity },
    ),
    others > 0 && note(`${counted(others, "trip")} of other dates change with these. The workbook lists them.`),
  ];
}

/** @type {(row: Proposal, answer?: Offer) => HTMLElement} */
export function card(row, answer) {
  const key = keyOf(row);
  const hours = [
    ["Vehicles", row.vehicle_hours_change],
    ["Drivers", row.driver_hours_change],
  ]
    .filter(([, change]) => change)
    .map(([who, change]) => ` ${who}: ${signed(60 * Number(change))} min in all.`);
  const heading = isOfService(row)
    ? `${row.proposal}. ${row.reason}`
    : [nameOf(row), " ", (row.lines ?? []).slice(0, 6).map((line) => [badge(line), " "])];
  const tick = {
    type: "checkbox",
    id: `tick-${key}`,
    autocomplete: "off",
    checked: listedIn("ticks").includes(key),
    onchange: () => toggle("ticks", key),
  };
  const station = state.timetable.station.get(row.focus?.station);
  const isOpen = listedIn("open").includes(key);
  const inDiagram = diagramAddress(row);
  const isOutOfDate = isPending(row) && !answer.is_current;
  return h(
    "article",
    { id: `proposal-${key}`, class: state.is_live && isTaken(row) && "taken" },
    h("h3", {}, state.export ? h("label", {}, h("input", tick), heading) : heading),
    isOutOfDate ? h("p", {}, h("span", { class: "chip warning" }, "Out of date")) : tiles(proposalFigures(row)),
    (row.connections ?? []).slice(0, 3).map((each) => h("p", {}, each.sentence)),
    !isOfService(row) && h("p", {}, row.sentence),
    titled([
      ["When", row.focus?.busiest_hour],
      ["Who loses", row.who_loses],
      ["To operate", row.layovers && [row.layovers, hours]],
      ["Assumes", row.assumes],
    ]),
    controls(
      state.is_live && [
        takeButton(row, answer),
        !isTaken(row) && button(`leave-${key}`, "Leave it", () => toggle("left", key), { class: "leave" }),
      ],
      button(`open-${key}`, isOpen ? "Hide its trips" : "List its trips", () => toggle("open", key), {
        class: "quiet",
        "aria-expanded": String(isOpen),
      }),
      inDiagram && h("a", { href: inDiagram }, "In the diagram"),
      station &&
        link("station", { station: station.id, hour: Math.floor(row.focus.time_s / 3600) }, `At ${station.name}`),
    ),
    isOpen && tripList(row),
  );
}

/** @param {Offer} answer */
export function takeAllButton(id, answer, words = "Take them all") {
  const rows = answer.proposals.filter((row) => isPending(row) && !listedIn("left").includes(keyOf(row)));
  const [action, fields] = taking(answer, rows);
  const tried = () => tryOut({ title: counted(rows.length, "proposal"), action, fields, isOffered: true });
  return (
    rows.length > 1 &&
    !answer.are_alternatives &&
    button(id, words, answer.is_current ? () => edit(action, fields) : tried)
  );
}

/** @param {Offer} answer */
export function answerSection(answer) {
  if (!answer) return null;
  const left = answer.proposals.filter((row) => listedIn("left").includes(keyOf(row)));
  const id = `answer-${answer.question}`;
  return h(
    "div",
    { id, class: "answer" },
    headingRow(answer.about, takeAllButton(`take-all-${answer.question}`, answer)),
    !answer.proposals.length && h("p", {}, answer.none),
    !answer.is_current &&
      h(
        "p",
        { class: "notice" },
        "Out of date: the draft has changed since you asked. Score a proposal again before you take it, or ask again.",
      ),
    answer.proposals.filter((row) => !left.includes(row)).map((row) => card(row, answer)),
    left.length > 0 &&
      note(
        `Left: ${left.map((row) => row.proposal).join(", ")}. `,
        button(`${id}-again`, "Show them again", () => choose({ left: null }), { class: "quiet" }),
      ),
  );
}
