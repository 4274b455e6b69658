// @ts-check
// Trips, edits and their effect, in a scheduler's words.
import { amountOfTime, clock, counted, duration, movedBy, number, signed, sum } from "views/logic/words.js";

/** @type {(service: Service, trip: Trip) => string} */
export const tripName = (service, trip) =>
  `the ${clock(service.start(trip))} of line ${trip.timing.line} to ${trip.timing.towards}`;

/** @type {(service: Service, trip: Trip) => string} */
export function changeWords(service, trip) {
  if (service.isCancelled(trip)) return "cancelled";
  const shift = service.later(trip, 0);
  const holds = service.holds(trip);
  const running = service.later(trip, Infinity) - shift - sum(holds, (hold) => hold.seconds);
  return [
    trip.isAdded ? "added" : shift && movedBy(shift),
    ...holds.map((hold) => `held ${duration(hold.seconds)} at ${service.timetable.stopName(trip, hold.position)}`),
    running && `running time ${duration(Math.abs(running))} ${running > 0 ? "longer" : "shorter"}`,
  ]
    .filter(Boolean)
    .join("; ");
}

/** @param {Service} service */
export function editedWords(service) {
  const trips = service.editedRuns().map((run) => service.trip(run));
  const kindOf = (trip) => {
    if (service.isCancelled(trip)) return trip.isAdded ? null : "cancelled";
    return trip.isAdded ? "added" : "changed";
  };
  const kinds = trips.filter(Boolean).map(kindOf);
  const words = ["added", "cancelled", "changed"]
    .filter((kind) => kinds.some((each) => each === kind))
    .map((kind) => `${counted(kinds.filter((each) => each === kind).length, "trip")} ${kind}`);
  const reblocked = [...service.blocks.keys()].filter((run) => service.timetable.trip.has(run)).length;
  return [...words, reblocked && `${counted(reblocked, "trip")} in other blocks`].filter(Boolean).join(", ");
}

/**
 * The connection in hand, which the address holds as five numbers: the feeder's run and call, the onward trip's, and
 * the seconds of the walk between them.
 * @param {Service} service
 */
export function inHand(service, text = "") {
  const [feederRun, comesAt, onwardRun, leavesAt, walk] = text.split("_").map(Number);
  const feeder = service.trip(feederRun);
  const onward = service.trip(onwardRun);
  if (!(feeder?.timing.stations[comesAt] >= 0 && onward?.timing.stations[leavesAt] >= 0 && walk >= 0)) return null;
  const arrives = service.arrival(feeder, comesAt);
  const leaves = service.departure(onward, leavesAt);
  const spare = leaves - arrives - walk;
  const isGone = service.isCancelled(feeder) || service.isCancelled(onward);
  const isMade = spare >= 0 && !isGone;
  const margin = isMade ? `Made, with ${duration(spare)} to spare` : `Missed by ${duration(-spare)}`;
  return {
    feeder,
    comesAt,
    onward,
    leavesAt,
    arrives,
    leaves,
    walk,
    isMade,
    name: `${feeder.timing.line} (${clock(arrives)}) to ${onward.timing.line} (${clock(leaves)}) at ${service.timetable.stopName(feeder, comesAt)}`,
    verdict: isGone ? "Lost, since a trip is cancelled" : margin,
  };
}

const toneOf = (gain) => ({ 1: "gain", "-1": "loss" })[Math.sign(gain)] ?? "";

/** @type {(name: string, verb: string, group: Effect["journeys"]["winners"]) => Figure} */
function ridersWho(name, verb, { riders, minutes, place }) {
  if (riders < 0.5) return { name, value: `Nobody ${verb}s`, detail: "", tone: "" };
  return {
    name,
    value: `${counted(riders, "rider")} ${verb}${Math.round(riders) === 1 ? "s" : ""}`,
    detail: `${duration((60 * minutes) / riders)} each${place ? `, most from ${place}` : ""}`,
    tone: verb === "gain" ? "gain" : "loss",
  };
}

// The seconds that all riders together save in a day.
/** @param {Effect} effect */
const savedBy = ({ journeys, before, after }) =>
  journeys
    ? journeys.clock_saved_with_a_way_s * journeys.riders_with_a_way
    : (before.mean_wait_s - after.mean_wait_s) * before.passengers;

/** @type {(effect: Effect, saved?: number) => Figure[]} */
function riderFigures(effect, saved = Math.round(savedBy(effect))) {
  const { journeys, before, after } = effect;
  const together = (what, detail) => ({
    name: "together",
    value: saved ? `${amountOfTime(saved)} ${saved > 0 ? "less" : "more"} ${what}` : `Same ${what} time`,
    detail,
    tone: toneOf(saved),
  });
  if (!journeys) {
    const mean = `${duration(after.mean_wait_s)} each, against ${duration(before.mean_wait_s)} today`;
    return [together("waiting", `a day, for those who change lines: ${mean}`)];
  }
  return [
    ridersWho("winners", "gain", journeys.winners),
    ridersWho("losers", "lose", journeys.losers),
    together("travel", "a day, for all riders together"),
    journeys.stranded >= 0.5 && {
      name: "no-way",
      value: `${counted(journeys.stranded, "rider")} stranded`,
      detail: "with no way to travel",
      tone: "loss",
    },
  ];
}

