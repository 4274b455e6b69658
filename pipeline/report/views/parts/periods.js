// @ts-check
// A line's service by period. In the workbench a period gets a new headway, whose effect shows before it is taken.
import { vehicleDays, vehiclesInUse } from "views/logic/fleet.js";
import { servicePeriods } from "views/logic/periods.js";
import { clock, distinct, duration, extent, median, number } from "views/logic/words.js";
import { button, field, form, h, input, note, section, select, submit } from "views/parts/dom.js";
import { typedMinutes, typedTime } from "views/parts/editor.js";
import { action, figure, short, table } from "views/parts/table.js";
import { choose, chosen } from "views/session/address.js";
import { focusNext } from "views/session/place.js";
import { operation, tryOut } from "views/session/server.js";
import { state } from "views/session/state.js";

function minutes(values) {
  const ends = extent(values).map((seconds) =>
    seconds < 600 ? Math.round(seconds / 6) / 10 : Math.round(seconds / 60),
  );
  return `${distinct(ends).join("–")} min`;
}

// The form opens under its table, filled in from a period.
function headwayForm(line, direction, period) {
  const towards = period.trips[0].timing.towards;
  const submitted = (fields) => {
    const start = typedTime(fields["period-from"]);
    const end = typedTime(fields["period-until"]);
    const seconds = typedMinutes(fields.headway);
    const first = fields["first-departure"].trim() ? typedTime(fields["first-departure"]) : undefined;
    if ([start, end, seconds, first].includes(null)) return;
    const isBoth = fields.ways === "both";
    tryOut({
      title: `Line ${line}${isBoth ? "" : ` to ${towards}`} every ${duration(seconds)} from ${clock(start)} to ${clock(end)}`,
      action: "headway",
      fields: { line, direction: isBoth ? null : direction, start, end, seconds, first },
      isOffered: true,
    });
  };
  const close = () => {
    tryOut(null);
    focusNext(`period-${chosen().period}`);
    choose({ period: null });
  };
  return h(
    "div",
    { class: "panel" },
    form(
      "headway-form",
      submitted,
      input("Every, in minutes", "headway", {
        value: period.gaps.length ? Math.round(median(period.gaps) / 6) / 10 : "",
        required: true,
        inputmode: "decimal",
      }),
      input("From", "period-from", { value: clock(period.from), required: true }),
      input("Until before", "period-until", { value: clock(period.until), required: true }),
      input("First departure", "first-departure", { placeholder: "Best for riders", size: 11 }),
      field(
        "Direction",
        select("ways", [
          ["one", `To ${towards}`],
          ["both", "Both"],
        ]),
      ),
      submit("try-headway", "Show the effect", { class: "primary" }),
      button("close-headway", "Close", close),
    ),
  );
}

function periodTable(line, direction, isNamed) {
  const now = state.service;
  const { station, periods } = servicePeriods(now, line, direction);
  if (!periods.length) return note("No trip runs in this direction.");
  const known = operation(true);
  const vehicles = known && vehicleDays(known.after, now);
  const peaks = new Map(known?.loads?.peaks);
  const keyOf = (period) => `${direction}-${period.from}`;
  const open = periods.find((period) => keyOf(period) === chosen().period);
  const opened = (period) => () => {
    focusNext("headway");
    choose({ period: keyOf(period), hour: Math.floor(period.from / 3600), trip: null });
  };
  const [{ timing }] = periods[0].trips;
  const hasShortTurns = periods.some((period) => period.trips.some((trip) => trip.timing.stations[0] !== station));
  return [
    isNamed && h("h3", {}, `To ${timing.towards}`),
    table(
      `periods-${direction}`,
      [
        short("Leaving", (row) => distinct([row.from, row.last]).map(clock).join("–")),
        figure("Every", (row) => row.gaps.length > 0 && h("b", {}, minutes(row.gaps))),
        figure("Trips", (row) => row.trips.length),
        figure("Running time", (row) => minutes(row.trips.map((trip) => now.end(trip) - now.start(trip)))),
        figure("Vehicles", (row) => (vehicles ? vehiclesInUse(vehicles, row.from, row.until, line) : "…")),
        known?.loads !== null &&
          figure("Peak load", (row) =>
            known ? number(Math.max(...row.trips.map((trip) => peaks.get(trip.run) ?? 0))) : "…",
          ),
        state.is_live === true &&
          !timing.is_foreign &&
          action("Change", (row) =>
            button(`period-${keyOf(row)}`, "Change", opened(row), {
              "aria-label": `Change the period from ${clock(row.from)}`,
              "aria-expanded": String(row === open),
            }),
          ),
      ],
      periods,
      { most: 10, attributes: (row) => ({ class: row === open && "selected" }) },
    ),
    hasShortTurns &&
      note(`Its trips start at several stops, so gaps are those at ${state.timetable.station.get(station).name}.`),
    open && state.is_live && headwayForm(line, direction, open),
  ];
}

export const periodsSection = (line, directions) =>
  section(
    "line-service",
    "Service",
    directions.map((direction) => periodTable(line, direction, directions.length > 1)),
  );
