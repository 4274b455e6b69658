// @ts-check
// Where running times are unrealistic, and the new ones that are proposed.
import { counted, duration, grouped, number, shortTime, signed, sum } from "views/logic/words.js";
import { diagramAddress, takeAllButton, takeButton } from "views/parts/cards.js";
import { button, controls, field, h, note, pair, section, select, title, titled, warnings } from "views/parts/dom.js";
import { action, amount, figure, short, table, text } from "views/parts/table.js";
import { badge } from "views/parts/trips.js";
import { choose, chosen } from "views/session/address.js";
import { ask } from "views/session/server.js";
import { isTaken, state } from "views/session/state.js";

function byStretchAndHour({ stretches, bands }) {
  const lines = grouped(stretches, (row) => `${row.line} to ${row.towards}`);
  const line = lines.has(chosen().line) ? chosen().line : [...lines.keys()][0];
  const rows = [
    ...grouped(
      (lines.get(line) ?? []).toSorted((a, b) => a.place - b.place),
      (row) => `${row.from_station} to ${row.to_station}`,
    ),
  ];
  const cell =
    (band) =>
    ([, own]) => {
      const found = own.find((row) => row.hours === band);
      const minutes = found && (found.observed_s - found.scheduled_s) / 60;
      return (
        found &&
        h(
          Math.abs(minutes) >= 1 ? "b" : "span",
          { class: Math.abs(minutes) >= 1 && (minutes > 0 ? "loss" : "gain") },
          signed(minutes, 1),
        )
      );
    };
  return section(
    "unrealistic",
    "Where the timetable is unrealistic",
    controls(
      field(
        "Line, worst first",
        select(
          "line",
          [...lines.keys()].map((each) => [each, each]),
          line,
          (value) => choose({ line: value }),
        ),
      ),
    ),
    note("Observed less scheduled minutes, by when the trips start. Above zero, trips take longer than scheduled."),
    table("by-band", [text("Stretch", ([name]) => name), ...bands.map((band) => figure(band, cell(band)))], rows, {
      most: 60,
    }),
  );
}

/** @param {RunningTimes & Offer} found */
function draftByLine(found) {
  const lines = [...grouped(found.proposals, (row) => row.line)].map(([line, proposals]) => ({ line, proposals }));
  const onTime = (title, hasIt) =>
    figure(title, ({ proposals }) => {
      const share = (row) => (hasIt(row) ? row.on_time_after_percent : row.on_time_before_percent);
      return `${number(sum(proposals, (row) => row.trips * share(row)) / sum(proposals, (row) => row.trips))}%`;
    });
  const takeLine = (row) =>
    takeAllButton(`take-line-${lines.indexOf(row)}`, { ...found, proposals: row.proposals }, "Take the line");
  return section(
    "draft-by-line",
    `Your draft has ${number(found.proposals.filter(isTaken).length)} of the ${counted(found.proposals.length, "proposal")}`,
    table(
      "on-time",
      [
        text("Line", (row) => badge(row.line)),
        onTime("On time today", () => false),
        onTime("In your draft", isTaken),
        onTime("With all", () => true),
        action("Take", takeLine),
      ],
      lines,
    ),
    note("These are the shares in the hours that have proposals, each of which counts by its trips."),
    controls(takeAllButton("take-all", found)),
  );
}

/** @param {RunningTimes & Offer} found */
function proposalList(found) {
  return section(
    "retiming-proposals",
    "Proposals",
    !state.is_live && note("To adopt some, run the same command with --only 1,3-5 --out new.zip."),
    table(
      "new-times",
      [
        text("What changes", (row) => [h("b", {}, `${row.proposal}. `), row.sentence]),
        state.is_live === true && action("Diagram", (row) => h("a", { href: diagramAddress(row) }, "In the diagram")),
        state.is_live === true && action("Take", (row) => takeButton(row, found)),
      ],
      found.proposals,
      { empty: "No new times hold on days that they were not fitted to." },
    ),
  );
}

function findings(found) {
  const stretches = [
    short("Line", (row) => row.line),
    text("Stretch", (row) => `${row.from_station} to ${row.to_station}`),
    short("Trips from", (row) => row.hours),
    amount("Seen", (row) => row.observations),
    figure("Scheduled", (row) => duration(row.scheduled_s)),
    figure("Observed", (row) => duration(row.observed_s)),
    figure("8 in 10 take", (row) => `${number(row.observed_p10_s / 60)} to ${number(row.observed_p90_s / 60)} min`),
    figure("New", (row) => duration(row.new_s)),
  ];
  const cycles = [
    short("Line", (row) => row.line),
    short("Trips from", (row) => row.hours),
    figure("Minutes short", (row) => row.short_minutes),
  ];
  const layovers = [
    text("Line", (row) => `${row.line} at ${row.station}`),
    short("Arrives", (row) => shortTime(row.arrives)),
    figure("Layover", (row) => (row.is_inferred ? "~" : "") + duration(row.layover_s)),
    figure("Needs", (row) => duration(row.needed_s)),
  ];
  return [
    !state.is_live && title(found.heading),
    state.is_live && found.proposals.length > 0 && draftByLine(found),
    section(
      "in-short",
      state.is_live ? "If you take them all" : "In short",
      titled(found.headlines),
      warnings(found.warnings),
    ),
    proposalList(found),
    byStretchAndHour(found),
    section(
      "worst",
      "The stretches, worst first",
      note(
        "Timepoints lie a little below the usual times, since a vehicle may be a few minutes late, but not early. The last stretch gives that time back.",
      ),
      table("stretches", stretches, found.stretches),
    ),
    pair(
      section(
        "short-cycles",
        "Round trips that do not fit their vehicles",
        note("As they are usually run, with the time to turn at each end."),
        table("cycles", cycles, found.cycles),
      ),
      section(
        "short-layovers",
        "Layovers that are too short",
        note("More than one in ten such trips arrive after the next is due to leave. ~ marks an inferred turn."),
        table("layovers", layovers, found.layovers),
      ),
    ),
  ];
}

export function retimingView() {
  const found = state.is_live ? state.answers.running_times : state.running_times;
  return [
    state.is_live && [
      title(
        "Running times",
        "Syncline sets them from your measured days, and judges them on days that they were not fitted to.",
      ),
      !found &&
        controls(
          button("retime", "Ask for running times", () => ask("Fitting running times", "running_times"), {
            class: "primary",
          }),
        ),
    ],
    found && findings(found),
  ];
}
