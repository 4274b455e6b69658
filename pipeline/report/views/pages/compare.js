// @ts-check
// The open draft against today's timetable, another draft or another feed.
import { datesWords } from "views/logic/calendar.js";
import { effectFigures } from "views/logic/telling.js";
import { counted } from "views/logic/words.js";
import { button, field, form, h, input, pair, section, select, submit, tiles, title, titled } from "views/parts/dom.js";
import { inShort, resultTables } from "views/parts/riders.js";
import { choose, chosen } from "views/session/address.js";
import { ask, upload } from "views/session/server.js";
import { state } from "views/session/state.js";

const ORDERS = [
  ["later", "The later timetable"],
  ["earlier", "The earlier timetable"],
];

const compare = (fields) => ask("Comparing", "compare", fields);

/** @param {Side} side */
const draftCard = ({ name, effect, steps, faults, dates }, index) =>
  section(
    `side-${index}`,
    `${name}, against today`,
    h("div", { class: "stacked" }, tiles(effectFigures(effect))),
    titled([
      ["Rules", faults ? h("b", { class: "loss" }, `✕ ${counted(faults, "broken rule")}`) : "✓ None is broken"],
      ["Changes", datesWords(dates)],
      [
        "Steps",
        steps.length
          ? h(
              "ol",
              {},
              steps.map((step) => h("li", {}, step)),
            )
          : "None",
      ],
    ]),
  );

function asking() {
  const others = state.drafts
    .filter((draft) => draft.number !== state.draft)
    .map((draft) => [draft.number, `The draft "${draft.name}"`]);
  const choices = [["today", "Today's timetable"], ...others, ["feed", "Another feed"]];
  const [against] = choices.find(([value]) => String(value) === chosen().against) ?? choices[0];
  const asked = (fields) =>
    compare(
      typeof against === "number"
        ? { against: "draft", draft: against }
        : { against, date: fields["other-date"] ?? "", is_swapped: fields.order === "later" },
    );
  return form(
    "compare",
    asked,
    field(
      "Compare this draft with",
      select("against", choices, against, (value) => choose({ against: value })),
    ),
    against === "feed" && [
      field(
        state.uploads.other ? `GTFS zip (now ${state.uploads.other})` : "GTFS zip",
        h("input", { id: "file-other", type: "file", onchange: (event) => upload("other", event.target.files[0]) }),
      ),
      field(
        "That feed is",
        select("order", ORDERS, state.answers.compare?.asked.is_swapped === false ? "earlier" : "later"),
      ),
      input("Its date, if not a typical weekday", "other-date", { type: "date" }),
    ],
    submit("do-compare", "Compare", { class: "primary" }),
  );
}

export function compareView() {
  const answer = state.answers.compare;
  const swap = () => compare({ ...answer.asked, is_swapped: !answer.asked.is_swapped });
  return [
    h("div", { class: "title-row" }, title("Who gains and who loses"), asking()),
    answer && [
      !answer.is_current && h("p", { class: "notice" }, "Out of date: the draft has changed since, so compare again."),
      answer.sides && pair(answer.sides.map(draftCard)),
      h(
        "p",
        { id: "order-words" },
        "Before: ",
        h("b", {}, answer.before),
        ". After: ",
        h("b", {}, answer.after),
        ". ",
        answer.asked.against !== "today" && button("swap", "Swap them", swap, { class: "quiet" }),
      ),
      inShort(answer, answer.heading),
      resultTables(answer),
    ],
  ];
}
