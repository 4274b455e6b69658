// @ts-check
// Figures as a scheduler says them.

const DAY = 86400;

const twoDigits = (number) => String(Math.floor(number)).padStart(2, "0");

export function clock(seconds) {
  if (seconds === null || seconds === undefined) return "";
  if (seconds < 0) return clock(seconds + DAY);
  return `${twoDigits(seconds / 3600)}:${twoDigits((seconds / 60) % 60)}${seconds % 60 ? `:${twoDigits(seconds % 60)}` : ""}`;
}

// Reads 8, 8:05, 08.05, 0805, 8h, 08:05:30 and 2:30 pm. Anything else is null.
export function secondsOf(text) {
  const match = /^(\d{1,2})(?:[:.h]?([0-5]\d)(?::([0-5]\d))?|h)?\s*(?:([ap])\.?m?\.?)?$/.exec(
    text.trim().toLowerCase(),
  );
  if (!match) return null;
  const [, hours, minutes = 0, seconds = 0, half] = match;
  if (Number(hours) > (half ? 12 : 47)) return null;
  const hour = half ? (Number(hours) % 12) + (half === "p" ? 12 : 0) : Number(hours);
  return 3600 * hour + 60 * Number(minutes) + Number(seconds);
}

// Reads 3, +3, −1,5 and "2 min". Anything else is null.
export function secondsOfMinutes(text) {
  const match = /^([-+]?\d+(?:\.\d+)?)(?:min)?$/.exec(text.replace(/\s/g, "").replace(/[−–]/, "-").replace(",", "."));
  return match && Math.round(60 * Number(match[1]));
}

// How far a trip that leaves at `departure` moves when someone types a new time, or minutes. Anything else is null.
export function secondsOfMove(text, departure) {
  const isTime = /^\d{1,2}[:.h]?\d\d|h$|[ap]\.?m/i.test(text.trim());
  if (!isTime) return secondsOfMinutes(text);
  const time = secondsOf(text);
  if (time === null) return null;
  return time - departure - DAY * Math.round((time - departure) / DAY);
}

export function duration(seconds) {
  if (seconds === null || seconds === undefined) return "";
  const rounded = Math.round(Math.abs(seconds));
  const minutes = Math.floor(rounded / 60);
  const parts = [minutes && `${minutes}\u00a0min`, (rounded % 60 || !minutes) && `${rounded % 60}\u00a0s`];
  return (seconds < 0 && rounded ? "−" : "") + parts.filter(Boolean).join("\u00a0");
}

// A total that may be seconds or hundreds of hours, as roughly as someone would say it.
export function amountOfTime(seconds) {
  const size = Math.abs(seconds);
  if (size < 59.5) return duration(size);
  if (size < 7200) return `${number(size / 60)}\u00a0min`;
  return `${number(size / 3600, size < 36000 ? 1 : 0)}\u00a0hours`;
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

export const listed = (words) => new Intl.ListFormat("en-GB").format(words);

export const inNaturalOrder = (a, b) => a.localeCompare(b, "en", { numeric: true });

export const shortTime = (text) => (text ? text.replace(/^(\d+:\d\d):00$/, "$1") : "none");

// For a label in a picture. It ends after a whole word where it can.
export function shortened(text, most) {
  if (text.length <= most) return text;
  const space = text.lastIndexOf(" ", most - 1);
  return `${text.slice(0, space > most / 3 ? space : most - 1)}…`;
}

/** @type {<T>(rows: T[], value: (row: T) => number) => number} */
export const sum = (rows, value) => rows.reduce((total, row) => total + value(row), 0);

/** @type {<T>(values: T[]) => T[]} */
export const distinct = (values) => [...new Set(values)];

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

export const clamped = (value, low, high) => Math.min(Math.max(value, low), high);

export const extent = (values) =>
  values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);

/** @type {<T, K>(rows: Iterable<T>, keyOf: (row: T) => K) => Map<K, T[]>} */
export function grouped(rows, keyOf) {
  const groups = new Map();
  for (const row of rows) {
    const key = keyOf(row);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(row);
  }
  return groups;
}
