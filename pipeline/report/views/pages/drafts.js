// @ts-check
// The saved drafts, the steps of the open one, and its files to download.
import { counted } from "views/logic/words.js";
import { datesSection } from "views/parts/calendar.js";
import { button, controls, form, h, input, note, pair, section, submit, title } from "views/parts/dom.js";
import { action, figure, table, text } from "views/parts/table.js";
import { faultList } from "views/parts/trips.js";
import { go } from "views/session/address.js";
import { ask, closeFiles, edit } from "views/session/server.js";
import { state } from "views/session/state.js";

const fileLink = (file) => h("a", { href: `downloads/${file.key}`, download: file.name }, file.name);

const download = (kind, force = false) =>
  ask(`Writing the ${kind}`, "download", { kind, force }, ({ files }) => fileLink(files[0]).click());

function confirmBrokenFeed() {
  const answered = (isSure) => () => {
    dialog.close();
    if (isSure) download("feed", true);
  };
  const dialog = h(
    "dialog",
    { "aria-labelledby": "question", onclose: () => dialog.remove() },
    h("h2", { id: "question" }, `This feed breaks the operating rules in ${counted(state.faults.length, "place")}`),
    h("div", { onclick: (event) => event.target.closest("a") && dialog.close() }, faultList(state.faults, 6)),
    h("p", {}, "It may not be possible to operate it."),
    controls(
      button("keep-editing", "Go on editing", answered(false), { class: "primary", autofocus: true }),
      button("download-broken", "Download it with its broken rules", answered(true)),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
}

function downloads() {
  const written = state.answers.download;
  return section(
    "downloads",
    "Download",
    controls(
      button("download-feed", "The feed", () => (state.faults.length ? confirmBrokenFeed() : download("feed")), {
        class: "primary",
      }),
      button("download-workbook", "The workbook", () => download("workbook")),
      button("download-report", "The report", () => download("report")),
    ),
    note(
      "The feed is read back and checked first. The workbook has the new timetables and blocks, and the report prints as a paper for a board.",
    ),
    written?.is_current &&
      h(
        "p",
        { id: "written" },
        "Written: ",
        written.files.map((file, index) => [index > 0 && ", ", fileLink(file)]),
      ),
  );
}

function draftList() {
  const isOpen = (draft) => draft.number === state.draft;
  const columns = [
    text("Name", (draft) => (isOpen(draft) ? h("b", {}, `${draft.name} (open)`) : draft.name)),
    figure("Steps", (draft) => draft.steps),
    action(
      "Open or delete",
      (draft) =>
        !isOpen(draft) && [
          button(`beside-${draft.number}`, "Compare", () =>
            ask("Comparing", "compare", { against: "draft", draft: draft.number }, () =>
              go("riders", { against: draft.number }),
            ),
          ),
          " ",
          button(`switch-${draft.number}`, "Open", () => edit("switch", { draft: draft.number })),
          " ",
          button(
            `delete-${draft.number}`,
            "Delete",
            () => confirm(`Delete the draft "${draft.name}"?`) && edit("delete", { draft: draft.number }),
          ),
        ],
    ),
  ];
  const named = (change) => {
    const naming = /** @type {HTMLFormElement} */ (document.getElementById("naming"));
    edit(change, { name: new FormData(naming).get("draft-name") });
    naming.reset();
  };
  return section(
    "saved",
    "All drafts",
    table(
      "drafts",
      columns,
      state.drafts.toSorted((a, b) => a.number - b.number),
      { most: 50 },
    ),
    form(
      "naming",
      () => named("rename"),
      input("Name", "draft-name", { maxlength: 80, size: 16 }),
      submit("rename", "Rename this one"),
      button("copy-draft", "Copy it", () => named("copy")),
      button("new-draft", "Start from today", () => named("new")),
    ),
    state.takes_files && controls(button("close-files", "Open other files", closeFiles)),
  );
}

function unfitEdits() {
  const drop = ({ step, edit: place }) =>
    button(`drop-${step}-${place}`, "Drop it", () => edit("drop", { step, edit: place }));
  return section(
    "unfit",
    "Edits that no longer fit",
    note("The feed has changed since they were made, so they are left out of the figures and the downloads."),
    table("unfit-edits", [text("Edit", (row) => row.words), action("Drop", drop)], state.unfit),
  );
}

export function draftsView() {
  const steps = state.steps.map((step) => h("li", {}, step));
  return [
    title(state.drafts.find((draft) => draft.number === state.draft).name, "Each step is saved as you make it."),
    state.unfit.length > 0 && unfitEdits(),
    state.faults.length > 0 && section("broken", "Broken rules", faultList(state.faults)),
    state.losses.length > 0 &&
      section("lost", "Service that is lost", faultList(state.losses, Infinity, state.service, "!")),
    datesSection(),
    downloads(),
    pair(section("steps", "Its steps", steps.length ? h("ol", {}, steps) : note("None yet.")), draftList()),
  ];
}
