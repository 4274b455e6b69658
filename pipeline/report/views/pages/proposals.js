// @ts-check
// Proposals for better times. The workbench asks for them, and a report gives the command that adopts those ticked.
import { counted, distinct, inNaturalOrder, number, sum } from "views/logic/words.js";
import { answerSection, card } from "views/parts/cards.js";
import { curve } from "views/parts/charts.js";
import {
  button,
  controls,
  field,
  form,
  h,
  input,
  note,
  pair,
  section,
  select,
  submit,
  tabs,
  title,
} from "views/parts/dom.js";
import { choose, chosen, listedIn } from "views/session/address.js";
import { ask } from "views/session/server.js";
import { state } from "views/session/state.js";

const gainOf = (row) => row.saved_s ?? -row.expected_cost_change;
const unit = () => (state.proposals[0].saved_s === null ? "weighted minutes" : "weighted s a rider");
const ticked = () => state.proposals.filter((row) => listedIn("ticks").includes(String(row.proposal)));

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
  const order = state.proposals.toSorted((a, b) => gainOf(b) / b.runs - gainOf(a) / a.runs);
  const points = [[0, 0], ...order.map((_, index) => total(order.slice(0, index + 1)))];
  return section(
    "adopting",
    "Adopt some",
    exporting(),
    curve("curve", `The gain in ${unit()}, taking the best first`, "Trips changed", points, [
      { point: total(ticked()), name: "Ticked" },
    ]),
  );
}

// It stays in sight while a report's proposals are ticked.
export function tickedTotal() {
  if (!state.export || !ticked().length) return null;
  const gain = sum(ticked(), gainOf);
  const retimed = distinct((state.common ?? []).map(([run]) => run)).length;
  const trips = counted(
    sum(ticked(), (row) => row.runs),
    "trip",
  );
  return h(
    "p",
    { id: "total" },
    h("b", {}, `${ticked().length} ticked: `),
    `${trips} to change, for about ${number(gain, Math.abs(gain) < 100 ? 2 : 0)} ${unit()}.`,
    retimed > 0 && ` Every choice also gives new running times to ${counted(retimed, "trip")}.`,
  );
}

function askForLine() {
  const lines = state.timetable.lines().map((line) => [line, `Line ${line}`]);
  const asked = ({ "ask-line": line }) =>
    ask(
      "Looking for proposals",
      "proposals",
      { line, about: line ? `For line ${line}` : "For the whole network" },
      () => choose({ left: null }),
    );
  return form(
    "ask",
    asked,
    field("For", select("ask-line", [["", "The whole network"], ...lines])),
    submit("propose", "Ask for proposals", { class: "primary" }),
  );
}

function askForConnection() {
  const { timetable, service } = state;
  const lines = timetable.lines().map((line) => [line, line]);
  const onward = new Map(
    service.running().map(({ timing }) => [JSON.stringify([timing.line, timing.towards]), timing]),
  );
  const headings = [...onward]
    .toSorted(([a], [b]) => inNaturalOrder(a, b))
    .map(([key, { line, towards }]) => [key, `${line} to ${towards}`]);
  const asked = ({ "ask-at": at, "ask-from": from, "ask-to": heading, "ask-period": period }) => {
    const [to, towards] = JSON.parse(heading);
    const about = `Ways to mend the ${from} to ${to} towards ${towards} at ${at}`;
    ask(
      "Looking for ways to mend it",
      "connection",
      { at, from, to, towards, period, date: timetable.date, about },
      () => choose({ left: null }),
    );
  };
  return form(
    "ask-connection",
    asked,
    input("At", "ask-at", { required: true, placeholder: "Stop", size: 24, list: "stop-names" }),
    h(
      "datalist",
      { id: "stop-names" },
      distinct(timetable.network.stations.map((station) => station.name)).map((value) => h("option", { value })),
    ),
    field("From line", select("ask-from", lines)),
    field("To", select("ask-to", headings)),
    input("Arriving at, or between", "ask-period", { size: 14, placeholder: "07:00-09:00" }),
    submit("connect", "Ask for ways", { class: "primary" }),
  );
}

export function proposalsView() {
  if (!state.is_live) {
    const cards = h(
      "div",
      { id: "proposals" },
      state.proposals.map((row) => card(row)),
    );
    return [
      title("Proposals", state.export && "Tick those that you want to adopt."),
      state.export ? pair(cards, h("div", { class: "sticky" }, adopting())) : cards,
    ];
  }
  const isConnection = chosen().ask === "connection";
  const choices = [
    ["", "Better times"],
    ["connection", "One connection"],
  ];
  return [
    title(
      "Proposals",
      "Syncline finds the trips that should leave a little earlier or later. Those that you have edited or locked stay as they are.",
    ),
    section("asking", tabs("proposals", "ask", choices), isConnection ? askForConnection() : askForLine()),
    answerSection(state.answers[isConnection ? "connection" : "proposals"]),
  ];
}
