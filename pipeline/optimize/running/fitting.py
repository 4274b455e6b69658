"""Chooses the change at each timepoint of each pattern in each band, one timepoint after another.

Every measured trip is replayed under each choice. Early and late calls cost, and so does each second that a vehicle
stands for the sake of the timetable.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from syncline.basics.arrays import Bools, Floats, Ints, grouped
from syncline.model.running import RunningTimes
from syncline.settings.model import Settings

STEPS_S = np.array(sorted(range(-300, 301, 30), key=abs))
EARLY_BLUR_S, LATE_BLUR_S = 15.0, 90.0  # Other days differ, so a call near the window's edge is partly outside it.
NEIGHBOUR_WEIGHT = 0.4  # Of the trips of the next band; it falls likewise with each further one.
OFF_PRICE = 0.035 / 60  # Riders wait for a late vehicle even while it counts as on time.
CHANGE_PRICE = 0.12 / 60  # What changing a stretch must gain, in calls made on time.


class Prices(NamedTuple):
    """Of a second for one trip, in calls made on time."""

    standing: float = 0.05 / 60
    scheduled: float = 0.005 / 60


def fitted(problem: RunningTimes, days: list[int], prices: Prices, settings: Settings) -> Ints:
    """The changes that are wanted, whatever the limits."""
    measured, changes = problem.measured, np.zeros(len(problem.section), np.int64)
    # A call's lateness is that of its departure, or else of its run's last arrival.
    at_call = np.arange(len(changes)) * 2 + 1 + measured.goes_on
    late_s = np.array([measured.filled(day).ravel()[at_call] for day in days])
    is_seen = ~np.isnan(measured.late_s[days].reshape(len(days), -1)[:, at_call])
    firsts, sizes = np.flatnonzero(problem.is_first), np.bincount(measured.run)
    order, starts = grouped(pattern := problem.pattern[firsts], pattern.max(initial=0) + 1)
    for runs in (order[starts[each] : starts[each + 1]] for each in np.unique(pattern)):
        hops = firsts[runs, None] + np.arange(sizes[runs[0]])
        if is_seen[:, hops].any() and problem.may_change[hops].any():
            changes[hops] = _of_a_pattern(problem, hops, late_s[:, hops], is_seen[:, hops], prices, settings)
    return changes * problem.may_change


def _of_a_pattern(
    problem: RunningTimes, hops: Ints, late_s: Ints, is_seen: Bools, prices: Prices, settings: Settings
) -> Ints:
    """`hops` has a row for each run, and the measurements one such table for each day."""
    rules, unit_s = settings.running_times, 60 if problem.is_in_whole_minutes[hops].any() else 30
    bands, band = np.unique(problem.band[hops[:, 0]], return_inverse=True)
    day, run = np.nonzero(is_seen.any(2))
    weights = NEIGHBOUR_WEIGHT ** np.abs(bands[:, None] - bands[band[run]])
    running_s = np.diff(problem.measured.due_s[hops])[:, :, 0]
    room_s = np.maximum(running_s - problem.least_s[hops], 0) // unit_s * unit_s
    changes, steps_s = np.zeros(hops.shape, np.int64), STEPS_S[STEPS_S % unit_s == 0]
    so_far_s, stood_s, since = np.zeros(len(bands), np.int64), np.zeros(weights.shape), 0
    for place in np.flatnonzero(problem.reaches_a_timepoint[hops].mean(0) >= 0.5).tolist():
        own, is_last = slice(since, place + 1), place == hops.shape[1] - 1
        late, counted = late_s[day, run, place], weights * is_seen[day, run, place]
        tried_s = so_far_s[:, None, None] + steps_s[:, None]  # By band, choice and trip.
        stands_s = np.maximum(stood_s[:, None], (tried_s - np.maximum(late, 0)) * (not is_last))
        off_s = late + stands_s - tried_s
        loss = (_loss(off_s, settings) * counted[:, None]).sum(2) + CHANGE_PRICE * np.abs(steps_s)
        loss += (
            weights[:, None] * (prices.standing * stands_s + prices.scheduled * np.maximum(tried_s, 0) * is_last)
        ).sum(2)
        usual_room_s = np.array([np.median(room_s[band == each, own].sum(1)) for each in range(len(bands))])
        is_thin = (counted.sum(1) < rules.least_observations) | ((counted == 1).sum(1) < 2)
        is_barred = (steps_s < -usual_room_s[:, None]) | (np.abs(tried_s[:, :, 0]) > settings.limits.max_shift_s)
        best = np.where(is_barred | is_thin[:, None], np.inf, loss).argmin(1)
        so_far_s, stood_s = so_far_s + steps_s[best], stands_s[np.arange(len(bands)), best]
        before_s = changes[:, since - 1, None] * bool(since)
        changes[:, own] = before_s + _spread(steps_s[best][band], running_s[:, own], room_s[:, own], unit_s)
        since = place + 1
    return changes


def _loss(off_s: Floats, settings: Settings) -> Floats:
    rules = settings.running_times
    early, late = expit((-rules.early_s - off_s) / EARLY_BLUR_S), expit((off_s - rules.late_s) / LATE_BLUR_S)
    return rules.early_weight * early + late + OFF_PRICE * np.minimum(np.abs(off_s), 2 * rules.late_s)


def _spread(step_s: Ints, running_s: Ints, room_s: Ints, unit_s: int) -> Ints:
    """Each run's step over a stretch's hops, summed along it: more time by their lengths, less by their room."""
    step_s = np.maximum(step_s, -room_s.sum(1))[:, None]
    sizes = np.cumsum(np.where(step_s < 0, room_s, np.maximum(running_s, 1)), axis=1)
    return unit_s * np.floor(step_s * sizes / np.maximum(sizes[:, -1:], 1) / unit_s + 0.5 + 1e-9).astype(np.int64)
