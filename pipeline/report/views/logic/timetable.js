// @ts-check
// The timetable that the page was given, arranged for looking things up, and the service that edits make of it.
import { lineColours } from "views/logic/colours.js";
import { distinct, grouped, sum } from "views/logic/words.js";

export class Timetable {
  /** @param {Network} network */
  constructor(network) {
    this.network = network;
    this.day = 0; // The place among the network's dates of the one that is shown.
    this.station = new Map(network.stations.map((station) => [station.station, station]));
    this.stationWithId = new Map(network.stations.map((station) => [station.id, station]));
    /** @type {Trip[]} */
    this.trips = network.timings.flatMap((timing) =>
      timing.runs.map((run, index) => ({
        run,
        timing,
        start: timing.starts[index],
        id: timing.ids[index],
        block: timing.blocks[index],
      })),
    );
    this.tripsOf = grouped(this.trips, (trip) => trip.timing.line);
    this.trip = new Map(this.trips.map((trip) => [trip.run, trip]));
    this.turn = new Map(network.turns.map(([day, run, next, isInferred]) => [`${day} ${run}`, { next, isInferred }]));
    this.arrivalsOf = grouped(network.arrivals, ([day, connection]) => `${day},${connection}`);
    this.routesOf = grouped(
      network.routes.map(([line, id, shortName, longName, colour]) => ({ line, id, shortName, longName, colour })),
      (route) => route.line,
    );
    const lines = distinct(network.timings.map((timing) => timing.line));
    this.colour = lineColours(lines.map((line) => [line, this.routesOf.get(line)?.[0].colour ?? ""]));
    this.today = new Service(this);
  }

  get date() {
    return this.network.dates[this.day];
  }

  lines() {
    const timings = this.network.timings.filter((timing) => timing.days.includes(this.day));
    return distinct(timings.map((timing) => timing.line));
  }

  // A line that has none is known by its ends.
  longName(line) {
    const name = this.routesOf.get(line)?.[0].longName ?? "";
    const ends = distinct(this.tripsOf.get(line).map((trip) => trip.timing.towards));
    return name && name !== line ? name : ends.toReversed().join(" – ");
  }

  /** @param {Trip} trip */
  stopName(trip, position) {
    return this.station.get(trip.timing.stations.at(position)).name;
  }
}

// A timetable with some edits laid over it.
export class Service {
  /**
   * @param {Timetable} timetable
   * @param {Edits[]} edits
   */
  constructor(timetable, ...edits) {
    this.timetable = timetable;
    this.changesOf = grouped(
      edits.flatMap((each) => each.changes ?? []),
      ([run]) => run,
    );
    this.cancelled = new Set(edits.flatMap((each) => each.cancelled ?? []));
    this.blocks = new Map(edits.flatMap((each) => each.blocks ?? []));
    /** @type {Map<number, Trip>} */
    this.added = new Map();
    for (const [run, template] of edits.flatMap((each) => each.added ?? [])) {
      const copied = timetable.trip.get(template);
      if (copied) this.added.set(run, { ...copied, run, id: "", block: null, isAdded: true });
    }
  }

  trip(run) {
    return this.added.get(run) ?? this.timetable.trip.get(run);
  }

  // Those of the date that is shown, in their order of departure. Cancelled trips are among them.
  trips(line = null) {
    const today = line === null ? this.timetable.trips : (this.timetable.tripsOf.get(line) ?? []);
    return [...today, ...this.added.values()]
      .filter(({ timing }) => timing.days.includes(this.timetable.day) && (line ?? timing.line) === timing.line)
      .toSorted((a, b) => this.start(a) - this.start(b) || a.run - b.run);
  }

  running(line = null) {
    return this.trips(line).filter((trip) => !this.isCancelled(trip));
  }

  editedRuns() {
    return distinct([...this.changesOf.keys(), ...this.added.keys(), ...this.cancelled]);
  }

  /** @param {Trip} trip */
  isCancelled(trip) {
    return this.cancelled.has(trip.run);
  }

  /** @param {Trip} trip */
  isMoved(trip) {
    return this.changesOf.has(trip.run) && !trip.isAdded && !this.isCancelled(trip);
  }

  /**
   * How much later the run's event comes. A call's arrival is event 2 × position, and its departure the next.
   * @param {Trip} trip
   */
  later(trip, event) {
    return sum(this.changesOf.get(trip.run) ?? [], ([, from, seconds]) => (from <= event ? seconds : 0));
  }

  /** @param {Trip} trip */
  arrival(trip, position) {
    return trip.start + trip.timing.arrivals.at(position) + this.later(trip, position < 0 ? Infinity : 2 * position);
  }

  /** @param {Trip} trip */
  departure(trip, position) {
    return trip.start + trip.timing.departures[position] + this.later(trip, 2 * position + 1);
  }

  start(trip) {
    return this.departure(trip, 0);
  }

  end(trip) {
    return this.arrival(trip, -1);
  }

  /** @param {Trip} trip */
  holds(trip) {
    if (!this.changesOf.has(trip.run)) return [];
    return trip.timing.stations
      .map((_, position) => ({
        position,
        seconds: this.later(trip, 2 * position + 1) - this.later(trip, 2 * position),
      }))
      .filter((hold) => hold.seconds);
  }

  /** @param {Trip} trip */
  block(trip) {
    return this.blocks.get(trip.run) ?? trip.block;
  }

  /** @param {Trip} trip */
  nextInBlock(trip) {
    if (this.byBlock?.day !== this.timetable.day) {
      this.byBlock = { day: this.timetable.day, trips: grouped(this.running(), (each) => this.block(each)) };
    }
    const trips = this.byBlock.trips.get(this.block(trip)) ?? [];
    return trips[trips.indexOf(trip) + 1];
  }

  /**
   * The trip that its vehicle works next, where that is known.
   * @param {Trip} trip
   */
  turn(trip) {
    const isOwnBlock = this.block(trip) && (this.blocks.size > 0 || this.cancelled.size > 0);
    const found = isOwnBlock
      ? { next: this.nextInBlock(trip)?.run, isInferred: false }
      : this.timetable.turn.get(`${this.timetable.day} ${trip.run}`);
    const next = this.trip(found?.next);
    if (!next || this.isCancelled(trip) || this.isCancelled(next)) return null;
    return { next, isInferred: found.isInferred, layover: this.start(next) - this.end(trip) };
  }
}
