// @ts-check
// The vehicles: their blocks over the day, their tightest turns, and ways to need fewer.
import { vehicleDays, vehiclesInUse } from "views/logic/fleet.js";
import { scale } from "views/logic/scales.js";
import { tripName } from "views/logic/telling.js";
import { clock, counted, distinct, duration, extent } from "views/logic/words.js";
import { answerSection } from "views/parts/cards.js";
import { bars, fitted, label, picture, timeGrid } from "views/parts/charts.js";
import {
  button,
  contentWidth,
  field,
  form,
  h,
  headingRow,
  input,
  isWide,
  legend,
  note,
  pair,
  section,
  select,
  submit,
  svg,
  title,
} from "views/parts/dom.js";
import { typedMinutes } from "views/parts/editor.js";
import { costsByLine } from "views/parts/riders.js";
import { figure, short, table, text } from "views/parts/table.js";
import { badge, lineStyle, tripAddress, tripLink } from "views/parts/trips.js";
import { choose, chosen } from "views/session/address.js";
import { ask, operation, tryOut } from "views/session/server.js";
import { state } from "views/session/state.js";

const ROW = 18;
const VERDICTS = { impossible: "✕ Impossible", tight: "! Too tight" };

/** @typedef {ReturnType<typeof vehicleDays>} Vehicles */

/** @type {(vehicles: Vehicles, service: Service, span: number[]) => SVGElement} */
function blockChart(vehicles, service, [from, to]) {
  const width = contentWidth();
  const left = isWide() && vehicles[0]?.[0].block ? 90 : 36;
  const height = 28 + ROW * vehicles.length;
  const x = scale([from, to], [left, width - 18]);
  const rows = vehicles.map((own, index) => {
    const top = 24 + ROW * index;
    const middle = top + ROW / 2 - 1;
    const name =
      distinct(own.map((each) => each.block))
        .filter(Boolean)
        .join(", ") || String(index + 1);
    const trips = own.map(({ trip, start, end }) => {
      const length = Math.max(x(end) - x(start), 1);
      const isEdited = trip.isAdded || service.isMoved(trip);
      return svg(
        "a",
        { href: tripAddress(trip), tabindex: -1, style: lineStyle(trip.timing.line) },
        svg("title", {}, `${trip.timing.line}: ${clock(start)} to ${trip.timing.towards}, arriving ${clock(end)}`),
        svg("rect", {
          class: isEdited ? "working edited" : "working",
          x: x(start),
          y: top + 1,
          width: length,
          height: ROW - 4,
          rx: 2,
        }),
        length > 6.5 * trip.timing.line.length + 4 &&
          label(x(start) + length / 2, middle + 3.5, "middle", trip.timing.line),
      );
    });
    const turns = own.map(({ end, empty, verdict }) => [
      empty > 0 && svg("path", { class: "empty-run", d: `M${x(end)},${middle}H${x(end + empty)}` }),
      verdict &&
        svg(
          "path",
          { class: "mark loss", d: `M${x(end) - 7},${middle + 6}h14l-7,-13z` },
          svg("title", {}, VERDICTS[verdict]),
        ),
    ]);
    return [label(left - 6, middle + 4, "end", fitted(name, left - 6)), trips, turns];
  });
  return picture("blocks", width, height, "Each vehicle's trips over the day", timeGrid(x, from, to, 22, height), rows);
}

/** @param {Vehicles} vehicles */
function turnTable(vehicles) {
  const now = state.service;
  const spare = (turn) => turn.gap - (turn.needed ?? Infinity);
  const turns = vehicles.flat().filter((turn) => turn.next);
  const faulty = turns.filter((turn) => turn.verdict);
  return table(
    "tightest-turns",
    [
      text("Arrives", ({ trip, end }) => [
        badge(trip.timing.line),
        " ",
        tripLink(trip.run, clock(end)),
        ` at ${state.timetable.stopName(trip, -1)}`,
      ]),
      text("Then works", ({ next }) => tripLink(next.run, tripName(now, next))),
      figure("Has", (turn) => duration(turn.gap)),
      figure("Needs", (turn) => (turn.needed === null ? "no way" : duration(turn.needed))),
      short("Verdict", (turn) => (turn.verdict ? h("b", { class: "loss" }, VERDICTS[turn.verdict]) : "Enough")),
    ],
    turns.toSorted((a, b) => spare(a) - spare(b) || a.end - b.end).slice(0, Math.max(faulty.length, 5)),
    { most: 8, empty: "No vehicle works two trips." },
  );
}

