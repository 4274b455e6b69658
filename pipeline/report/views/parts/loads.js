// @ts-check
// How full a line is in one direction: by hour, and along its stops.
import { clock } from "views/logic/words.js";
import { bars } from "views/parts/charts.js";
import { pair } from "views/parts/dom.js";
import { lineStyle } from "views/parts/trips.js";

/** @param {Loads} loads */
export function loadCharts(loads, line, towards) {
  const own = (rows) => rows.filter((row) => row.line === line && row.towards === towards);
  const hours = own(loads.loads_by_hour);
  const stops = own(loads.loads_by_stop);
  if (!hours.length) return null;
  const isChanged = [...hours, ...stops].some((row) => Math.abs(row.load_after - row.load_before) >= 0.5);
  const values = (row) => (isChanged ? [row?.load_before ?? 0, row?.load_after ?? 0] : [row?.load_after ?? 0]);
  const everyHour = Array.from({ length: hours.at(-1).hour - hours[0].hour + 1 }, (_, later) => hours[0].hour + later);
  const { capacity } = hours[0];
  const style = lineStyle(line);
  return pair(
    bars(
      "load-by-hour",
      `People aboard the fullest trip to ${towards}, by the hour that it leaves`,
      everyHour.map((hour) => ({ name: clock(3600 * hour), values: values(hours.find((row) => row.hour === hour)) })),
      { style, limit: capacity && { value: capacity, name: `Capacity ${capacity}` } },
    ),
    bars(
      "load-by-stop",
      "People aboard on leaving each stop, over the whole day",
      stops.map((row) => ({ name: row.from_stop, values: values(row) })),
      { style },
    ),
  );
}
