"""Chooses the change of each stretch between timepoints, for each pattern in each band, one stretch after another.

Every measured trip is replayed under each step of up to five minutes, and the step with the least loss is taken:

    loss = calls that are not on time + seconds of standing at timepoints, of scheduled time and of change, each priced

A band also uses some data from its neighbours. A stretch with too little data keeps today's time. So does one that
is usually run in today's time or more, unless it gets longer; and none is cut below what its quickest tenth takes.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from syncline.basics.arrays import Bools, Floats, Ints
from syncline.basics.stopping import heed
from syncline.evaluate.punctuality import quantiles
from syncline.model.running import RunningTimes
from syncline.settings.model import RunningTimeSettings

STEPS_S = np.array(sorted(range(-300, 301, 30), key=abs))  # Of steps that are equally good, the smallest wins.
EARLY_BLUR_S, LATE_BLUR_S = 15.0, 90.0  # Other days differ, so a call near the window's edge is partly outside it.
NEIGHBOUR_WEIGHT = 0.4  # Of the trips of the next band; it falls likewise with each further one.
OFF_PRICE = 0.035 / 60  # Riders wait for a late vehicle even while it counts as on time.
CHANGE_PRICE = 0.12 / 60  # What changing a stretch must gain, in calls made on time.
QUICKEST_SHARE = 0.1


class Prices(NamedTuple):
    """What a second costs for one trip, in calls made on time."""

    standing: float = 0.05 / 60
    scheduled: float = 0.005 / 60


def fitted(
    problem: RunningTimes, days: list[int], prices: Prices, rules: RunningTimeSettings, max_shift_s: int
) -> Ints:
    """Returns the changes that are wanted, whatever the limits."""
    measured = problem.measured
    changes = np.zeros(len(problem.section), np.int64)
    filled_s = np.array([measured.filled(day) for day in days]).reshape(len(days), -1)
    # A call's lateness is that of its departure, or else of its run's last arrival.
    at_call = np.arange(len(changes)) * 2 + 1 + measured.goes_on
    late_s = filled_s[:, at_call]
    is_seen = ~np.isnan(measured.late_s[days].reshape(len(days), -1)[:, at_call])
    is_seen_leaving = ~np.isnan(measured.late_s[days, :, 0])
    left_late_s = np.where(problem.is_first & ~is_seen_leaving, 0, filled_s[:, ::2])
    pattern_of_run = problem.pattern[problem.first_hops]
    for pattern in np.unique(problem.pattern[is_seen.any(0) & problem.may_change]):
        heed()
        runs = np.flatnonzero(pattern_of_run == pattern)
        size = problem.last_hops[runs[0]] - problem.first_hops[runs[0]] + 1
        hops = problem.first_hops[runs, None] + np.arange(size)
        day, run = np.nonzero(is_seen[:, hops].any(2))
        where = day[:, None], hops[run]
        seen = _Seen(run, late_s[where], is_seen[where], left_late_s[where], is_seen_leaving[where])
        changes[hops] = _of_a_pattern(problem, hops, seen, prices, rules, max_shift_s)
    return changes * problem.may_change


class _Seen(NamedTuple):
    """A row is a measured trip of a pattern, and a column is one of its hops."""

    run: Ints  # Among those of the pattern.
    late_s: Ints  # At the call that the hop reaches.
    is_seen: Bools
    left_late_s: Ints  # At the call that it leaves. A first departure that was not seen counts as on time.
    is_seen_leaving: Bools


def _of_a_pattern(
    problem: RunningTimes, hops: Ints, seen: _Seen, prices: Prices, rules: RunningTimeSettings, max_shift_s: int
) -> Ints:
    """Returns the changes in the shape of `hops`, which has a row for each run."""
    unit_s = int(problem.unit_s[hops].max())
    steps_s = STEPS_S[STEPS_S % unit_s == 0]
    bands, band = np.unique(problem.band[hops[:, 0]], return_inverse=True)
    weights = NEIGHBOUR_WEIGHT ** np.abs(bands[:, None] - bands[band[seen.run]])  # By band and measured trip.
    running_s = np.diff(problem.measured.due_s[hops])[:, :, 0]
    room_s = np.maximum(running_s - problem.least_s[hops], 0) // unit_s * unit_s
    changes = np.zeros(hops.shape, np.int64)
    so_far_s = np.zeros(len(bands), np.int64)
    stood_s = np.zeros(weights.shape)
    start = 0
    for end in np.flatnonzero(problem.reaches_a_timepoint[hops].mean(0) >= 0.5).tolist():
        stretch = slice(start, end + 1)
        late_s = seen.late_s[:, end]
        is_seen = seen.is_seen[:, end]

        # From here, the axes are the band, the step and the measured trip.
        tried_s = so_far_s[:, None, None] + steps_s[:, None]
        if end < hops.shape[1] - 1:
            stands_s = np.maximum(stood_s[:, None], tried_s - np.maximum(late_s, 0))
            price = prices.standing * stands_s
        else:
            stands_s = np.repeat(stood_s[:, None], len(steps_s), axis=1)
            price = prices.standing * stands_s + prices.scheduled * np.maximum(tried_s, 0)
        of_trips = _loss(late_s + stands_s - tried_s, rules) * is_seen + price
        loss = (of_trips * weights[:, None]).sum(2) + CHANGE_PRICE * np.abs(steps_s)

        is_thin = (weights * is_seen).sum(1) < rules.least_observations
        is_thin |= np.bincount(band[seen.run[is_seen]], minlength=len(bands)) < 2
        (usual_room_s,) = quantiles(band, room_s[:, stretch].sum(1), len(bands), [0.5])
        is_barred = steps_s < -np.minimum(usual_room_s, _spare_s(seen, band, start, end))[:, None]
        is_barred |= np.abs(tried_s[:, :, 0]) > max_shift_s
        best = np.where(is_barred | is_thin[:, None], np.inf, loss).argmin(1)

        so_far_s = so_far_s + steps_s[best]
        stood_s = stands_s[np.arange(len(bands)), best]
        changes[:, stretch] += _spread(steps_s[best][band], running_s[:, stretch], room_s[:, stretch], unit_s)
        changes[:, end + 1 :] = changes[:, end, None]
        start = end + 1
    return changes


def _loss(off_s: Floats, rules: RunningTimeSettings) -> Floats:
    early = expit((-rules.early_s - off_s) / EARLY_BLUR_S)
    late = expit((off_s - rules.late_s) / LATE_BLUR_S)
    return rules.early_weight * early + late + OFF_PRICE * np.minimum(np.abs(off_s), 2 * rules.late_s)


def _spare_s(seen: _Seen, band: Ints, start: int, end: int) -> Floats:
    """Returns for each band by how much the stretch from the hop `start` to the hop `end` may be cut."""
    is_timed = seen.is_seen[:, end]
    if seen.is_seen_leaving[:, start].any():
        is_timed = is_timed & seen.is_seen_leaving[:, start]
    longer_s = seen.late_s[is_timed, end] - seen.left_late_s[is_timed, start]
    quickest_s, usual_s = quantiles(band[seen.run[is_timed]], longer_s, band.max() + 1, [QUICKEST_SHARE, 0.5])
    return np.where(usual_s < 0, -quickest_s, 0)


def _spread(step_s: Ints, running_s: Ints, room_s: Ints, unit_s: int) -> Ints:
    """Shares each run's step among a stretch's hops, summed along it: more time by their length, less by their room."""
    step_s = np.maximum(step_s, -room_s.sum(1))[:, None]
    sizes = np.cumsum(np.where(step_s < 0, room_s, np.maximum(running_s, 1)), axis=1)
    return unit_s * np.floor(step_s * sizes / np.maximum(sizes[:, -1:], 1) / unit_s + 0.5 + 1e-9).astype(np.int64)
