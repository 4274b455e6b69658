// @ts-check
// The dates on which a draft holds: a form for them, and a small calendar of those that change.
import { datesWords, monthOf, WEEKDAYS } from "views/logic/calendar.js";
import { button, contentWidth, controls, form, h, input, legend, section, submit } from "views/parts/dom.js";
import { choose, chosen } from "views/session/address.js";
import { edit } from "views/session/server.js";
import { state } from "views/session/state.js";

const MONTH_WIDTH = 230;

function month({ name, weeks }, changed) {
  const { first, last } = state.calendar;
  const cell = (date) => {
    const kinds = [
      changed.has(date) && "changes",
      date === state.timetable.date && "shown",
      (date < first || date > last) && "outside",
    ];
    return h(
      "td",
      { class: kinds.filter(Boolean).join(" ") },
      date && Number(date.slice(8)),
      changed.has(date) && h("span", { class: "unseen" }, " changes"),
    );
  };
  return h(
    "table",
    { class: "month" },
    h("caption", {}, name),
    h(
      "thead",
      {},
      h(
        "tr",
        {},
        WEEKDAYS.map((weekday) => h("th", { scope: "col", abbr: weekday }, weekday.slice(0, 2))),
      ),
    ),
    h(
      "tbody",
      {},
      weeks.map((week) => h("tr", {}, week.map(cell))),
    ),
  );
}

function datesForm() {
  const { starting, ending, weekdays, first, last } = state.calendar;
  const submitted = (fields) => {
    const days = WEEKDAYS.filter((weekday) => fields[`on-${weekday}`]).join();
    edit("dates", { starting: fields.starting, ending: fields.ending, days });
  };
  const tick = (weekday, index) =>
    h(
      "label",
      { class: "tick" },
      h("input", { type: "checkbox", id: `on-${weekday}`, name: `on-${weekday}`, checked: weekdays.includes(index) }),
      weekday.slice(0, 3),
    );
  return form(
    "dates-form",
    submitted,
    input("First date, if not at once", "starting", { type: "date", value: starting, min: first, max: last }),
    input("Last date, if it ends", "ending", { type: "date", value: ending, min: first, max: last }),
    h("fieldset", {}, h("legend", {}, "On"), WEEKDAYS.map(tick)),
    submit("set-dates", "Set the dates"),
  );
}

export function datesSection() {
  const { changed, starting, first, last } = state.calendar;
  const count = Math.min(Math.floor(contentWidth() / MONTH_WIDTH), 5);
  const from = /^\d{4}-(0\d|1[0-2])-01$/.test(chosen().month) ? chosen().month : (starting ?? state.timetable.date);
  const months = Array.from({ length: count }, (_, later) => monthOf(from, later));
  const turn = (id, words, later, isEnd) =>
    button(id, words, () => isEnd || choose({ month: monthOf(from, later).first }), {
      "aria-disabled": String(isEnd),
      "data-repeats": true,
    });
  return section(
    "dates",
    "Dates",
    h(
      "p",
      { id: "dates-changed" },
      state.service.editedRuns().length || changed.length
        ? `The timetable changes on ${datesWords(changed)}. Every other date stays as it is.`
        : "Nothing changes yet.",
    ),
    datesForm(),
    h(
      "div",
      { class: "months" },
      months.map((each) => month(each, new Set(changed))),
    ),
    h(
      "div",
      { class: "title-row" },
      legend(["bar", "Changes"], ["before dark", "The date that the figures are for"]),
      controls(
        turn("months-earlier", "‹ Earlier", -count, months[0].first <= first),
        turn("months-later", "Later ›", count, monthOf(from, count).first > last),
      ),
    ),
  );
}
