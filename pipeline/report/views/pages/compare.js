// @ts-check
// The open draft against today's timetable, another draft or another feed.
import { field, form, h, input, select, submit, title } from "views/parts/dom.js";
import { inShort, resultTables } from "views/parts/riders.js";
import { choose, chosen } from "views/session/address.js";
import { ask, upload } from "views/session/server.js";
import { state } from "views/session/state.js";

export function compareView() {
  const others = state.drafts
    .filter((draft) => draft.number !== state.draft)
    .map((draft) => [draft.number, `The draft "${draft.name}"`]);
  const choices = [["today", "Today's timetable"], ...others, ["feed", "Another feed"]];
  const [against, about] = choices.find(([value]) => String(value) === chosen().against) ?? choices[0];
  const answer = state.answers.compare;
  const compare = (fields) =>
    ask(
      "Comparing",
      "compare",
      typeof against === "number"
        ? { against: "draft", draft: against, about }
        : { against, date: fields["other-date"] ?? "", about: against === "feed" ? state.uploads.other : about },
    );
  return [
    title("Who gains and who loses"),
    form(
      "compare",
      compare,
      field(
        "Compare this draft with",
        select("against", choices, against, (value) => choose({ against: value })),
      ),
      against === "feed" && [
        field(
          state.uploads.other ? `GTFS zip (now ${state.uploads.other})` : "GTFS zip",
          h("input", { id: "file-other", type: "file", onchange: (event) => upload("other", event.target.files[0]) }),
        ),
        input("Its date, if not a typical weekday", "other-date", { type: "date" }),
      ],
      submit("do-compare", "Compare", { class: "primary" }),
    ),
    answer && [
      answer.revision !== state.revision &&
        h("p", { class: "notice" }, "Out of date: the draft has changed since, so compare again."),
      h("p", {}, `Before: ${answer.about}. After: this draft.`),
      inShort(answer, answer.heading),
      resultTables(answer),
    ],
  ];
}
