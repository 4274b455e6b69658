// All that the page knows. A report has it from the start, and the workbench gets it from its server.
import { Changes, Timetable } from "views/timetable.js";

export const state = JSON.parse(document.getElementById("data").textContent);

export function update(values) {
  Object.assign(state, values);
  if (values.network) state.timetable = new Timetable(values.network);
  dispatchEvent(new Event("statechange"));
}

if (state.network) state.timetable = new Timetable(state.network);

export const changes = () => new Changes(state.changes);

export const proposals = () => (state.is_live ? state.answers.proposals?.proposals : state.proposals) ?? [];

export const runningTimes = () => (state.is_live ? state.answers.running_times : state.running_times);

export const isTaken = (proposal) => Boolean(state.steps?.some((step) => step.source === proposal.source));
