// @ts-check
// The saved drafts, the steps of the open one, and its files to download.
import { counted } from "views/logic/words.js";
import { button, controls, form, h, input, note, pair, section, submit, title } from "views/parts/dom.js";
import { action, figure, table, text } from "views/parts/table.js";
import { faultList } from "views/parts/trips.js";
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
      "The feed is read back and checked first. Duties that came in a file of their own are written beside it.",
      state.running_times_taken.length > 0 &&
        " The feed has the new running times; the workbook and the report show your edits against those.",
    ),
    written?.revision === state.revision &&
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
    "Drafts",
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

export function draftsView() {
  return [
    title(state.drafts.find((draft) => draft.number === state.draft).name, "Each step is saved as you make it."),
    downloads(),
    state.faults.length > 0 && section("broken", "Broken rules", faultList(state.faults)),
    pair(
      draftList(),
      section(
        "steps",
        "The steps of this draft",
        state.steps.length
          ? h(
              "ol",
              {},
              state.steps.map((step) => h("li", {}, step.label)),
            )
          : note("None yet."),
      ),
    ),
  ];
}
