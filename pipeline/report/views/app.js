// The frame around the views. The whole view is drawn again whenever the address or the state changes.
import { addressFor, choose, chosen } from "views/address.js";
import { connectionView } from "views/connection.js";
import { button, h, select } from "views/dom.js";
import { draftsView } from "views/drafts.js";
import { effectBar } from "views/effect.js";
import { filesView } from "views/files.js";
import { lineView } from "views/line.js";
import { networkView } from "views/network.js";
import { proposalsView } from "views/proposals.js";
import { retimingView } from "views/retiming.js";
import { compareView, result } from "views/riders.js";
import { searchBox } from "views/search.js";
import { cancel, catchUp, edit, start } from "views/server.js";
import { state, update } from "views/state.js";
import { stationView } from "views/station.js";
import { transferFigures, transfersView } from "views/transfers.js";
import { day } from "views/words.js";

function resultView() {
  const [heading, ...rest] = result(state.result);
  return [heading, state.transfers?.is_the_objective && transferFigures(state.transfers), rest];
}

// By name: the title in the navigation, if it has one there, and what draws it.
function views() {
  if (state.is_live && !state.revision)
    return state.uploads ? { files: [null, filesView] } : { loading: [null, () => "Loading…"] };
  const live = state.is_live;
  return {
    ...(state.result && { result: ["Result", resultView] }),
    ...(state.proposals?.length && { proposals: ["Proposals", proposalsView] }),
    ...(state.timetable && {
      network: ["Network", networkView],
      line: ["Lines", lineView],
      station: [null, stationView],
      connection: [null, connectionView],
    }),
    ...(live && { proposals: ["Proposals", proposalsView] }),
    ...((live || state.running_times) && { "running-times": ["Running times", retimingView] }),
    ...(state.transfers && { transfers: ["Transfers", transfersView] }),
    ...(live && { riders: ["Compare", compareView], drafts: ["Drafts and downloads", draftsView] }),
  };
}

const [identity, tools, navigation, notices, main, bar] = [
  h("p", { id: "identity" }),
  h("div", { id: "tools" }),
  h("nav", { "aria-label": "Views" }),
  h("div", { id: "notices" }),
  h("main", { id: "main", tabindex: -1 }),
  h("div", { id: "draft-bar", role: "status" }),
];
const search = searchBox();
const footer = h("footer", {}, h("div", { id: "preview", role: "status" }), bar);
document.body.append(
  h("header", {}, h("div", { class: "top" }, identity, search, tools), navigation),
  notices,
  main,
  footer,
);

const fill = (element, ...children) => element.replaceChildren(...h("div", {}, children).childNodes);

function drawFrame(all, name) {
  const dates = (state.revision || !state.is_live ? state.timetable?.dates : null) ?? [];
  const draft = state.revision && state.drafts.find((each) => each.number === state.draft);
  const titles = Object.entries(all).filter(([, [title]]) => title);
  search.hidden = !dates.length;
  fill(
    identity,
    h("b", {}, "Syncline"),
    [state.name, dates.length === 1 && day(dates[0]), draft?.name].filter(Boolean).map((each) => ` · ${each}`),
  );
  fill(
    tools,
    dates.length > 1 &&
      h(
        "label",
        {},
        "Date ",
        select(
          "date",
          dates.map((date, index) => [index, day(date)]),
          state.timetable.day,
          (value) => choose({ day: value }),
        ),
      ),
    draft && [
      button("undo", "Undo", () => edit("undo"), {
        "aria-disabled": String(!state.steps.length),
        title: state.steps.at(-1)?.label,
      }),
      button("redo", "Redo", () => edit("redo"), { "aria-disabled": String(!state.redo), title: state.redo }),
    ],
  );
  fill(
    navigation,
    titles.length > 1 &&
      titles.map(([key, [title]]) =>
        h("a", { id: `to-${key}`, href: addressFor(key), "aria-current": key === name && "page" }, title),
      ),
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
    state.task &&
      h(
        "div",
        { id: "task", role: "status" },
        h("p", {}, h("b", {}, `${state.task}. `), h("span", {})),
        h("progress", { "aria-label": "Progress" }),
        button("cancel", "Cancel", cancel),
      ),
  );
  fill(bar, draft && effectBar());
}

let drawnAddress;
let drawnView;

function draw() {
  if (state.isDragging) return;
  const all = views();
  const name = Object.hasOwn(all, chosen().view) ? chosen().view : Object.keys(all)[0];
  const focused = document.activeElement?.id;
  // An answer from the server must not wipe out what someone is typing. A new address is the whole truth.
  const typed =
    location.hash === drawnAddress
      ? [...main.querySelectorAll("form input:not([type=file]), form select")].map((each) => [each.id, each.value])
      : [];
  const scrolled = [...main.querySelectorAll(".scroll")].map((each) => [each.id, each.scrollLeft, each.scrollTop]);
  drawFrame(all, name);
  fill(main, all[name][1]());
  for (const [id, value] of typed) Object.assign(document.getElementById(id) ?? {}, { value });
  for (const [id, left, top] of scrolled) document.getElementById(id)?.scrollTo(left, top);
  const isNewView = drawnView && drawnView !== "loading" && name !== drawnView;
  if (isNewView) scrollTo(0, 0);
  (isNewView ? main : document.getElementById(focused))?.focus({ preventScroll: true });
  // A trip that was chosen far down in the table is shown beside the diagram.
  if (!isNewView && location.hash !== drawnAddress && !focused && chosen().trip)
    document.getElementById("diagram")?.scrollIntoView({ block: "nearest" });
  main.style.paddingBottom = `${footer.offsetHeight + 32}px`;
  [drawnAddress, drawnView] = [location.hash, name];
  document.body.dataset.drawn = name;
}

let width = innerWidth;
addEventListener("resize", () => {
  if (width !== innerWidth) draw();
  width = innerWidth;
});
for (const name of ["hashchange", "statechange", "pageshow"]) addEventListener(name, draw);
addEventListener("taskprogress", ({ detail }) => {
  const [words, progress] = [notices.querySelector("#task span"), notices.querySelector("progress")];
  if (!words) return;
  words.textContent = detail.message;
  if (detail.share === null) progress.removeAttribute("value");
  else progress.value = detail.share;
});
addEventListener("keydown", (event) => {
  if (event.target.matches("input:not([type=checkbox])")) return;
  const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
  if (event.key === "/") search.firstChild.focus();
  else if (state.revision && (key === "z" || key === "y")) edit(key === "z" && !event.shiftKey ? "undo" : "redo");
  else return;
  event.preventDefault();
});

draw();
if (state.is_live) {
  start();
  addEventListener("focus", catchUp);
}