/** @type {(operating: Operating) => Figure[]} */
export function costFigures({ service_hours_before, service_hours_after, fleet_before, fleet_after }) {
  const hours = Number((service_hours_after - service_hours_before).toFixed(1));
  const vehicles = fleet_after - fleet_before;
  return [
    {
      name: "hours",
      value: hours ? `${signed(hours, 1)} service hours` : "Same service hours",
      detail: `${number(service_hours_after, 1)} a day${hours ? `, not ${number(service_hours_before, 1)}` : ""}`,
      tone: "",
    },
    {
      name: "fleet",
      value: vehicles ? `${vehicles > 0 ? "+" : "−"}${counted(Math.abs(vehicles), "vehicle")}` : "Same vehicles",
      detail: `${number(fleet_after)} in all${vehicles ? `, not ${number(fleet_before)}` : ""}`,
      tone: "",
    },
  ];
}

/** @type {(effect: Effect) => Figure[]} */
export const effectFigures = (effect) =>
  [...riderFigures(effect), ...(effect.operating ? costFigures(effect.operating) : [])].filter(Boolean);

/**
 * What one more edit does on its own: the difference between the draft's effects without it and with it.
 * @type {(without: Effect, withIt: Effect) => string}
 */
export function ownEffectWords(without, withIt) {
  const riders = riderFigures(withIt, Math.round(savedBy(withIt) - savedBy(without)));
  const costs = costFigures({
    ...withIt.operating,
    service_hours_before: without.operating.service_hours_after,
    fleet_before: without.operating.fleet_after,
  });
  return [riders.find((each) => each.name === "together"), ...costs].map((each) => each.value.toLowerCase()).join(", ");
}

/** @param {Proposal} row */
export const isOfService = (row) => "service_hours_change" in row;

/** @type {(row: Proposal) => Figure[]} */
function serviceFigures(row) {
  const { service_hours_change: hours, vehicles_change: vehicles, rider_hours_per_service_hour: worth } = row;
  const figure = (name, value, detail, tone = "") => ({ name, value, detail, tone });
  const forEach =
    worth !== null && `${number(Math.abs(worth), 1)} riders' hours ${row.saved_s < 0 ? "lost" : "gained"} for each`;
  return [
    figure("hours", Math.abs(hours) < 0.05 ? "Same service hours" : `${signed(hours, 1)} service hours`, forEach || ""),
    vehicles !== 0 && figure("fleet", `${vehicles > 0 ? "+" : "−"}${counted(Math.abs(vehicles), "vehicle")}`, ""),
    figure(
      "winners",
      `${number(row.riders_who_gain)} riders gain`,
      "a weighted minute or more",
      row.riders_who_gain >= 0.5 ? "gain" : "",
    ),
    figure(
      "losers",
      `${number(row.riders_who_lose)} riders lose`,
      row.worst_loss_s >= 60 ? `at worst ${amountOfTime(row.worst_loss_s)}` : "",
      row.riders_who_lose >= 0.5 ? "loss" : "",
    ),
    figure("load", `${number(row.peak_load)} aboard`, "its fullest trip"),
  ].filter(Boolean);
}

/** @type {(row: Proposal) => Figure[]} */
export function proposalFigures(row) {
  if (isOfService(row)) return serviceFigures(row);
  const trips = { name: "trips", value: counted(row.runs, "trip"), detail: "to change", tone: "" };
  if (row.way) {
    return [
      {
        name: "gain",
        value: `${amountOfTime(60 * row.gain_min)} gained`,
        detail: "a day, weighted, by those who gain",
        tone: "gain",
      },
      {
        name: "loss",
        value: `${amountOfTime(60 * row.cost_to_others_min)} lost`,
        detail: "by others",
        tone: row.cost_to_others_min ? "loss" : "",
      },
      trips,
    ];
  }
  const isOfJourneys = typeof row.saved_s === "number";
  const saved = isOfJourneys ? (row.clock_saved_s ?? row.saved_s) : -60 * row.expected_cost_change;
  const size = isOfJourneys ? `${number(Math.abs(saved), Math.abs(saved) < 1 ? 2 : 1)} s` : amountOfTime(saved);
  return [
    {
      name: "gain",
      value: `${size} ${saved < 0 ? "lost" : "saved"}`,
      detail: isOfJourneys ? "by the average rider" : "in waiting at transfers, weighted",
      tone: toneOf(saved),
    },
    trips,
  ];
}
