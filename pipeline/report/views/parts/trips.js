// @ts-check
// Lines and trips wherever they are named: in their colours, and as links.
import { tripName } from "views/logic/telling.js";
import { clock, distinct, number } from "views/logic/words.js";
import { h, link } from "views/parts/dom.js";
import { addressFor } from "views/session/address.js";
import { state } from "views/session/state.js";

export function lineStyle(line) {
  const colour = state.timetable?.colour.get(line);
  return colour && `--line: ${colour.stroke}; --line-fill: ${colour.fill}; --on-line: ${colour.text}`;
}

export const badge = (line) => h("span", { class: "badge", style: lineStyle(line) }, line);

export function lineLink(line, values = {}) {
  if (!state.timetable?.lines().includes(line)) return badge(line);
  return h(
    "a",
    { class: "line", href: addressFor("line", { line, ...values }) },
    badge(line),
    " ",
    h("span", {}, state.timetable.longName(line)),
  );
}

/** @param {Trip} trip */
export function tripAddress(trip, more = {}, service = state.service) {
  const { line, direction, days } = trip.timing;
  const day = days.includes(state.timetable.day) ? {} : { day: days[0] };
  const hour = Math.floor(service.start(trip) / 3600);
  return addressFor("line", { line, direction, trip: trip.run, hour, ...day, ...more });
}

export function tripLink(run, words, more = {}) {
  const trip = state.service.trip(run);
  return trip ? h("a", { href: tripAddress(trip, more) }, words) : words;
}

/** @param {Fault[]} faults */
export function faultList(faults, most = Infinity, service = state.service, sign = "✕") {
  if (!faults?.length) return null;
  const item = ({ rule, detail, runs = [] }) => {
    const trips = distinct(runs)
      .map((run) => service?.trip(run))
      .filter(Boolean);
    const named = (trip, index) => {
      const isSameLine = index > 0 && trip.timing.line === trips[0].timing.line;
      const back = trip.timing.direction === trips[0].timing.direction ? "" : " the other way";
      const name = isSameLine ? `the ${clock(service.start(trip))}${back}` : tripName(service, trip);
      return [index ? " and " : ": ", tripLink(trip.run, name)];
    };
    return h("li", {}, h("b", { class: "loss" }, `${sign} ${rule}: `), detail, trips.map(named));
  };
  const others = distinct(faults.slice(most).map((fault) => fault.rule)).join(", ");
  return h(
    "ul",
    { class: "faults" },
    faults.slice(0, most).map(item),
    others && h("li", {}, link("drafts", {}, `And ${number(faults.length - most)} more: ${others}`)),
  );
}
