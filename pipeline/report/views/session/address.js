// @ts-check
// Whatever someone has chosen is kept in the address and nowhere else, so Back, a reload and a link all bring it back.

export const chosen = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

const LASTING = ["day", "ticks", "hand"];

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
