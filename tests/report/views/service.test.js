// A timetable with edits: its times, its periods and what is said about it.
import assert from "node:assert/strict";
import { test } from "node:test";
import { connectionsOf } from "../../../pipeline/report/views/logic/arrivals.js";
import { axisOf } from "../../../pipeline/report/views/logic/axis.js";
import { datesWords, monthOf } from "../../../pipeline/report/views/logic/calendar.js";
import { vehicleDays, vehiclesInUse } from "../../../pipeline/report/views/logic/fleet.js";
import { inScope, mostAtOnce, periodsOf, servicePeriods } from "../../../pipeline/report/views/logic/periods.js";
import { changeWords, editedWords, effectFigures, inHand } from "../../../pipeline/report/views/logic/telling.js";
import { Service, Timetable } from "../../../pipeline/report/views/logic/timetable.js";
import { clock, secondsOf } from "../../../pipeline/report/views/logic/words.js";

const plain = (text) => text.replaceAll("\u00a0", " ");

// Stations 0 to 4 lie a kilometre apart. Stations 11 to 13 are across the street from 1 to 3.
const STATIONS = [0, 1, 2, 3, 4, 11, 12, 13].map((station) => ({
  station,
  id: `s${station}`,
  name: `Stop ${station}`,
  lat: (station % 10) / 111,
  lon: station > 10 ? 0.0003 : 0,
}));

// Trips take five minutes from each station to the next.
function timing(line, direction, stations, firstRun, starts) {
  const times = stations.map((_, at) => 300 * at);
  const runs = starts.map((_, index) => firstRun + index);
  const calls = { stations, arrivals: times, departures: times, kinds: stations.map(() => 1) };
  return {
    line,
    direction,
    towards: "End",
    days: [0],
    ...calls,
    runs,
    starts: starts.map(secondsOf),
    ids: runs.map(String),
    blocks: [],
  };
}

const timetable = new Timetable({
  dates: ["2030-01-09"],
  stations: STATIONS,
  routes: [],
  connections: [
    { day: 0, connection: 1, station: "s2", from_line: "A", to_station: "s2", to_line: "B", to_direction: 0 },
  ],
  arrivals: [[0, 1, 0, 8, secondsOf("7:10"), 90, 30, secondsOf("7:11"), null, null, "missed"]],
  margins: { just_missed_s: 120, long_wait_s: 300, tight_s: 60 },
  turns: [[0, 0, 20, false]],
  timings: [
    timing("A", 0, [0, 1, 2, 3, 4], 0, ["7:00", "8:00", "9:00"]),
    timing("A", 0, [2, 3, 4], 10, ["7:40", "8:40"]),
    timing("A", 1, [4, 13, 12, 11, 0], 20, ["7:30"]),
    timing("B", 0, [2, 13], 30, ["7:11"]),
  ],
});

test("a shift, a hold and a running time add up along the trip", () => {
  const service = new Service(
    timetable,
    {
      changes: [
        [0, 0, 60],
        [0, 3, 120],
      ],
    },
    { changes: [[0, 6, -60]] },
  );
  const trip = service.trip(0);
  assert.deepEqual([service.start(trip), service.departure(trip, 1), service.end(trip)].map(clock), [
    "07:01",
    "07:08",
    "07:22",
  ]);
  assert.equal(plain(changeWords(service, trip)), "1 min later; held 2 min at Stop 1; running time 1 min shorter");
  assert.equal(service.turn(trip).layover, 480);
});

test("added trips take their place in the day, and cancelled ones leave it", () => {
  const service = new Service(timetable, { added: [[99, 0]], changes: [[99, 0, 900]], cancelled: [1, 20] });
  assert.deepEqual(
    service.running("A").map((trip) => trip.run),
    [0, 99, 10, 11, 2],
  );
  assert.equal(editedWords(service), "1 trip added, 2 trips cancelled");
  assert.equal(service.turn(service.trip(0)), null);
});

test("a day splits where its headway changes", () => {
  const minutes = [0, 10, 20, 31, 40, 70, 100, 130, 135, 200];
  const periods = periodsOf(minutes.map((each) => 60 * each));
  assert.deepEqual(
    periods.map(({ first, end }) => [first, end]),
    [
      [0, 4],
      [4, 7],
      [7, 10],
    ],
  );
  assert.deepEqual([periodsOf([]), periodsOf([5])], [[], [{ first: 0, end: 1, gaps: [] }]]);
});

test("short turns count where they share the trunk", () => {
  const { station, periods } = servicePeriods(timetable.today, "A", 0);
  assert.deepEqual([station, periods.length, periods[0].gaps], [2, 1, [1800, 1800, 1800, 1800]]);
  assert.deepEqual([periods[0].from, periods[0].until].map(clock), ["07:00", "09:15"]);
});

