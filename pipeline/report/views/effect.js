// What the draft does: the rules that it breaks, and who gains and loses. It stays in sight below every view.
import { link } from "views/address.js";
import { button, h } from "views/dom.js";
import { edit } from "views/server.js";
import { state } from "views/state.js";
import { tripLink } from "views/station.js";
import { counted, distinct, duration, number } from "views/words.js";

export function effectWords({ journeys, before, after }) {
  if (!journeys) {
    const minutes = ((before.mean_wait_s - after.mean_wait_s) * before.passengers) / 60;
    return h(
      "p",
      {},
      h(
        "b",
        { class: minutes < 0 ? "loss" : "gain" },
        `Those who change lines wait ${number(Math.abs(minutes))} min ${minutes < 0 ? "more" : "less"} in all.`,
      ),
      ` The mean wait is ${duration(after.mean_wait_s)}, against ${duration(before.mean_wait_s)} today.`,
    );
  }
  const group = ({ riders, minutes, place }, verb) =>
    riders >= 0.5 &&
    ` ${counted(riders, "rider")} ${verb}${Math.round(riders) === 1 ? "s" : ""} ${duration((60 * minutes) / riders)} on average, most from ${place}.`;
  const [onTheClock, weighted] = [journeys.clock_saved_s, journeys.saved_s].map(
    (seconds) => (seconds * journeys.riders) / 60,
  );
  return h(
    "p",
    {},
    h(
      "b",
      { class: onTheClock < 0 ? "loss" : "gain" },
      `Together, riders ${onTheClock < 0 ? "lose" : "save"} ${number(Math.abs(onTheClock))} min on the clock`,
    ),
    `, and ${weighted < 0 ? "lose" : "save"} ${number(Math.abs(weighted))} weighted.`,
    group(journeys.winners, "gain"),
    group(journeys.losers, "lose"),
    journeys.no_way >= 0.5 && h("b", { class: "loss" }, ` Left with no way: ${counted(journeys.no_way, "rider")}.`),
  );
}

export function faultList(faults, most = Infinity) {
  if (!faults?.length) return null;
  const item = (fault) =>
    h(
      "li",
      {},
      h("b", { class: "loss" }, `✕ ${fault.rule}: `),
      fault.detail,
      " ",
      state.timetable?.trip.has(fault.runs?.at(-1)) && tripLink(fault.runs.at(-1), 0, "Show"),
    );
  const others = distinct(faults.slice(most).map((fault) => fault.rule)).join(", ");
  return h(
    "ul",
    { class: "faults" },
    faults.slice(0, most).map(item),
    others && h("li", {}, link("drafts", {}, `And ${number(faults.length - most)} more: ${others}`)),
  );
}

function mending() {
  if (!state.mend) return null;
  if (state.mend.moves.length)
    return button("mend", `Move the ${counted(state.mend.moves.length, "trip")} that must follow`, () => edit("mend"), {
      class: "primary",
    });
  return h("p", {}, "No move of other trips mends all of that.");
}

export function effectBar() {
  if (!state.changes?.length) return null;
  const isCurrent = state.effectOf === state.revision;
  const trips = counted(distinct(state.changes.map(([run]) => run)).length, "trip");
  return [
    h(
      "div",
      { id: "rules" },
      faultList(state.faults, 2) ?? h("p", {}, `✓ ${trips} changed, and no rule is broken.`),
      isCurrent && mending(),
    ),
    h(
      "div",
      { id: "effect" },
      isCurrent ? effectWords(state.effect) : h("p", {}, "Routing the riders…"),
      h(
        "small",
        {},
        state.demand === "modelled" && "Riders are modelled, not counted. ",
        state.running_times_taken.length > 0 && "This is against the new running times. ",
        link("riders", {}, "Compare in full"),
      ),
    ),
  ];
}
