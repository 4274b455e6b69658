// Finds a line, a stop or a trip as someone types.
import { addressFor } from "views/address.js";
import { h } from "views/dom.js";
import { state } from "views/state.js";
import { tripAddress } from "views/station.js";
import { clock, grouped } from "views/words.js";

const MOST_FOUND = 10;

const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

const entries = new WeakMap();

function entriesOf(timetable) {
  if (!entries.has(timetable)) {
    const routes = grouped(timetable.routes, ([line]) => line);
    const stops = grouped(timetable.stops, ([station]) => station);
    const aliases = (rows) => (rows ?? []).flatMap((row) => row.slice(1)).join(" ");
    const all = [
      ...[...grouped(timetable.timings, (timing) => timing.line)].map(([line, [{ days }]]) => ({
        kind: "Line",
        name: line,
        also: `line route ${aliases(routes.get(line))}`,
        address: () => addressFor("line", timetable.lines().includes(line) ? { line } : { line, day: days[0] }),
      })),
      ...timetable.stations.map((station) => ({
        kind: "Stop",
        name: station.name,
        also: `${station.id} ${aliases(stops.get(station.station))}`,
        address: () => addressFor("station", { station: station.id }),
      })),
      ...timetable.trips.map((trip) => ({
        kind: "Trip",
        name: `${trip.timing.line} at ${clock(trip.start)} to ${trip.timing.towards}`,
        also: trip.id,
        address: () => tripAddress(trip),
      })),
    ];
    entries.set(
      timetable,
      all.map((entry) => ({ ...entry, text: folded(`${entry.name} ${entry.also}`) })),
    );
  }
  return entries.get(timetable);
}

function found(query) {
  const words = folded(query).split(/\s+/).filter(Boolean);
  if (!words.length) return [];
  const matching = entriesOf(state.timetable).filter((entry) => words.every((word) => entry.text.includes(word)));
  const isExact = (entry) => [entry.name, entry.also].some((each) => folded(each) === words.join(" "));
  return [...matching.filter(isExact), ...matching.filter((entry) => !isExact(entry))].slice(0, MOST_FOUND);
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
  return h("div", { class: "search", role: "search", onkeydown }, input, list);
}
