// @ts-check
// The best service for so many hours and vehicles, taken or left proposal by proposal.
import { scale } from "views/logic/scales.js";
import { counted, number } from "views/logic/words.js";
import { answerSection } from "views/parts/cards.js";
import { form, h, input, note, section, submit, title } from "views/parts/dom.js";
import { budgetCurve } from "views/parts/riders.js";
import { ask } from "views/session/server.js";
import { state } from "views/session/state.js";

// The draft's own figure, which counts edits by hand too, beside what it may be.
function total(id, noun, now, target, digits) {
  const over = Number((now - target).toFixed(digits));
  const place = scale([0.9 * Math.min(now, target), 1.03 * Math.max(now, target)], [0, 100]);
  const verdict =
    over > 0
      ? h("b", { class: "loss" }, `${number(over, digits)} over`)
      : h("b", { class: "gain" }, `✓ ${over ? `${number(-over, digits)} to spare` : "On target"}`);
  return h(
    "div",
    { id },
    h("p", {}, h("b", { class: "large" }, number(now, digits)), ` of ${number(target, digits)} ${noun} `, verdict),
    h("div", { class: over > 0 ? "gauge over" : "gauge", style: `--now: ${place(now)}%; --target: ${place(target)}%` }),
  );
}

/** @param {Budget} budget */
function runningTotal(budget) {
  const { service_hours_after, fleet_after } = state.effect.operating;
  return section(
    "running-total",
    "Your draft against the budget",
    total("total-hours", "service hours", service_hours_after, budget.hours_budget, 1),
    total("total-vehicles", "vehicles", fleet_after, budget.vehicles_budget, 0),
  );
}

export function budgetView() {
  const answer = state.answers.budget;
  const today = state.effect?.operating;
  const search = (fields) =>
    ask("Searching for the best service", "budget", {
      hours: fields["budget-hours"],
      vehicles: fields["budget-vehicles"],
      about: "Proposals, the best first",
    });
  return [
    title(
      "The best service for a budget",
      today &&
        `Today's timetable takes ${number(today.service_hours_before, 1)} service hours and ${counted(today.fleet_before, "vehicle")}. `,
      "Say what you have to spend, and Syncline looks for the headways and trips that serve riders best.",
    ),
    section(
      "budget-asked",
      "Your budget",
      form(
        "budget-form",
        search,
        input("Service hours, such as 95% or 450", "budget-hours", {
          placeholder: "As today",
          value: answer?.asked.hours,
          size: 12,
        }),
        input("Vehicles, such as 43 or +1", "budget-vehicles", {
          placeholder: "As today",
          value: answer?.asked.vehicles,
          size: 12,
        }),
        submit("do-budget", "Find the best service", { class: "primary" }),
      ),
      note(
        "It takes about a minute. If you cancel, you get the best that it has found. First and last trips stay, and so do those that you have locked.",
      ),
    ),
    answer &&
      h(
        "div",
        { class: "with-panel total-first" },
        h("div", { class: "sticky" }, today && runningTotal(answer)),
        h(
          "div",
          {},
          answer.is_stopped &&
            h("p", { class: "notice" }, "You stopped the search. This is the best that it had found."),
          answer.binding && h("p", { class: "notice" }, answer.binding),
          answerSection(answer),
          section(
            "budget-basis",
            "If you take them all",
            h(
              "p",
              {},
              `All of them together take ${number(answer.hours, 1)} service hours and ${counted(answer.vehicles, "vehicle")}. `,
              `They save the average rider ${number(answer.saved_s, 1)} weighted seconds, and ${number(answer.held_back_saved_s, 1)} for the riders who were kept out of the search.`,
            ),
            answer.rests_on.map((each) => h("p", {}, each)),
            budgetCurve(answer.curve),
          ),
        ),
      ),
  ];
}