function changing(least, asBlocked) {
  const blockAgain = () =>
    tryOut({
      title: `New blocks for ${counted(least, "vehicle")}${asBlocked ? `, where these have ${asBlocked}` : ""}`,
      action: "blocks",
      fields: {},
      isOffered: true,
    });
  const save = (fields) => {
    const seconds = typedMinutes(fields["most-shift"]);
    if (seconds !== null)
      ask("Looking for vehicles to save", "vehicles", {
        seconds,
        about: `Moves of up to ${duration(seconds)} that save a vehicle`,
      });
  };
  return [
    section(
      "fewer",
      "Need fewer",
      form(
        "save-vehicles",
        save,
        input("Let trips move by up to, in minutes", "most-shift", { value: 3, required: true, inputmode: "numeric" }),
        submit("do-save", "Find vehicles to save", { class: "primary" }),
        button("block-again", "Block again, with no time changed", blockAgain),
      ),
    ),
    answerSection(state.answers.vehicles),
  ];
}

export function vehiclesView() {
  const known = operation();
  if (!known) return title("Vehicles", "Working out the blocks…");
  const { service: now, timetable } = state;
  const before = vehicleDays(known.before, timetable.today);
  const after = vehicleDays(known.after, now);
  if (!after.length) return title("No vehicle is needed on this date");
  const isChanged = now.editedRuns().length > 0 || JSON.stringify(known.before) !== JSON.stringify(known.after);
  const showsToday = isChanged && chosen().side === "before";
  const [first, last] = extent([...before, ...after].flatMap((own) => [own[0].start, own.at(-1).end]));
  const firstHour = Math.floor(first / 3600);
  const hours = Array.from({ length: Math.ceil(last / 3600) - firstHour }, (_, later) => 3600 * (firstHour + later));
  const inUse = hours.map((time) => ({
    name: clock(time),
    values: (isChanged ? [before, after] : [after]).map((side) => vehiclesInUse(side, time, time + 3600)),
  }));
  const line = timetable.lines().find((each) => each === chosen().line);
  const shown = (showsToday ? before : after).filter(
    (own) => !line || own.some(({ trip }) => trip.timing.line === line),
  );
  const faulty = after.flat().filter((turn) => turn.verdict).length;
  const { fleet_after: least } = known.operating;
  return [
    title(
      `${counted(after.length, "vehicle")}${after.length === before.length ? "" : `, not ${before.length}`}`,
      known.after.is_estimate
        ? "This is an estimate: the feed has no blocks, so each vehicle is given the trips that it could work in turn. "
        : `That is what these blocks have${faulty ? `, but they lack the time for ${counted(faulty, "turn")}` : ""}. Blocked again, the trips take ${least}. `,
      "Charging, fuelling and drivers' reliefs are not modelled.",
    ),
    state.is_live && changing(least, !known.after.is_estimate && after.length),
    section("turns", "The tightest turns", turnTable(after)),
    h(
      "section",
      { id: "block-chart" },
      headingRow(
        "Blocks over the day",
        field(
          "Vehicles of",
          select(
            "block-line",
            [["", "All lines"], ...timetable.lines().map((each) => [each, `Line ${each}`])],
            line,
            (value) => choose({ line: value }),
          ),
        ),
        isChanged &&
          field(
            "Timetable",
            select(
              "side",
              [
                ["", "With the changes"],
                ["before", "Today's"],
              ],
              chosen().side,
              (side) => choose({ side }),
            ),
          ),
      ),
      legend(
        ["bar", "A trip, in its line's colour"],
        isChanged && ["before dark", "Moved or added"],
        ["thin dark", "Running empty"],
        ["up", "A turn that lacks time"],
      ),
      blockChart(shown, showsToday ? timetable.today : now, [3600 * firstHour, last]),
    ),
    pair(
      section(
        "in-use",
        "Vehicles in use",
        bars("vehicles-by-hour", "The most that are out at once in each hour", inUse),
        note(
          "The day may take more than its busiest hour, since a free vehicle is not always where the next trip starts.",
        ),
      ),
      section(
        "line-costs",
        "By line",
        costsByLine(known.operating.by_line),
        note("A line's vehicles are those that it would need alone."),
      ),
    ),
  ];
}
