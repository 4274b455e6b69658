// What the workbench shows until it has a feed.
import { button, field, form, h, note } from "views/dom.js";
import { openFiles, upload } from "views/server.js";
import { state } from "views/state.js";

const KINDS = [
  ["feed", "Your timetable", "A GTFS zip. This is all that is needed."],
  ["od", "Trips between stations", "The best kind of demand. Give one of these three; with none, riders are modelled."],
  ["boardings", "Boardings by stop", "Journeys are fitted to them."],
  ["counts", "Transfer counts", "With these, only waits at transfers are known."],
  ["stations", "Station codes", "If the demand has its own names for stops."],
  ["arrivals", "Measured arrivals", "For lateness and running times."],
  ["duties", "Drivers' duties", "So that their turns and breaks are kept."],
  ["meet", "Another operator's feed", "Its trips can be met, and never move."],
];

function fileRow([kind, title, help]) {
  const name = state.uploads[kind];
  return h(
    "div",
    { class: "file" },
    h("label", { for: `file-${kind}` }, h("b", {}, title), h("small", {}, help)),
    name
      ? h(
          "p",
          { id: `has-${kind}` },
          `✓ ${name} `,
          button(`file-${kind}`, "Remove", () => upload(kind, null)),
        )
      : h("input", { id: `file-${kind}`, type: "file", onchange: (event) => upload(kind, event.target.files[0]) }),
  );
}

export const filesView = () => [
  h("h1", {}, "Open a timetable"),
  note("Your files stay on this computer, and are never changed. Tables may be CSV or xlsx."),
  KINDS.map(fileRow),
  form(
    "open",
    ({ date }) => openFiles(date),
    field("Date, if not a typical weekday", h("input", { id: "open-date", name: "date", type: "date" })),
    h("button", { id: "do-open", class: "primary" }, "Open"),
  ),
];
