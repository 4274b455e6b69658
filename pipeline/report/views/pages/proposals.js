// @ts-check
// Proposals with their reasons. A report has them ticked for `export`, and the workbench takes them into the draft.
import { changeWords } from "views/logic/telling.js";
import { Service } from "views/logic/timetable.js";
import { clock, counted, number, signed, sum } from "views/logic/words.js";
import { curve } from "views/parts/charts.js";
import {
  button,
  controls,
  field,
  form,
  h,
  link,
  note,
  pair,
  section,
  select,
  submit,
  title,
  titled,
} from "views/parts/dom.js";
import { short, table, text } from "views/parts/table.js";
import { badge, tripAddress } from "views/parts/trips.js";
import { addressFor, choose, chosen } from "views/session/address.js";
import { ask, edit } from "views/session/server.js";
import { isTaken, runningTimes, state } from "views/session/state.js";

const proposals = () => (state.is_live ? state.answers.proposals?.proposals : state.proposals) ?? [];
const gainOf = (row) => row.saved_s ?? -row.expected_cost_change;
const unit = () => (proposals()[0].saved_s === null ? "weighted minutes" : "weighted s a rider");
const gainWords = (gain) => `${number(gain, Math.abs(gain) < 100 ? 2 : 0)} ${unit()}`;
const nameOf = (row) => `${row.way ? "Way" : "Proposal"} ${row.proposal}`;
const listed = (name) => (chosen()[name] ?? "").split(",").map(Number);
const ticked = () => proposals().filter((row) => listed("ticks").includes(row.proposal));
const tripsOf = (row) =>
  new Service(state.timetable, row)
    .editedRuns()
    .map((run) => state.timetable.trip.get(run))
    .filter(Boolean)
    .toSorted((a, b) => a.start - b.start);

function toggle(name, value) {
  const others = listed(name).filter((each) => each && each !== value);
  choose({ [name]: (listed(name).includes(value) ? others : [...others, value]).toSorted((a, b) => a - b).join() });
}

// The one that the address names, for the diagram.
export function proposalInView() {
  const retimed = runningTimes()?.proposals.find((row) => String(row.proposal) === chosen().retimed);
  if (retimed)
    return { ...retimed, isRetiming: true, isPending: !state.running_times_taken.includes(retimed.proposal) };
  const row = proposals().find((each) => String(each.proposal) === chosen().proposal);
  return row && { ...row, isPending: Boolean(state.is_live) && !isTaken(row) };
}

export function diagramAddress(row, key = "proposal") {
  const trips = tripsOf(row);
  const { station, time_s } = row.focus ?? {};
  const distance = (trip) =>
    trip.timing.stations.includes(station)
      ? Math.abs(state.timetable.today.arrival(trip, trip.timing.stations.indexOf(station)) - time_s)
      : Infinity;
  const trip = trips.reduce((best, each) => (distance(each) < distance(best) ? each : best), trips[0]);
  return trip && tripAddress(trip, { [key]: row.proposal });
}

export function takeRunningTimes(row) {
  const taken = state.running_times_taken;
  const isIn = taken.includes(row.proposal);
  const wanted = isIn ? taken.filter((each) => each !== row.proposal) : [...taken, row.proposal];
  return button(
    `retime-${row.proposal}`,
    isIn ? "✓ Taken; leave it" : "Take it",
    () => edit("running_times", { proposals: wanted }),
    { class: !isIn && "primary" },
  );
}

function takeButton(row) {
  if (isTaken(row)) return h("b", { class: "gain" }, "✓ Taken");
  if (state.answers.proposals.are_alternatives && proposals().some(isTaken))
    return h("span", {}, "Another way is taken.");
  return button(`take-${row.proposal}`, "Take it", () => edit("take", { source: row.source, changes: row.changes }), {
    class: "primary",
  });
}

export function proposalBanner(row) {
  return h(
    "div",
    { class: "banner" },
    h("p", {}, h("b", {}, `${nameOf(row)}. `), row.sentence),
    controls(
      state.is_live && (row.isRetiming ? takeRunningTimes(row) : takeButton(row)),
      link(row.isRetiming ? "running-times" : "proposals", {}, "Back to the list"),
      (row.lines ?? []).length > 1 &&
        row.lines.map((line) =>
          link("line", { line, proposal: row.proposal, hour: chosen().hour, direction: "both" }, `Line ${line}`),
        ),
    ),
  );
}

