"""The reason among people who change."""

from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.evaluate.objective import Objective
from syncline.evaluate.reasons.kinds import Call, Cause, ConnectionReason, Outcome
from syncline.evaluate.scoring import Score


class Changing(NamedTuple):
    """Groups of people, each with the change that their gain or loss is put down to."""

    connection: Ints  # The same for all changes between two lines at one place.
    feeder: Ints  # Columns: those of a Call.
    onward: Ints
    walk_s: Ints
    people: Floats
    gain: Floats
    sooner_s: Floats  # Not a number if they had no way.
    later_start_s: Floats


def causes(old_spare_s: Ints, new_spare_s: Ints) -> Ints:
    kinds = [new_spare_s < 0, old_spare_s < 0, new_spare_s < old_spare_s, new_spare_s > old_spare_s]
    return np.select(kinds, [Cause.NONE, Cause.CAUGHT, Cause.SHORTER, Cause.SAFER], Cause.NONE)


def best_connection(found: Changing) -> tuple[float, ConnectionReason | None]:
    """The connection that gains most after its losses, and its best pair of trips; with that gain."""
    spare_s = (found.onward[:, 2:] - found.feeder[:, 2:] - found.walk_s[:, None]).T
    cause = causes(*spare_s)
    sooner_s = found.sooner_s
    later_s = found.later_start_s
    gains = (found.gain > 0) & (cause != Cause.NONE)
    _, connection = np.unique(found.connection, return_inverse=True)
    net = np.bincount(connection, found.gain) * (np.bincount(connection, gains) > 0)
    if net.max(initial=0) <= 0:
        return 0.0, None
    kinds = [sooner_s > 0, (sooner_s == 0) & (later_s > 0), sooner_s + later_s > 0, np.isnan(sooner_s)]
    outcome = np.select(kinds, list(Outcome)[:-1], Outcome.EASIER)
    winners = np.flatnonzero(gains & (connection == net.argmax()))
    keys = np.column_stack([found.feeder, found.onward, found.walk_s, outcome * (cause != Cause.SAFER)])[winners]
    _, pair = np.unique(keys, axis=0, return_inverse=True)
    named = winners[pair.ravel() == np.bincount(pair.ravel(), found.gain[winners]).argmax()]
    first = named[0]
    people = found.people[named]
    amount_s = np.nan_to_num(sooner_s + later_s * (outcome != Outcome.SOONER))[named]
    return float(net.max()), ConnectionReason(
        Cause(cause[first]),
        Outcome(outcome[first]),
        Call(*found.feeder[first].tolist()),
        Call(*found.onward[first].tolist()),
        int(found.walk_s[first]),
        float(people.sum()),
        float(np.average(amount_s, weights=people)),
        bool(np.ptp(amount_s)),
        float(found.people[winners].sum()),
    )


def reason_from_batches(objective: Objective, alone: Score) -> ConnectionReason | None:
    """Where only transfers are known, people are followed no further than their onward departure."""
    problem = objective.score.problem
    gains = objective.gains(alone)
    batches = problem.transfers.batches
    onward = problem.transfers.onward
    sections = problem.sections
    which = np.flatnonzero(gains)
    if not len(which):
        return None
    old, new = (
        each.boards.call[each.boards.caught(each.boards.ready(which))] for each in (objective.score.input, alone)
    )
    feeder = batches.feeder[which]
    arrival_s = batches.arrival_s[which]
    leaves_s = onward.departure_s + onward.further_s
    now = alone.problem.transfers
    after_s = (now.onward.departure_s + now.onward.further_s + alone.shifts[now.onward.section])[new]
    later_s = (now.batches.arrival_s + alone.shifts[now.batches.feeder])[which] - arrival_s
    found = Changing(
        (batches.side[which] << 24) + sections.line[feeder],
        np.column_stack([sections.run[feeder], batches.stop[which], arrival_s, arrival_s + later_s]),
        np.column_stack([sections.run[onward.section[new]], onward.stop[new], leaves_s[new], after_s]),
        batches.walk_s[which],
        batches.passengers[which],
        np.where(new >= 0, gains[which], np.minimum(gains[which], 0)),
        np.where(old >= 0, leaves_s[old] - after_s, np.nan),
        later_s.astype(float),
    )
    return best_connection(found)[1]
