// The saved drafts, the steps of the open one, and its files to download.
import { button, controls, field, form, h, note, section, warnings } from "views/dom.js";
import { faultList } from "views/effect.js";
import { ask, closeFiles, edit } from "views/server.js";
import { state } from "views/state.js";
import { figure, short, table, text } from "views/table.js";
import { counted } from "views/words.js";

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
    faultList(
      state.faults.map(({ rule, detail }) => ({ rule, detail })),
      6,
    ),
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
    short(
      "",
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
  const name = () => document.getElementById("draft-name").value;
  return section(
    "saved",
    "Drafts",
    note("Each step is saved as you make it."),
    table(
      "drafts",
      columns,
      state.drafts.toSorted((a, b) => a.number - b.number),
      { most: 50 },
    ),
    form(
      "naming",
      () => edit("rename", { name: name() }),
      field("Name", h("input", { id: "draft-name", maxlength: 80 })),
      h("button", { id: "rename" }, "Rename this one"),
      button("copy-draft", "Copy it", () => edit("copy", { name: name() })),
      button("new-draft", "Start from today", () => edit("new", { name: name() })),
    ),
    state.takes_files && controls(button("close-files", "Open other files", closeFiles)),
  );
}

export function draftsView() {
  return [
    h("h1", {}, "Drafts and downloads"),
    downloads(),
    state.faults.length > 0 && section("broken", "Broken rules", faultList(state.faults)),
    h(
      "div",
      { class: "pair" },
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
    state.warnings.length > 0 && section("input-warnings", "About the input", warnings(state.warnings)),
  ];
}
