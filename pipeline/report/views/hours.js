// The part of the day that a picture shows, with controls that reach every hour of service.
import { choose, chosen } from "views/address.js";
import { button, field, select } from "views/dom.js";
import { clock } from "views/words.js";

export function hoursShown([first, last], hours) {
  const [lowest, highest] = [Math.max(Math.floor(first / 3600), 0), Math.floor(last / 3600)];
  const wanted = Number(chosen().hour ?? 7);
  const hour = Math.min(Math.max(Number.isInteger(wanted) ? wanted : 7, lowest), highest);
  const choices = Array.from({ length: highest - lowest + 1 }, (_, index) => [
    lowest + index,
    clock(3600 * (lowest + index)),
  ]);
  return {
    from: 3600 * hour,
    to: 3600 * (hour + hours),
    controls: [
      field(
        "From",
        select("hour", choices, hour, (value) => choose({ hour: value })),
      ),
      button("earlier", "‹ Earlier", () => choose({ hour: Math.max(hour - 1, lowest) }), {
        "aria-disabled": String(hour === lowest),
      }),
      button("later", "Later ›", () => choose({ hour: Math.min(hour + 1, highest) }), {
        "aria-disabled": String(hour === highest),
      }),
    ],
  };
}
