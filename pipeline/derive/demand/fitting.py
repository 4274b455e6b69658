"""Journeys that reproduce counts of boardings when the router loads them. A change is a boarding like any other.

A gravity model gives a first guess, and the router says which counts each journey adds to. Then, round after round,
each journey is scaled by the mean of `counted / modelled` over those counts. This tends to the likeliest riders if the
counts vary by chance, and so it also settles counts that contradict each other.

Those ways are followed with every run on time. So the riders are then loaded in full, with the changes that lateness
makes them miss, and the last rounds are taken again to make up for the difference: by count, then by line.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from syncline.basics.arrays import Bools, Floats, Ints
from syncline.derive.demand.boarding_counts import BoardingCounts
from syncline.derive.demand.candidates import first_guess, spread
from syncline.derive.demand.rides import Changes, Rides, rides_of
from syncline.evaluate.journeys.evaluator import Evaluator
from syncline.evaluate.journeys.router import Router
from syncline.model.demand import Demand
from syncline.model.timetable import Timetable
from syncline.settings.model import JourneySettings

FIRST_CHANGE_SHARE = 0.1  # Counts seldom tell how many change. Few is cautious, since gains arise at connections.
FIRST_GOING_ON_SHARE = 0.02  # Few ride on past a terminal, or change within a line.
ROUNDS = 60
LAST_ROUNDS = 20  # For boardings alone, which are counted more reliably than alightings.
MOST_CORRECTION = 1.5
CLOSE_ON_A_LINE = 0.05
LEAST_SHARE = 1e-4


class Tallies(NamedTuple):
    """Some counts, and how much one rider of each journey adds to each."""

    adds: csr_matrix
    people: Floats
    least_ratio: float = 0  # Above zero, these counts cannot empty a journey that others need.


class Fit(NamedTuple):
    journeys: Demand
    changes: Changes  # Their `share` is a number of people.
    change_share: float
    boarding: Floats  # By hop, as the router loads the riders who are not only assumed.


def fit_journeys(
    counts: BoardingCounts, timetable: Timetable, settings: JourneySettings, change_share: float | None
) -> Fit | None:
    """Returns None if no journey can be made between the counted places."""
    guess = first_guess(counts, timetable)
    if not len(guess.riders):
        return None
    router = Evaluator.of([guess], [timetable], settings, False).routers[0]
    rides = rides_of(router, timetable, _labels(counts))
    boards = rides.first_boards if counts.is_at_gates else rides.boards
    alights = rides.last_alights if counts.is_at_gates else rides.alights
    is_assumed, is_usable = _standing(counts, rides)
    riders = rides.journeys.riders * is_usable
    if not riders[~is_assumed].any():
        return None
    is_stated = ~is_assumed
    changing = rides.changing * is_stated
    if not counts.is_at_gates:
        going_on = rides.going_on * is_stated
        riders = np.minimum(riders, _with_share(riders, going_on, is_stated, FIRST_GOING_ON_SHARE))
        riders = _with_share(riders, changing, is_stated, FIRST_CHANGE_SHARE)

    def after(riders: Floats, rounds: list[Tallies]) -> Floats:
        for tallies in rounds:
            if change_share is not None:
                riders = _with_share(riders, changing, is_stated, change_share)
            riders = scaled(riders, tallies)
        return np.where(riders < LEAST_SHARE * riders.mean(), 0, riders)

    def loaded(riders: Floats) -> Floats:
        stated = riders * is_stated
        return boards @ stated if counts.is_at_gates else _loaded(rides.journeys, stated, router, timetable)

    boardings = Tallies(counts.departures @ boards, counts.boardings)
    is_given = ~np.isnan(counts.alightings)
    alightings = Tallies(counts.arrivals[is_given] @ alights, counts.alightings[is_given], least_ratio=LEAST_SHARE)
    riders = after(riders, [alightings, boardings] * ROUNDS + [boardings] * LAST_ROUNDS)
    in_full = counts.departures @ loaded(riders)
    correction = np.where(counts.is_assumed, 1, (boardings.adds @ riders) / np.maximum(in_full, 1e-100))
    corrected = boardings._replace(people=counts.boardings * correction.clip(1 / MOST_CORRECTION, MOST_CORRECTION))
    riders = after(riders, [corrected] * LAST_ROUNDS)
    boarding = loaded(riders)
    by_line = _by_line(counts, timetable, boards, riders * is_stated, boarding)
    if not np.allclose(by_line.adds @ (riders * is_stated), by_line.people, rtol=CLOSE_ON_A_LINE):
        riders = np.where(is_stated, after(riders * is_stated, [by_line] * LAST_ROUNDS), riders)
        boarding = loaded(riders)
    stated = riders * is_stated
    return Fit(
        journeys=replace(rides.journeys, riders=riders, is_assumed=is_assumed).only(riders > 0),
        changes=rides.changes._replace(share=rides.changes.share * stated[rides.changes.journey]),
        change_share=float((stated * changing).sum() / stated.sum()),
        boarding=boarding,
    )


def scaled(riders: Floats, tallies: Tallies) -> Floats:
    """Returns the riders after one round of the fit. A journey that adds to none of the counts stays as it is."""
    if not len(tallies.people):
        return riders
    modelled = tallies.adds @ riders
    ratios = np.maximum(tallies.people / np.maximum(modelled, 1e-100), tallies.least_ratio)
    weights = tallies.adds.T @ np.ones(len(ratios))
    return riders * np.divide(tallies.adds.T @ ratios, weights, out=np.ones(len(riders)), where=weights > 0)


def _by_line(counts: BoardingCounts, timetable: Timetable, boards: csr_matrix, riders: Floats, full: Floats) -> Tallies:
    """Returns what each line needs on the followed ways for its `full` load to add up to its counts.

    A count of 0 cannot be corrected, so a line of many small counts would otherwise stay too full.
    """
    is_given = ~counts.is_assumed
    line = timetable.runs.line[timetable.published.run]
    hops = np.unique(counts.departures[is_given].indices)
    lines = csr_matrix((np.ones(len(hops)), (line[hops], hops)), shape=(len(timetable.runs.lines), len(line)))
    counted = spread(counts.departures[is_given], counts.boardings[is_given], full + 1e-9)
    correction = (lines @ counted) / np.maximum(lines @ full, 1e-100)
    return Tallies(lines @ boards, lines @ (boards @ riders) * correction.clip(1 / MOST_CORRECTION, MOST_CORRECTION))


def _with_share(riders: Floats, changing: Floats, is_stated: Bools, share: float) -> Floats:
    """Scales those who change towards this share of the stated riders. Some always remain, in case counts need them."""
    changers = (riders * changing).sum()
    others = riders[is_stated].sum() - changers
    if min(changers, others) <= 1e-9:
        return riders
    odds = max(share, LEAST_SHARE) / max(1 - share, LEAST_SHARE)
    return riders * (odds * others / changers) ** changing


def _labels(counts: BoardingCounts) -> Ints:
    """Returns a number for each hop, which differs where hops are counted at other times or on other trips."""
    timed = counts.departures[counts.has_time | counts.is_assumed]
    return (timed.T @ np.arange(1.0, timed.shape[0] + 1)).astype(np.int64)


def _standing(counts: BoardingCounts, rides: Rides) -> tuple[Bools, Bools]:
    """Returns which journeys are assumed, and which are usable: they start in a count, and are wholly of one sort."""
    is_covered = counts.departures.T @ np.ones(len(counts.boardings)) > 0
    is_assumed = counts.departures.T @ counts.is_assumed.astype(float) > 0
    assumed = rides.boards.T @ is_assumed
    counted = rides.boards.T @ (is_covered & ~is_assumed)
    return assumed > 0, (rides.first_boards.T @ is_covered > 0.5) & ((assumed == 0) | (counted == 0))


def _loaded(journeys: Demand, riders: Floats, router: Router, timetable: Timetable) -> Floats:
    own = Router(journeys.only(riders > 0), router.tastes)
    return own.flows(timetable, own.rows, riders[riders > 0], draw=0).boarding
