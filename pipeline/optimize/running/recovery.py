"""Keeps a trip's time from end to end one that its driver can make.

Timepoints are set a little below the usual times, since a vehicle must not leave them early. Nobody is left behind at
the last stop, so the last stretch gives that time back, and if that is not enough, earlier cuts shrink:

- A trip is never cut below the median time that its pattern takes in its band.
- A trip is not cut at all if its layover would be too short for its lateness. A cut would only show recovery on paper,
  which a later change of the next trip might then spend.
"""

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.evaluate.punctuality import arrival_lateness, endings, quantiles
from syncline.model.running import RunningTimes, numbered

MOST_GIVEN_BACK_S = 120  # By the last stretch. It is how far the middle of the usual window lies from the schedule.


def with_time_to_finish(
    problem: RunningTimes, days: list[int], wanted: Ints, least_observations: int, turnaround_s: int
) -> Ints:
    """Returns the wanted changes, with more time for each run that they cut too far."""
    lasts = problem.last_hops
    unit_s = problem.unit_s[lasts]
    ended = endings(problem, days, wanted)
    group = numbered(problem.pattern, problem.band)[lasts]
    (median_s,) = quantiles(group[ended.run], ended.longer_s, group.max() + 1, [0.5])
    least_s = np.fmin(np.ceil(median_s[group] / unit_s) * unit_s, 0)
    # A cut adds as much to a trip's lateness as to its layover, so both may be taken against today's times.
    usual_s, needed_s = arrival_lateness(problem, ended, least_observations)
    least_s[problem.layover_s[lasts] < np.maximum(needed_s, usual_s + turnaround_s)] = 0

    missing_s = np.maximum(least_s.astype(np.int64) - wanted[lasts], 0)[problem.measured.run]
    given_back_s = np.minimum(missing_s, MOST_GIVEN_BACK_S)
    cut_less = np.maximum(wanted, np.minimum(wanted + missing_s - given_back_s, 0))
    units = np.floor(given_back_s * _share_of_last_stretch(problem) / problem.unit_s + 0.5)
    return cut_less + problem.unit_s * units.astype(np.int64)


def _share_of_last_stretch(problem: RunningTimes) -> Floats:
    """Returns how much of the way from its run's last timepoint to its end is done after each hop; 0 before it."""
    run = problem.measured.run
    starts_a_stretch = problem.is_first | np.roll(problem.reaches_a_timepoint, 1)
    start = np.maximum.reduceat(np.arange(len(run)) * starts_a_stretch, problem.first_hops)[run]
    running_s = np.maximum(np.diff(problem.measured.due_s)[:, 0], 1)
    so_far_s = np.cumsum(running_s)
    done_s = np.maximum(so_far_s - (so_far_s - running_s)[start], 0)
    return done_s / done_s[problem.last_hops][run]
