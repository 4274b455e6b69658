// @ts-check
// Finds a line, a stop or a trip as someone types.
import { finder } from "views/logic/finding.js";
import { clock, grouped } from "views/logic/words.js";
import { h } from "views/parts/dom.js";
import { tripAddress } from "views/parts/trips.js";
import { addressFor } from "views/session/address.js";
import { state } from "views/session/state.js";

const MOST_FOUND = 10;

const finders = new WeakMap();

/**
 * A trip is found by its new time, and by today's.
 * @param {Service} service
 */
function entriesOf(service) {
  const timetable = service.timetable;
  const { timings, stations, stops } = timetable.network;
  const stopsOf = grouped(stops, ([station]) => station);
  const routeNames = (line) =>
    (timetable.routesOf.get(line) ?? []).flatMap((route) => [route.id, route.shortName, route.longName]);
  return [
    ...[...grouped(timings, (timing) => timing.line)].map(([line, [{ days }]]) => ({
      kind: "Line",
      name: line,
      also: `line route ${routeNames(line).join(" ")}`,
      address: () => addressFor("line", timetable.lines().includes(line) ? { line } : { line, day: days[0] }),
    })),
    ...stations.map((station) => ({
      kind: "Stop",
      name: station.name,
      also: [station.id, ...(stopsOf.get(station.station) ?? []).flatMap((row) => row.slice(1))].join(" "),
      address: () => addressFor("station", { station: station.id }),
    })),
    ...[...timetable.trips, ...service.added.values()]
      .toSorted((a, b) => service.start(a) - service.start(b))
      .map((trip) => ({
        kind: service.isCancelled(trip) ? "Cancelled trip" : "Trip",
        name: `${trip.timing.line} at ${clock(service.start(trip))} to ${trip.timing.towards}`,
        also: service.isMoved(trip) ? `${trip.id} ${clock(trip.start)}` : trip.id,
        address: () => tripAddress(trip),
      })),
  ];
}

function found(query) {
  if (!finders.has(state.service)) finders.set(state.service, finder(entriesOf(state.service)));
  return finders.get(state.service)(query).slice(0, MOST_FOUND);
}

export function searchBox() {
  const list = h("ul", { id: "found", "aria-live": "polite" });
  const clear = () => {
    input.value = "";
    list.replaceChildren();
  };
  const oninput = () => {
    const items = found(input.value).map((entry) =>
      h("li", {}, h("a", { href: entry.address(), onclick: clear }, h("small", {}, entry.kind), entry.name)),
    );
    list.replaceChildren(...(items.length || !input.value.trim() ? items : [h("li", {}, "Nothing has that name.")]));
  };
  const input = h("input", {
    id: "search",
    type: "search",
    autocomplete: "off",
    placeholder: "Find a stop, line or trip",
    "aria-label": "Find a stop, line or trip",
    oninput,
  });
  const onkeydown = (event) => {
    const stops = [input, ...list.querySelectorAll("a")];
    const next = stops[stops.indexOf(event.target) + { ArrowDown: 1, ArrowUp: -1 }[event.key]];
    if (next) next.focus();
    else if (event.key === "Enter" && event.target === input) stops[1]?.click();
    else if (event.key === "Escape") clear();
    else return;
    event.preventDefault();
  };
  const onfocusout = (event) => event.currentTarget.contains(event.relatedTarget) || list.matches(":hover") || clear();
  return h("div", { class: "search", role: "search", onkeydown, onfocusout }, input, list);
}
