"""A first guess at the journeys behind counts of boardings, by a gravity model, for the fit to scale."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_matrix

from syncline.basics.arrays import Bools, Floats, Ints, chances_for, drawn
from syncline.basics.times import HOUR
from syncline.derive.demand.boarding_counts import BoardingCounts
from syncline.derive.demand.gravity import attraction, fitted
from syncline.derive.demand.journeys import MOST_MADE_ROWS
from syncline.evaluate.journeys.router import GOLDEN
from syncline.model.demand import Demand, Place
from syncline.model.timetable import Timetable

MOST_PAIRS = 9_000_000  # Of an origin and a destination. Beyond that, destinations are sampled.
JOURNEYS_A_HOP = 2
FEWEST_JOURNEYS = 150_000  # Half as many where counts have times, since the fit cuts those into parts.
TERMINAL_SHARE = 1 / 3  # Of a trip's riders, at each of its ends. That is what Santa Cruz's counts by stop come to.
INDIRECT_PULL = 0.1  # What is left of the pull between two places that no one trip joins.


def first_guess(counts: BoardingCounts, timetable: Timetable) -> Demand:
    """Returns journeys between the counted places. Each count starts out spread over its calls."""
    published = timetable.published
    places, place_of = _places(counts, timetable)
    boarding = spread(counts.departures, counts.boardings, _weights(timetable, np.roll(~timetable.hops.goes_on, 1)))
    hops = np.flatnonzero(boarding)
    place = place_of[published.stop[hops]]
    leaving = np.bincount(place, boarding[hops], len(places)).astype(float)
    coming = _coming(counts, timetable, place_of, len(places))
    chances = chances_for(coming, MOST_PAIRS // len(places))
    goals = drawn(chances)
    stops = [each.stops[0] for each in places]
    pull = attraction(stops, goals)
    if not counts.is_at_gates:
        pull *= np.where(_is_direct(timetable, place_of, len(places), goals), 1, INDIRECT_PULL)
    is_timed = bool(counts.has_time.any())
    fewest = FEWEST_JOURNEYS // 2 if is_timed else FEWEST_JOURNEYS
    most = min(max(JOURNEYS_A_HOP * len(hops), fewest), MOST_MADE_ROWS)
    origin, goal, riders = _thinned(fitted(pull, leaving, coming[goals] / chances[goals]), most)
    hour = np.maximum(published.departure_s[hops], 0) // HOUR
    by_hour = _by_hour(place, hour, boarding[hops], len(places), is_timed)
    pair, hour, riders = _thinned(riders[:, None] * by_hour[origin], most)
    order = np.lexsort((hour, origin[pair], goal[pair]))
    pair = pair[order]
    hour = hour[order]
    return Demand(
        places=places,
        chance=np.ones(len(places)),
        origin=origin[pair],
        destination=goals[goal[pair]],
        hour=hour,
        start_s=hour * HOUR,
        end_s=(hour + 1) * HOUR,
        riders=riders[order],
        in_period=np.ones(len(hour)),
        is_assumed=np.zeros(len(hour), bool),
    )


def spread(calls: csr_matrix, people: Floats, weights: Floats | None = None) -> Floats:
    """Returns each hop's share of the counts, in step with the weights. Where counts overlap, it is their mean."""
    weights = np.ones(calls.shape[1]) if weights is None else weights
    shares = calls.T @ (people / np.maximum(calls @ weights, 1e-100))
    return weights * shares / np.maximum(calls.T @ np.ones(len(people)), 1)


def _weights(timetable: Timetable, is_terminal: Bools) -> Floats:
    """Returns 1 for each hop, and for a trip's first or last as much as gives it the terminal's share."""
    run = timetable.published.run
    others = np.bincount(run, timetable.published.is_own_day)[run] - 1
    return np.where(is_terminal, np.maximum(others * TERMINAL_SHARE / (1 - TERMINAL_SHARE), 1), 1)