function tripList(row) {
  const earlier = state.is_live && !isTaken(row) ? [state] : [];
  const before = new Service(state.timetable, ...earlier);
  const after = new Service(state.timetable, ...earlier, row);
  const own = new Service(state.timetable, row);
  const ends = (times) => (trip) => `${clock(times.departure(trip, 0))}–${clock(times.arrival(trip, -1))}`;
  const columns = [
    short("Line", (trip) => h("a", { href: tripAddress(trip, { proposal: row.proposal }) }, badge(trip.timing.line))),
    text("Towards", (trip) => trip.timing.towards),
    short("Before", ends(before)),
    short("After", ends(after)),
    text("Change", (trip) => changeWords(own, trip)),
  ];
  const trips = tripsOf(row);
  const others = own.editedRuns().length - trips.length;
  return [
    table(`trips-of-${row.proposal}`, columns, trips, { most: Infinity }),
    others > 0 && note(`${counted(others, "trip")} of other dates move with these. The workbook lists them.`),
  ];
}

function card(row) {
  const hours = [
    ["Vehicles", row.vehicle_hours_change],
    ["Drivers", row.driver_hours_change],
  ]
    .filter(([, change]) => typeof change === "number")
    .map(([who, change]) => ` ${who}: ${signed(60 * change)} min in all.`);
  const onTheClock = typeof row.clock_saved_s === "number" ? `${number(row.clock_saved_s, 2)} s on the clock, ` : "";
  const heading = `${nameOf(row)}: ${onTheClock}${gainWords(gainOf(row))}; ${counted(row.runs, "trip")}`;
  const tick = {
    type: "checkbox",
    id: `tick-${row.proposal}`,
    autocomplete: "off",
    checked: listed("ticks").includes(row.proposal),
    onchange: () => toggle("ticks", row.proposal),
  };
  const station = state.timetable.station.get(row.focus?.station);
  const isOpen = listed("open").includes(row.proposal);
  const inDiagram = diagramAddress(row);
  return h(
    "article",
    { id: `proposal-${row.proposal}` },
    h("h3", {}, state.export ? h("label", {}, h("input", tick), heading) : heading),
    (row.connections ?? []).slice(0, 3).map((each) => h("p", {}, each.sentence)),
    h("p", {}, row.sentence),
    titled([
      ["When", row.focus?.busiest_hour],
      ["Who loses", row.who_loses],
      ["To operate", row.layovers && [row.layovers, hours]],
      ["Assumes", row.assumes],
    ]),
    controls(
      state.is_live && [
        takeButton(row),
        !isTaken(row) && button(`leave-${row.proposal}`, "Leave it", () => toggle("left", row.proposal)),
      ],
      button(`open-${row.proposal}`, isOpen ? "Hide its trips" : "List its trips", () => toggle("open", row.proposal), {
        "aria-expanded": String(isOpen),
      }),
      inDiagram && h("a", { href: inDiagram }, "In the diagram"),
      station &&
        link("station", { station: station.id, hour: Math.floor(row.focus.time_s / 3600) }, `At ${station.name}`),
    ),
    isOpen && tripList(row),
  );
}

function copyButton(command) {
  const copy = async (event) => {
    getSelection().selectAllChildren(document.getElementById("command"));
    const isCopied = await navigator.clipboard?.writeText(command).then(
      () => true,
      () => false,
    );
    event.target.textContent = isCopied ? "✓ Copied" : "Selected: now press Ctrl+C";
  };
  return button("copy", "Copy", copy);
}

