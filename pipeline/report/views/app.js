// @ts-check
// The frame around the views. The whole view is drawn again whenever the address or the state changes.
import { day } from "views/logic/words.js";
import { budgetView } from "views/pages/budget.js";
import { compareView } from "views/pages/compare.js";
import { connectionView } from "views/pages/connection.js";
import { draftsView } from "views/pages/drafts.js";
import { filesView } from "views/pages/files.js";
import { lineView } from "views/pages/line.js";
import { networkView } from "views/pages/network.js";
import { proposalsView, tickedTotal } from "views/pages/proposals.js";
import { resultView } from "views/pages/result.js";
import { retimingView } from "views/pages/retiming.js";
import { stationView } from "views/pages/station.js";
import { transfersView } from "views/pages/transfers.js";
import { vehiclesView } from "views/pages/vehicles.js";
import { effectBar } from "views/parts/bar.js";
import { button, fill, form, h, input, select, submit, title, unlabelled } from "views/parts/dom.js";
import { lightUp } from "views/parts/map.js";
import { searchBox } from "views/parts/search.js";
import { addressFor, choose, chosen } from "views/session/address.js";
import { focusOn, placeKeeper } from "views/session/place.js";
import { cancel, catchUp, edit, showDate, start } from "views/session/server.js";
import { state, update } from "views/session/state.js";

const RIDERS = { modelled: "Riders are modelled, not counted", boardings: "Journeys are fitted to boardings" };

/**
 * By name: the title in the navigation, if it has one there, and what draws it.
 * @returns {Record<string, [string | null, () => any]>}
 */
function views() {
  const live = state.is_live;
  if (live && !state.revision)
    return state.uploads ? { files: [null, filesView] } : { loading: [null, () => title("Opening…")] };
  return {
    ...(state.result && { result: ["Result", resultView] }),
    ...(state.proposals?.length && { proposals: ["Proposals", proposalsView] }),
    ...(state.timetable && {
      network: ["Network", networkView],
      line: ["Lines", lineView],
      station: [null, stationView],
      connection: [null, connectionView],
    }),
    ...((live || state.operations) && { vehicles: ["Vehicles", vehiclesView] }),
    ...(live && { proposals: ["Proposals", proposalsView], budget: ["Budget", budgetView] }),
    ...((state.has_arrivals || state.running_times) && { "running-times": ["Running times", retimingView] }),
    ...(state.transfers && { transfers: ["Transfers", transfersView] }),
    ...(live && { riders: ["Compare", compareView], drafts: ["Dates and downloads", draftsView] }),
  };
}

const identity = h("p", { id: "identity" });
const search = searchBox();
const tools = h("div", { id: "tools" });
const navigation = h("nav", { "aria-label": "Views" });
const notices = h("div", { id: "notices" });
const taskTitle = h("b");
const taskWords = h("small");
const progress = h("progress", { "aria-label": "Progress" });
const task = h(
  "div",
  { id: "task", role: "status", hidden: true },
  h("p", {}, taskTitle, taskWords),
  progress,
  button("cancel", "Cancel", cancel),
);
const main = h("main", { id: "main", tabindex: -1 });
const footer = h("footer", { "aria-live": "polite" });
document.body.append(
  h(
    "header",
    {},
    button("skip", "Skip to the page", () => main.focus()),
    h("div", { class: "top" }, identity, search, tools),
    navigation,
  ),
  h("aside", { class: "floating", "aria-label": "Notices" }, notices, task),
  main,
  footer,
);

// The date that the workbench shows, and that its figures are for.
function dateChoice() {
  const { first, last } = state.calendar;
  const show = (fields, element) => {
    element.parentElement.open = false;
    showDate(fields["shown-date"]);
  };
  const date = input("Show the timetable of", "shown-date", {
    type: "date",
    value: state.timetable.date,
    min: first,
    max: last,
    required: true,
  });
  return h(
    "details",
    { id: "date-choice" },
    h("summary", { id: "date" }, day(state.timetable.date)),
    form("date-form", show, date, submit("show-date", "Show")),
  );
}

function drawFrame(all, name) {
  const dates = (state.revision || !state.is_live ? state.timetable?.network.dates : null) ?? [];
  const draft = state.revision && state.drafts.find((each) => each.number === state.draft);
  const titles = Object.entries(all).filter(([, [words]]) => words);
  const history = (id, words, label) =>
    button(id, words, () => edit(id), { "aria-disabled": String(!label), title: label, "data-repeats": true });
  search.hidden = !dates.length;
  fill(
    identity,
    h("b", {}, "Syncline"),
    [state.name, !draft && dates.length === 1 && day(dates[0]), draft?.name]
      .filter(Boolean)
      .map((each) => [" ", h("span", {}, each)]),
  );
  fill(
    tools,
    dates.length > 1 &&
      unlabelled(
        "Date",
        select(
          "date",
          dates.map((date, index) => [index, day(date)]),
          state.timetable.day,
          (value) => choose({ day: value }),
        ),
      ),
    draft && [dateChoice(), history("undo", "Undo", state.steps.at(-1)), history("redo", "Redo", state.redo)],
    !state.is_live && button("print", "Print", () => print()),
  );
  fill(
    navigation,
    titles.length > 1 &&
      titles.map(([key, [words]]) =>
        h("a", { id: `to-${key}`, href: addressFor(key), "aria-current": key === name && "page" }, words),
      ),
    RIDERS[state.demand] &&
      (draft || !state.is_live) &&
      h("span", { id: "riders-are", class: "chip warning" }, RIDERS[state.demand]),
  );
  fill(
    notices,
    state.error &&
      h(
        "div",
        { id: "error", role: "alert" },
        h("p", {}, state.error),
        button("dismiss", "Dismiss", () => update({ error: null })),
      ),
  );
}