def _places(counts: BoardingCounts, timetable: Timetable) -> tuple[list[Place], Ints]:
    """Returns the named places and the stations of counted trips, and each stop's place or -1."""
    listed = timetable.stops.listed
    place_of = np.full(len(listed), -1)
    places: list[Place] = []

    def add(label: str, stops: list[int]) -> None:
        if free := [stop for stop in stops if place_of[stop] < 0]:
            place_of[free] = len(places)
            places.append(Place(label, label, [listed[stop] for stop in stops]))

    for label, stops in counts.places.items():
        add(label, sorted(stops))
    published = timetable.published
    first_stops = published.stop[counts.departures[~counts.has_stop].indices]
    last_stops = published.next_stop[counts.arrivals[~counts.has_stop].indices]
    of_station = defaultdict(list)
    for stop in np.union1d(first_stops, last_stops).tolist():
        of_station[timetable.stops.station[stop]].append(stop)
    for station, own in of_station.items():
        add(listed[station].stop_id, own)
    return places, place_of


def _coming(counts: BoardingCounts, timetable: Timetable, place_of: Ints, size: int) -> Floats:
    """Returns how many go to each place. Without alightings, people come back to near where they board."""
    published = timetable.published
    is_unknown = np.isnan(counts.alightings)
    is_mirrored = is_unknown & counts.has_stop
    alightings = np.where(is_unknown, counts.boardings, counts.alightings)
    weights = _weights(timetable, ~timetable.hops.goes_on)
    alighting = spread(counts.arrivals[~is_mirrored], alightings[~is_mirrored], weights)
    boarding = spread(counts.departures[is_mirrored], counts.boardings[is_mirrored])
    by_stop = np.bincount(published.next_stop, alighting, len(place_of))
    at_stop = np.bincount(published.stop, boarding, len(place_of))
    for stop in np.flatnonzero(at_stop).tolist():
        near = [other for other in timetable.stops.footpaths[stop] if place_of[other] >= 0]
        by_stop[near] += at_stop[stop] / len(near)
    coming = np.bincount(place_of + 1, by_stop, size + 1)[1:].astype(float)
    if is_unknown.all():  # A listed place where nobody boards may be the end of a line.
        coming[coming == 0] = coming.mean() / 100
    return coming


def _is_direct(timetable: Timetable, place_of: Ints, size: int, goals: Ints) -> Bools:
    """Returns for each place and goal whether some trip calls at the one, and later at the other."""
    goal_of = np.full(size + 1, -1)
    goal_of[goals] = np.arange(len(goals))
    _, hops = np.unique(timetable.hops.call, return_index=True)
    origin = place_of[timetable.published.stop[hops]]
    goal = goal_of[place_of[timetable.published.next_stop[hops]]]
    is_direct = np.zeros((size + 1, len(goals) + 1), bool)  # The last row and column take the stops of no place.
    for first, end in pairwise([0, *np.flatnonzero(~timetable.hops.goes_on[hops]) + 1]):
        on, off = np.triu_indices(end - first)
        is_direct[origin[first + on], goal[first + off]] = True
    return is_direct[:-1, :-1]


def _by_hour(place: Ints, hour: Ints, boarding: Floats, size: int, is_timed: bool) -> Floats:
    """Returns for each place the shares of its riders by the hour in which they set out."""
    people = np.zeros((size, hour.max(initial=0) + 1))
    calls = np.zeros_like(people)
    np.add.at(people, (place, hour), boarding)
    np.add.at(calls, (place, hour), 1)
    if is_timed:  # The riders of an hour's first trip set out before it, even if no trip leaves in that hour.
        people[:, :-1] += (calls[:, :-1] == 0) * people[:, 1:] / np.maximum(calls[:, 1:], 1)
    return people / np.maximum(people.sum(1, keepdims=True), 1e-100)


def _thinned(riders: Floats, most: int) -> tuple[Ints, Ints, Floats]:
    """Returns the rows, columns and riders of a sample of the cells that stands for all.

    Each row is drawn from a start of its own, or rows that are alike would all give the same column.
    """
    chances = chances_for(riders.ravel(), most).reshape(riders.shape)
    starts = GOLDEN * np.arange(1, len(riders) + 1)[:, None] % 1
    steps = np.diff(np.floor(np.cumsum(chances, axis=1) + starts), axis=1, prepend=0)
    row, column = np.nonzero((steps > 0) | (chances >= 1))
    return row, column, riders[row, column] / chances[row, column]