// Only a choice that has passed the guard is offered as it stands.
function exporting() {
  const key = ticked()
    .map((row) => row.proposal)
    .join();
  if (!key) return note("Tick a proposal to see its command.");
  const { start, end, tested } = state.export;
  const command = `${start} --only ${key} ${end}`;
  const shown = [h("pre", { id: "command", tabindex: 0 }, command), controls(copyButton(command))];
  if (tested[key] === "") return shown;
  const mine = key.split(",");
  const differences = (other) => 2 * new Set([...mine, ...other]).size - mine.length - other.length;
  const passed = Object.keys(tested).filter((other) => !tested[other]);
  const [nearest] = passed.toSorted((a, b) => differences(a.split(",")) - differences(b.split(",")));
  return [
    h(
      "p",
      { id: "verdict" },
      key in tested
        ? h("b", { class: "loss" }, `✕ These cannot be adopted without others: ${tested[key]}.`)
        : "These keep every operating rule, but this report has not routed the riders for just this choice. `export` does that, and refuses the choice if they would be worse off.",
    ),
    controls(
      button("nearest", `Tick the nearest choice that has passed: ${nearest.replaceAll(",", ", ")}`, () =>
        choose({ ticks: nearest }),
      ),
    ),
    !(key in tested) && h("details", {}, h("summary", {}, "Have export test this choice"), shown),
  ];
}

function adopting() {
  const total = (rows) => [sum(rows, (row) => row.runs), sum(rows, gainOf)];
  const order = proposals().toSorted((a, b) => gainOf(b) / b.runs - gainOf(a) / a.runs);
  const [runs, gain] = total(ticked());
  return h(
    "div",
    { class: "sticky" },
    section(
      "adopting",
      "Adopt some",
      h(
        "p",
        { id: "total", "aria-live": "polite" },
        `${ticked().length} ticked: ${counted(runs, "trip")} to move, for about ${gainWords(gain)}.`,
      ),
      exporting(),
      curve(
        "curve",
        `The gain in ${unit()}, taking the best first`,
        "Trips moved",
        [[0, 0], ...order.map((_, index) => total(order.slice(0, index + 1)))],
        [{ point: [runs, gain], name: "Ticked" }],
      ),
    ),
  );
}

function asking() {
  const timetable = state.timetable;
  const lines = timetable.lines().map((line) => [line, line]);
  const lineOf = (id) => /** @type {HTMLSelectElement} */ (document.getElementById(id)).value;
  const forLine = () =>
    ask(
      "Looking for proposals",
      "proposals",
      { line: lineOf("ask-line"), about: lineOf("ask-line") ? `line ${lineOf("ask-line")}` : "the network" },
      () => choose({ left: null }),
    );
  const forConnection = ({ at, period }) => {
    const [from, to] = ["ask-from", "ask-to"].map(lineOf);
    ask(
      "Looking for ways to mend it",
      "connection",
      { at, from, to, period, date: timetable.date, about: `${from} to ${to} at ${at}` },
      () => choose({ left: null }),
    );
  };
  return [
    form(
      "ask",
      forLine,
      field("For", select("ask-line", [["", "The whole network"], ...lines.map(([line]) => [line, `Line ${line}`])])),
      submit("propose", "Ask for proposals", { class: "primary" }),
    ),
    form(
      "ask-connection",
      forConnection,
      field("Or one connection, at", h("input", { id: "ask-at", name: "at", required: true, placeholder: "Stop" })),
      field("From", select("ask-from", lines)),
      field("To", select("ask-to", lines)),
      field("Arriving", h("input", { id: "ask-period", name: "period", size: 11, placeholder: "07:00-09:00" })),
      submit("connect", "Ask for ways"),
    ),
    note("Trips that you have edited or locked stay as they are."),
  ];
}

export function proposalsView() {
  const answer = state.answers?.proposals;
  const left = proposals().filter((row) => listed("left").includes(row.proposal));
  const cards = h(
    "div",
    { id: "proposals" },
    proposals()
      .filter((row) => !left.includes(row))
      .map(card),
    left.length > 0 &&
      note(
        `Left: ${left.map((row) => row.proposal).join(", ")}. `,
        h("a", { href: addressFor("proposals") }, "Show them again"),
      ),
  );
  if (!state.is_live) return [title("Proposals"), pair(cards, state.export && adopting())];
  return [
    title("Proposals"),
    asking(),
    answer &&
      section(
        "answer",
        `For ${answer.about}`,
        proposals().length
          ? note(
              "Each gain is for that one alone, on the draft as it was when you asked. To change one, take it and then edit its trips.",
            )
          : h("p", {}, answer.none),
        cards,
      ),
  ];
}
