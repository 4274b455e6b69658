// @ts-check
// All that the page knows. A report has it from the start, and the workbench gets it from its server.
import { Service, Timetable } from "views/logic/timetable.js";

/** @type {State} */
export const state = JSON.parse(document.getElementById("data").textContent);

/** @param {Partial<State>} values */
function arrange(values) {
  for (const [question, answer] of Object.entries(state.answers ?? {}))
    Object.assign(answer, values.standing?.[question]);
  if (values.network) state.timetable = new Timetable(values.network);
  if (state.timetable && (values.network || values.changes)) state.service = new Service(state.timetable, state);
}

/** @param {Partial<State>} values */
export function update(values) {
  Object.assign(state, values);
  arrange(values);
  dispatchEvent(new Event("statechange"));
}

arrange(state);

/** @param {{source?: string}} proposal */
export const isTaken = (proposal) =>
  Object.values(state.answers ?? {}).some((answer) => answer.taken.includes(proposal.source));
