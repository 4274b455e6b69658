// @ts-check
// A report's first view. On paper it is the whole case for a board, with the decision and its cost on the first page.
import { transferFigures } from "views/pages/transfers.js";
import { title } from "views/parts/dom.js";
import { inShort, resultTables } from "views/parts/riders.js";
import { state } from "views/session/state.js";

export function resultView() {
  const found = state.result;
  return [
    title(found.heading),
    state.transfers?.is_the_objective && transferFigures(state.transfers),
    inShort(found, "In short"),
    resultTables(found),
  ];
}
