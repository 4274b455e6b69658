// @ts-check
// Whatever someone has chosen is kept in the address and nowhere else, so Back, a reload and a link all bring it back.
import { inNaturalOrder } from "views/logic/words.js";

export const chosen = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

const LASTING = ["day", "ticks", "hand", "hours"];

function addressOf(values) {
  const kept = Object.entries(values).filter(([, value]) => value !== undefined && value !== null && value !== "");
  return `#${new URLSearchParams(kept)}`;
}

export function addressFor(view, values = {}) {
  const now = chosen();
  return addressOf({ view, ...Object.fromEntries(LASTING.map((name) => [name, now[name]])), ...values });
}

export function go(view, values) {
  location.hash = addressFor(view, values);
}

// Changes some choices within the view.
export function choose(values) {
  location.hash = addressOf({ ...chosen(), ...values });
}

// A choice that is a list, such as the proposals that are ticked.
export const listedIn = (name) => (chosen()[name] ?? "").split(",").filter(Boolean);

export function toggle(name, value) {
  const others = listedIn(name).filter((each) => each !== value);
  choose({ [name]: (listedIn(name).includes(value) ? others : [...others, value]).toSorted(inNaturalOrder).join() });
}
