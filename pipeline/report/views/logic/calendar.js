// @ts-check
// Months as a calendar shows them. Dates are ISO text, and weeks start on Monday.
import { counted, day, listed } from "views/logic/words.js";

export const WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

// The month that comes so many after that of a date. Its weeks are filled up with null.
export function monthOf(date, later = 0) {
  const first = new Date(`${date.slice(0, 7)}-01T00:00Z`);
  first.setUTCMonth(first.getUTCMonth() + later);
  const days = Array((first.getUTCDay() + 6) % 7).fill(null);
  for (
    const each = new Date(first);
    each.getUTCMonth() === first.getUTCMonth();
    each.setUTCDate(each.getUTCDate() + 1)
  ) {
    days.push(each.toISOString().slice(0, 10));
  }
  return {
    first: first.toISOString().slice(0, 10),
    name: first.toLocaleDateString("en", { month: "long", year: "numeric", timeZone: "UTC" }),
    weeks: Array.from({ length: Math.ceil(days.length / 7) }, (_, week) =>
      WEEKDAYS.map((_, at) => days[7 * week + at] ?? null),
    ),
  };
}

// Says which dates change. They come in rising order.
export function datesWords(dates) {
  if (dates.length < 2) return dates.length ? `only ${day(dates[0])}` : "no date";
  const weekdays = WEEKDAYS.filter((weekday) => dates.some((date) => day(date).startsWith(weekday)));
  const first = WEEKDAYS.indexOf(weekdays[0]);
  const isRun = weekdays.length > 2 && weekdays.every((weekday, index) => weekday === WEEKDAYS[first + index]);
  const names = isRun ? `${weekdays[0]}s to ${weekdays.at(-1)}s` : listed(weekdays.map((weekday) => `${weekday}s`));
  return `${counted(dates.length, "date")} from ${dates[0]} to ${dates.at(-1)}, on ${names}`;
}
