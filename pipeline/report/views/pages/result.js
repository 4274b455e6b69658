// @ts-check
// A report's first view. On paper it is the whole case for a board, with the decision and its cost on the first page.
import { costFigures, editedWords, effectFigures } from "views/logic/telling.js";
import { number, signed } from "views/logic/words.js";
import { transferFigures } from "views/pages/transfers.js";
import { card } from "views/parts/cards.js";
import { h, isPrinting, note, section, tiles, title } from "views/parts/dom.js";
import { inShort, resultTables } from "views/parts/riders.js";
import { state } from "views/session/state.js";

const MOST_DECIDED = 8;

function yearlyCost() {
  const yearly = state.decision?.yearly;
  if (!yearly) return [];
  const value = `${number(Math.abs(yearly.cost_change))} ${yearly.cost_change < 0 ? "less" : "more"} a year`;
  return [
    { name: "cost", value, detail: `in cost, for ${signed(yearly.service_hours_change)} service hours`, tone: "" },
  ];
}

function decision() {
  const { steps = [], dates } = state.decision;
  const edited = editedWords(state.service);
  if (!steps.length) return null;
  return section(
    "decision",
    "The decision",
    h(
      "ol",
      {},
      steps.slice(0, MOST_DECIDED).map((step) => h("li", {}, step)),
    ),
    steps.length > MOST_DECIDED && note(`And ${number(steps.length - MOST_DECIDED)} more.`),
    h("p", {}, edited && `In all, ${edited}. `, dates && `It changes ${dates}`),
  );
}

export function resultView() {
  const found = state.result;
  const figures = state.effect
    ? effectFigures(state.effect)
    : found.operating?.by_line
      ? costFigures(found.operating)
      : [];
  return [
    title(found.heading),
    figures.length > 0 && h("div", { id: "key-figures", class: "wash" }, tiles([...figures, ...yearlyCost()])),
    state.decision && decision(),
    inShort(found, "In short"),
    state.transfers?.is_the_objective && transferFigures(state.transfers),
    h(
      "div",
      { class: "new-page" },
      isPrinting() &&
        state.proposals?.length > 0 &&
        section(
          "printed-proposals",
          "The proposals",
          state.proposals.map((row) => card(row)),
        ),
      resultTables(found),
    ),
  ];
}
