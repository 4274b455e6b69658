// @ts-check
// A line's service by period.
import { servicePeriods } from "views/logic/periods.js";
import { clock, extent, number } from "views/logic/words.js";
import { h, section } from "views/parts/dom.js";
import { figure, short, table } from "views/parts/table.js";
import { state } from "views/session/state.js";

function minutes([low, high]) {
  const ends = [low, high].map((seconds) => number(seconds / 60, high < 300 && seconds % 60 ? 1 : 0));
  return ends[0] === ends[1] ? `${ends[0]} min` : `${ends[0]}–${ends[1]} min`;
}

function periodTable(line, direction) {
  const now = state.service;
  const { periods } = servicePeriods(now, line, direction);
  return table(
    `periods-${direction}`,
    [
      short("Leaving", (row) =>
        [...new Set([row.trips[0], row.trips.at(-1)])].map((trip) => clock(now.start(trip))).join("–"),
      ),
      figure("Every", (row) => row.gaps.length > 0 && h("b", {}, minutes(extent(row.gaps)))),
      figure("Trips", (row) => row.trips.length),
      figure("Running time", (row) => minutes(extent(row.trips.map((trip) => now.end(trip) - now.start(trip))))),
    ],
    periods,
    { most: 8, empty: "No trip runs." },
  );
}

export const periodsSection = (line, directions) =>
  section(
    "line-service",
    "Service",
    directions.map((direction) => periodTable(line, direction)),
  );