test("a vehicle that arrives as another leaves is counted once", () => {
  const spans = [
    [0, 10],
    [10, 20],
    [15, 30],
    [40, 50],
  ];
  assert.deepEqual([mostAtOnce(spans, 0, 15), mostAtOnce(spans, 0, 16), mostAtOnce(spans, 31, 39)], [1, 2, 0]);
});

test("a stretch of the day has just its own trips, whichever one is chosen", () => {
  const trips = timetable.today.trips("A");
  const runs = (...scope) => inScope(trips[0], trips, (trip) => trip.start, ...scope).map((trip) => trip.run);
  assert.deepEqual(runs("stretch", secondsOf("8"), secondsOf("9")), [1, 11]);
  assert.deepEqual([runs("series"), runs(undefined), runs("line").length], [[0, 1, 2], [0], 6]);
});

test("the two sides of a street share their rows", () => {
  const timings = timetable.network.timings.slice(0, 3);
  const { rows, rowsOf } = axisOf(timings, 0, timetable.station);
  assert.equal(rows.length, 5);
  assert.deepEqual(
    rowsOf.get(timings[2]).map((row) => rows.indexOf(row)),
    [4, 3, 2, 1, 0],
  );
});

test("the connection in hand is missed, made or lost", () => {
  const verdict = (edits) => plain(inHand(new Service(timetable, edits), "0_2_30_0_90").verdict);
  assert.equal(verdict({}), "Missed by 30 s");
  assert.equal(verdict({ changes: [[30, 0, 120]] }), "Made, with 1 min 30 s to spare");
  assert.equal(verdict({ changes: [[30, 0, 120]], cancelled: [0] }), "Lost, since a trip is cancelled");
  assert.deepEqual(
    ["", "0_9_30_0_90", "7_0_30_0_90"].map((text) => inHand(timetable.today, text)),
    [null, null, null],
  );
});

test("every figure of an effect has its unit", () => {
  const figures = effectFigures({
    journeys: {
      riders_with_a_way: 1000,
      clock_saved_with_a_way_s: -14.4,
      winners: { riders: 1, minutes: 2, place: "Mill" },
      losers: { riders: 0.2 },
      stranded: 3,
    },
    operating: { service_hours_before: 100, service_hours_after: 101.54, fleet_before: 9, fleet_after: 8 },
  });
  assert.deepEqual(
    figures.map((figure) => plain(figure.value)),
    ["1 rider gains", "Nobody loses", "4.0 hours more travel", "3 riders stranded", "+1.5 service hours", "−1 vehicle"],
  );
});

test("an arrival finds the departures that the edits leave, move and add", () => {
  const found = (edits) => {
    const [{ after }] = connectionsOf(new Service(timetable, edits));
    return [clock(after[0].arrives), clock(after[0].caught), after[0].verdict];
  };
  assert.deepEqual(found({ changes: [[1, 0, 60]] }), ["07:10", "", "missed"]);
  assert.deepEqual(found({ changes: [[0, 0, -60]] }), ["07:09", "07:11", "tight"]);
  assert.deepEqual(found({ added: [[99, 30]], changes: [[99, 0, 180]] }), ["07:10", "07:14", null]);
  assert.equal(found({ cancelled: [0] })[2], "cancelled");
});

test("a vehicle is in use through a layover, but not while it is parked", () => {
  const working = (run) => [run, "", 0, 180, null];
  const vehicles = vehicleDays({ vehicles: [[0, 20, 2].map(working), [working(30)]] }, timetable.today);
  const inUse = (from, until, line) => vehiclesInUse(vehicles, secondsOf(from), secondsOf(until), line);
  assert.deepEqual([inUse("7", "8"), inUse("7", "8", "A"), inUse("7:22", "7:28"), inUse("8", "9")], [2, 1, 1, 0]);
});

test("a calendar starts its weeks on Monday, and its dates are told in a sentence", () => {
  const { name, weeks } = monthOf("2027-12-31", 2);
  assert.deepEqual(
    [name, weeks[0].slice(0, 2), weeks.at(-1)[1]],
    ["February 2028", [null, "2028-02-01"], "2028-02-29"],
  );
  assert.equal(
    datesWords(["2027-09-06", "2027-09-07", "2027-09-08"]),
    "3 dates from 2027-09-06 to 2027-09-08, on Mondays to Wednesdays",
  );
  assert.equal(datesWords(["2027-09-05"]), "only Sunday 2027-09-05");
});
