// The timetable that the page was given, arranged for looking things up. `report/network.py` describes its form.
import { chosen } from "views/address.js";
import { distinct, grouped, sum } from "views/words.js";

const ARRIVAL_COLUMNS = [
  "day",
  "connection",
  "run",
  "riders",
  "arrives",
  "walk",
  "missedRun",
  "missed",
  "caughtRun",
  "caught",
  "verdict",
];

const asArrival = (row) => Object.fromEntries(ARRIVAL_COLUMNS.map((name, index) => [name, row[index]]));

export class Timetable {
  constructor(network) {
    Object.assign(this, network);
    this.station = new Map(network.stations.map((station) => [station.station, station]));
    this.stationWithId = new Map(network.stations.map((station) => [station.id, station]));
    this.trips = network.timings.flatMap((timing) =>
      timing.runs.map((run, index) => ({
        run,
        timing,
        start: timing.starts[index],
        id: timing.ids[index],
        block: timing.blocks[index],
      })),
    );
    this.trips.sort((a, b) => a.start - b.start || a.run - b.run);
    this.trip = new Map(this.trips.map((trip) => [trip.run, trip]));
    this.turn = new Map(network.turns.map(([day, run, next, isInferred]) => [`${day} ${run}`, { next, isInferred }]));
    this.arrivalsOf = grouped(network.arrivals.keys(), (index) => network.arrivals[index].slice(0, 2).join());
  }

  get day() {
    return Number(chosen().day) in this.dates ? Number(chosen().day) : 0;
  }

  get date() {
    return this.dates[this.day];
  }

  tripsToday() {
    const day = this.day;
    return this.trips.filter((trip) => trip.timing.days.includes(day));
  }

  lines() {
    const day = this.day;
    return distinct(this.timings.filter((timing) => timing.days.includes(day)).map((timing) => timing.line));
  }

  // Each with its arrivals today and as changed, and with the riders who just miss it or have too little time.
  connectionsToday(changed = {}) {
    const day = this.day;
    return this.connections
      .filter((each) => each.day === day)
      .map((each) => {
        const places = this.arrivalsOf.get(`${day},${each.connection}`) ?? [];
        const before = places.map((place) => asArrival(this.arrivals[place]));
        const after = places.map((place, index) => (changed[place] ? asArrival(changed[place]) : before[index]));
        const riders = (rows, verdict) => sum(rows, (row) => (row.verdict === verdict ? row.riders : 0));
        return {
          ...each,
          before,
          after,
          name: this.stationWithId.get(each.station)?.name ?? each.station,
          missed: riders(after, "missed"),
          tight: riders(after, "tight"),
          troubleBefore: riders(before, "missed") + riders(before, "tight"),
        };
      });
  }
}

// Some changes, by run.
export class Changes {
  constructor(...lists) {
    this.byRun = grouped(
      lists.flatMap((list) => list ?? []),
      ([run]) => run,
    );
  }

  has(trip) {
    return this.byRun.has(trip.run);
  }

  // How much later the run's event comes. A call's arrival is event 2 × position, and its departure the next.
  later(trip, event) {
    return sum(this.byRun.get(trip.run) ?? [], ([, from, seconds]) => (from <= event ? seconds : 0));
  }

  arrival(trip, position) {
    return trip.start + trip.timing.arrivals.at(position) + this.later(trip, position < 0 ? Infinity : 2 * position);
  }

  departure(trip, position) {
    return trip.start + trip.timing.departures[position] + this.later(trip, 2 * position + 1);
  }

  holds(trip) {
    if (!this.has(trip)) return [];
    return trip.timing.stations
      .map((station, position) => ({
        station,
        position,
        seconds: this.later(trip, 2 * position + 1) - this.later(trip, 2 * position),
      }))
      .filter((hold) => hold.seconds);
  }

  layover(trip, next) {
    return this.departure(next, 0) - this.arrival(trip, -1);
  }
}

export const TODAY = new Changes();
