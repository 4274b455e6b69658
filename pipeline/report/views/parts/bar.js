// @ts-check
// What the draft does, or what an edit would do if it were taken. It stays in sight below every view.
import { editedWords, effectFigures, inHand, ownEffectWords } from "views/logic/telling.js";
import { Service } from "views/logic/timetable.js";
import { counted } from "views/logic/words.js";
import { button, h, tiles } from "views/parts/dom.js";
import { faultList } from "views/parts/trips.js";
import { choose, chosen, go } from "views/session/address.js";
import { ask, edit, tryOut } from "views/session/server.js";
import { state, update } from "views/session/state.js";

/** @param {Service} service */
function handLine(service) {
  const hand = inHand(service, chosen().hand);
  return (
    hand &&
    h(
      "p",
      { id: "hand" },
      h("b", { class: hand.isMade ? "gain" : "loss" }, `${hand.isMade ? "✓" : "✕"} ${hand.verdict}`),
      h(
        "span",
        { class: "more" },
        `: the ${hand.name}. `,
        button("drop-hand", "Put it aside", () => choose({ hand: null }), { class: "quiet" }),
      ),
    )
  );
}

/** @type {(effect: Effect, faults: Fault[]) => HTMLElement} */
function figures(effect, faults) {
  const rules = faults.length
    ? { name: "rules", value: `✕ ${counted(faults.length, "broken rule")}`, detail: "", tone: "loss" }
    : { name: "rules", value: "✓ No rule is broken", detail: "", tone: "" };
  return h("div", { id: "effect" }, tiles([...(effect ? effectFigures(effect) : []), rules]));
}

// A loss of service is what a cut is for, so it is stated and breaks no rule.
const lossLine = (losses, service) =>
  losses.length > 0 && h("div", { id: "service-lost", class: "more" }, faultList(losses, 1, service, "!"));

function mending() {
  if (!state.mend) return null;
  const { moves, obstacle } = state.mend;
  if (!moves.length) return h("p", { class: "more" }, obstacle || "No move of other trips mends all of that.");
  const trips = moves.length === 1 ? "trip" : counted(moves.length, "trip");
  return button("mend", `Move the ${trips} that must follow`, () => edit("mend"), {
    class: "primary",
  });
}

const moreButton = () =>
  button("bar-more", state.isBarOpen ? "Less" : "More", () => update({ isBarOpen: !state.isBarOpen }), {
    class: "quiet",
    "aria-expanded": String(Boolean(state.isBarOpen)),
  });

/** @param {Trial} trial */
function trialBar({ title, action, fields, isOffered, found, refusal }) {
  const service = found && new Service(state.timetable, found);
  const own =
    found && state.steps.length > 0 && state.effectOf === state.revision && ownEffectWords(state.effect, found.effect);
  return h(
    "div",
    { id: "preview" },
    h(
      "div",
      { class: "heading" },
      h(
        "p",
        {},
        h("b", {}, title),
        h("span", { class: "more" }, own && `. On its own: ${own}. With it, your draft would give:`),
      ),
      isOffered && found && button("take-trial", "Take it", () => edit(action, fields), { class: "primary" }),
      isOffered && button("drop-trial", "Leave it", () => tryOut(null)),
      moreButton(),
    ),
    refusal && h("p", { class: "loss" }, refusal),
    !found && !refusal && h("p", { class: "note" }, "Working out the effect…"),
    found && [
      figures(found.effect, found.faults),
      h("div", { class: "more" }, faultList(found.faults, 1, service)),
      lossLine(found.losses, service),
      handLine(service),
    ],
  );
}

const compareWithToday = () => ask("Comparing", "compare", { against: "today" }, () => go("riders"));

export function effectBar() {
  if (state.trial) return trialBar(state.trial);
  const edited = editedWords(state.service) || (state.calendar.changed.length > 0 && "Nothing changes on this date");
  if (!edited) return handLine(state.service);
  const isCurrent = state.effectOf === state.revision;
  return h(
    "div",
    { id: "draft-bar", class: !isCurrent && "out-of-date" },
    h(
      "div",
      { class: "heading" },
      h(
        "p",
        {},
        h("b", {}, edited),
        isCurrent ? state.demand === "modelled" && ", for modelled riders" : ". Working out the effect…",
      ),
      h("span", { class: "more" }, button("see-riders", "Who gains and loses", compareWithToday, { class: "quiet" })),
      moreButton(),
    ),
    figures(state.effect, state.faults),
    state.faults.length > 0 &&
      h("div", { id: "rules" }, h("div", { class: "more" }, faultList(state.faults, 1)), isCurrent && mending()),
    lossLine(state.losses, state.service),
    handLine(state.service),
  );
}
