// Figures as a scheduler says them.

const twoDigits = (number) => String(Math.floor(number)).padStart(2, "0");

export function clock(seconds) {
  if (seconds === null || seconds === undefined) return "";
  if (seconds < 0) return clock(seconds + 86400);
  return `${twoDigits(seconds / 3600)}:${twoDigits((seconds / 60) % 60)}${seconds % 60 ? `:${twoDigits(seconds % 60)}` : ""}`;
}

// Reads 8:05, 08.05, 0805 and 08:05:30. Anything else is null.
export function secondsOf(text) {
  const match = /^(\d{1,2})[:.h]?([0-5]\d)(?::([0-5]\d))?$/.exec(text.trim());
  return match && 3600 * match[1] + 60 * match[2] + Number(match[3] ?? 0);
}

// Reads 3, +3, −1,5 and "2 min". Anything else is null.
export function secondsOfMinutes(text) {
  const match = /^([-+]?\d+(?:\.\d+)?)(?:min)?$/.exec(text.replace(/\s/g, "").replace(/[−–]/, "-").replace(",", "."));
  return match && Math.round(60 * match[1]);
}

export function duration(seconds) {
  if (seconds === null || seconds === undefined) return "";
  const rounded = Math.round(Math.abs(seconds));
  const minutes = Math.floor(rounded / 60);
  const parts = [minutes && `${minutes}\u00a0min`, (rounded % 60 || !minutes) && `${rounded % 60}\u00a0s`];
  return (seconds < 0 && rounded ? "−" : "") + parts.filter(Boolean).join("\u00a0");
}

export const movedBy = (seconds) => `${duration(Math.abs(seconds))} ${seconds > 0 ? "later" : "earlier"}`;

export function number(value, digits = 0) {
  if (value === null || value === undefined) return "";
  const rounded = Number(value.toFixed(digits)) || 0;
  return rounded
    .toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits })
    .replace("-", "−");
}

export const signed = (value, digits = 0) =>
  (value && Number(value.toFixed(digits)) > 0 ? "+" : "") + number(value, digits);

export const counted = (count, noun) => `${number(count)} ${noun}${Math.round(count) === 1 ? "" : "s"}`;

export const day = (date) => `${new Date(`${date}T12:00`).toLocaleDateString("en", { weekday: "long" })} ${date}`;

export const shortTime = (text) => (text ? text.replace(/^(\d+:\d\d):00$/, "$1") : "none");

// For a label in a picture. It ends after a whole word where it can.
export function shortened(text, most) {
  if (text.length <= most) return text;
  const space = text.lastIndexOf(" ", most - 1);
  return `${text.slice(0, space > most / 3 ? space : most - 1)}…`;
}

export const sum = (rows, value) => rows.reduce((total, row) => total + value(row), 0);

export const distinct = (values) => [...new Set(values)];

export const extent = (values) =>
  values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);

export function grouped(rows, keyOf) {
  const groups = new Map();
  for (const row of rows) {
    const key = keyOf(row);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(row);
  }
  return groups;
}
