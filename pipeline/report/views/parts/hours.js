// @ts-check
// The part of the day that a picture shows, with controls that reach every hour of service.

import { clamped, clock, counted } from "views/logic/words.js";
import { button, select, unlabelled } from "views/parts/dom.js";
import { choose, chosen } from "views/session/address.js";

const LENGTHS = [1, 2, 4, 8];

export function hoursShown([first, last], usualHours) {
  const hours = LENGTHS.find((each) => String(each) === chosen().hours) ?? usualHours;
  const lowest = Math.max(Math.floor(first / 3600), 0);
  const highest = Math.floor(last / 3600);
  const wanted = Number(chosen().hour ?? 7);
  const hour = clamped(Number.isInteger(wanted) ? wanted : 7, lowest, highest);
  const choices = Array.from({ length: highest - lowest + 1 }, (_, index) => [
    lowest + index,
    clock(3600 * (lowest + index)),
  ]);
  return {
    from: 3600 * hour,
    to: 3600 * (hour + hours),
    controls: [
      unlabelled(
        "From",
        select("hour", choices, hour, (value) => choose({ hour: value })),
      ),
      unlabelled(
        "For",
        select(
          "length",
          LENGTHS.map((each) => [each, counted(each, "hour")]),
          hours,
          (value) => choose({ hours: value }),
        ),
      ),
      button("earlier", "‹ Earlier", () => choose({ hour: Math.max(hour - 1, lowest) }), {
        "aria-disabled": String(hour === lowest),
        "data-repeats": true,
      }),
      button("later", "Later ›", () => choose({ hour: Math.min(hour + 1, highest) }), {
        "aria-disabled": String(hour === highest),
        "data-repeats": true,
      }),
    ],
  };
}
