// @ts-check
// What the workbench shows until it has a feed.
import { button, form, h, input, section, submit, title } from "views/parts/dom.js";
import { openFiles, upload } from "views/session/server.js";
import { state } from "views/session/state.js";

const FEED = [["feed", "GTFS zip", "This is all that is needed."]];
const DEMAND = [
  ["od", "Trips between stations", "The best kind."],
  ["boardings", "Boardings", "By stop, trip or line. Journeys are fitted to them."],
  ["counts", "Transfer counts", "With these, only waits at transfers are known."],
];
const OTHERS = [
  ["stations", "Station codes", "If your counts have their own names for stops."],
  ["arrivals", "Measured arrivals", "For lateness and running times."],
  ["duties", "Drivers' duties", "So that their turns and breaks are kept."],
  ["meet", "Another operator's feed", "Its trips can be met, and never move."],
];

function fileRow([kind, heading, help]) {
  const name = state.uploads[kind];
  const words = [h("b", {}, heading), " ", h("small", {}, help)];
  if (!name) {
    const picker = h("input", {
      id: `file-${kind}`,
      type: "file",
      onchange: (event) => upload(kind, event.target.files[0]),
    });
    return h("label", { id: `row-${kind}`, class: "file" }, h("span", {}, words), picker);
  }
  const remove = button(`remove-${kind}`, "Remove", () => upload(kind, null), { "aria-label": `Remove ${name}` });
  return h(
    "div",
    { id: `row-${kind}`, class: "file" },
    h("span", {}, words),
    h("span", { id: `has-${kind}` }, `✓ ${name} `, remove),
  );
}

export const filesView = () =>
  h(
    "div",
    { class: "narrow" },
    title("Open a timetable", "Your files stay on this computer, and are never changed. Tables may be CSV or xlsx."),
    section("files-feed", "1. Your timetable", FEED.map(fileRow)),
    section(
      "files-demand",
      "2. Your riders, if you have counted them",
      h("p", {}, "Give one of these. With none, riders are modelled."),
      DEMAND.map(fileRow),
      h(
        "details",
        { id: "other-files", open: OTHERS.some(([kind]) => state.uploads[kind]) },
        h("summary", {}, "Arrivals, duties and other files"),
        OTHERS.map(fileRow),
      ),
    ),
    section(
      "files-open",
      "3. The day to look at",
      form(
        "open",
        (fields) => openFiles(fields["open-date"]),
        input("Date, if not a typical weekday", "open-date", { type: "date", value: state.opened_date }),
        submit("do-open", "Open", { class: "primary" }),
      ),
    ),
  );