// The bar lies over the page, so the page is given room to scroll clear of it.
function drawBar() {
  fill(footer, state.revision ? effectBar() : tickedTotal());
  footer.classList.toggle("open", Boolean(state.isBarOpen));
  document.documentElement.style.setProperty("--bar", `${footer.offsetHeight}px`);
}

let drawnAddress;
let drawnView;
let pressed = null; // What is drawn again between a press and its release gets no click, and cannot be dragged.
let isDue = false;

function draw() {
  isDue = Boolean(pressed);
  if (pressed) return footer.contains(pressed) || drawBar();
  const all = views();
  const name = Object.hasOwn(all, chosen().view) ? chosen().view : Object.keys(all)[0];
  const isNewView = drawnView && drawnView !== "loading" && name !== drawnView;
  const isNewTrip = chosen().trip && chosen().trip !== new URLSearchParams(drawnAddress?.slice(1)).get("trip");
  const wasInDiagram = document.activeElement.closest("#diagram");
  // An answer from the server must not wipe out what someone is typing. A new address is the whole truth.
  const restorePlace = placeKeeper(location.hash === drawnAddress);
  if (isNewView) state.trial = null;
  if (state.timetable)
    state.timetable.day = Number(chosen().day) in state.timetable.network.dates ? Number(chosen().day) : 0;
  drawFrame(all, name);
  fill(main, all[name][1]());
  drawBar();
  restorePlace();
  if (isNewView) {
    scrollTo(0, 0);
    focusOn(main);
  }
  if (isNewTrip && !wasInDiagram) {
    focusOn(document.getElementById(`trip-${chosen().trip}`));
    document.getElementById("diagram")?.scrollIntoView({ block: "nearest" });
  }
  document.title = `${main.querySelector("h1")?.textContent} · Syncline`;
  drawnAddress = location.hash;
  drawnView = name;
  document.body.dataset.drawn = name;
}

function drawTask() {
  task.hidden = !state.task;
  if (!state.task) return;
  const { title: heading, message = "" } = state.task;
  taskTitle.textContent = heading;
  taskWords.textContent = message.replace(`${heading}: `, "");
  if (typeof state.task.share === "number") progress.value = state.task.share;
  else progress.removeAttribute("value");
}

function onKey(event) {
  const isTyping = event.target.matches("input:not([type=checkbox])");
  const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
  if (isTyping && event.target.value !== event.target.defaultValue) return;
  if (event.key === "/" && !isTyping) search.querySelector("input").focus();
  else if (event.key === "Escape" && (state.error || state.trial?.isOffered)) update({ error: null, trial: null });
  else if (state.revision && (key === "z" || key === "y")) edit(key === "z" && !event.shiftKey ? "undo" : "redo");
  else return;
  event.preventDefault();
}

// The second click of a double click counts only where a button is meant to be pressed again and again.
function onClick(event) {
  if (event.detail < 2 || !event.target.closest("button:not([data-repeats])")) return;
  event.preventDefault();
  event.stopPropagation();
}

function onPress(event) {
  pressed = event.button ? null : event.target.closest("button, a, summary, svg");
}

function onRelease() {
  pressed = null;
  setTimeout(() => isDue && draw());
}

function onPrint(event) {
  document.body.classList.toggle("printing", event.type === "beforeprint");
  pressed = null;
  draw();
}

let width = innerWidth;
addEventListener("resize", () => {
  if (width !== innerWidth) draw();
  width = innerWidth;
});
for (const name of ["hashchange", "statechange", "pageshow"]) addEventListener(name, draw);
for (const name of ["pointerover", "focusin"]) addEventListener(name, (event) => lightUp(event.target));
for (const name of ["pointerup", "pointercancel", "dragend"]) addEventListener(name, onRelease);
for (const name of ["beforeprint", "afterprint"]) addEventListener(name, onPrint);
addEventListener("pointerdown", onPress, { capture: true });
addEventListener("click", onClick, { capture: true });
addEventListener("keydown", onKey);
addEventListener("taskchange", drawTask);

draw();
if (state.is_live) {
  start();
  addEventListener("focus", catchUp);
}
