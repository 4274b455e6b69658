"""Where the riders of some journeys board and alight, as the router takes them through today's timetable."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from syncline.basics.arrays import Bools, Floats, Ints
from syncline.evaluate.journeys.kernel import NO_CHANGE
from syncline.evaluate.journeys.router import Router
from syncline.model.demand import Demand
from syncline.model.timetable import Timetable

FOLLOWED = 1_000_000  # Riders, of all journeys together.
FEWEST_OF_A_JOURNEY = 6
MOST_OF_A_JOURNEY = 31
FIRST_HOP, LAST_HOP, WALK = range(3)  # The columns of a leg.


class Changes(NamedTuple):
    """There is an entry for each change on each way of each journey."""

    journey: Ints
    feeder: Ints  # The hop after which riders get off.
    onward: Ints
    share: Floats  # Of the journey's riders.


class Rides(NamedTuple):
    """Matrices have a row for each hop and a column for each journey, and hold shares of its riders."""

    journeys: Demand
    boards: csr_matrix
    alights: csr_matrix
    first_boards: csr_matrix
    last_alights: csr_matrix
    changing: Floats  # The share of each journey's riders who change lines.
    going_on: Floats  # The share who go on with another trip of the same vehicle or line.
    changes: Changes


def rides_of(router: Router, timetable: Timetable, label: Ints) -> Rides:
    """Follows riders who set out at even steps through each journey's hour.

    Where their first hops differ in `label`, the journey is cut in two at the moment when the earlier hop is missed.
    A fit can then give one trip more riders than the next. Journeys that anyone walks or cannot make are left out.
    """
    demand = router.demand
    rows = np.flatnonzero(demand.end_s > demand.start_s)
    count = min(max(FOLLOWED // max(len(rows), 1), FEWEST_OF_A_JOURNEY), MOST_OF_A_JOURNEY)
    times_s = np.linspace(demand.start_s[rows] + 1, demand.end_s[rows], count, axis=1).astype(np.int64)
    traces = router.traces(timetable, np.repeat(rows, count), times_s.ravel())
    # A rider stands for all since the one before, up to the last who can take the same way.
    until_s = np.clip(traces.leaves_s.reshape(times_s.shape).astype(np.int64), times_s, None)
    until_s = np.minimum(until_s, np.column_stack([times_s[:, 1:], times_s[:, -1]]))
    from_s = np.column_stack([demand.start_s[rows], until_s[:, :-1]])
    rides = (traces.legs[:, 0, FIRST_HOP] >= 0).reshape(times_s.shape)
    is_kept = (rides.all(axis=1, keepdims=True) & (until_s > from_s)).ravel()
    row = np.repeat(rows, count)[is_kept]
    legs = traces.legs[is_kept]
    is_first = (np.diff(row, prepend=-1) != 0) | (np.diff(label[legs[:, 0, FIRST_HOP]], prepend=-1) != 0)
    journeys = _parts(demand, row, is_first, from_s.ravel()[is_kept], until_s.ravel()[is_kept])
    journey = np.cumsum(is_first) - 1
    share = (until_s - from_s).ravel()[is_kept] / (journeys.end_s - journeys.start_s)[journey]
    rider, leg = np.nonzero(legs[:, :, FIRST_HOP] >= 0)
    first_hop, last_hop, walk_s = legs[rider, leg].T
    is_last = np.diff(rider, append=-1) != 0
    line = timetable.runs.line[timetable.published.run[first_hop]]
    is_change = (walk_s != NO_CHANGE) & (line != np.roll(line, 1))
    changes = np.flatnonzero(is_change)

    def by_hop(hop: Ints, which: Bools) -> csr_matrix:
        cells = (hop[which], journey[rider[which]])
        return csr_matrix((share[rider[which]], cells), shape=(len(label), len(journeys.riders)))

    def share_with(which: Bools) -> Floats:
        own = np.unique(rider[which])
        return np.bincount(journey[own], share[own], len(journeys.riders)).astype(float)

    return Rides(
        journeys=journeys,
        boards=by_hop(first_hop, leg >= 0),
        alights=by_hop(last_hop, leg >= 0),
        first_boards=by_hop(first_hop, leg == 0),
        last_alights=by_hop(last_hop, is_last),
        changing=share_with(is_change),
        going_on=share_with(~is_change & (leg > 0)),
        changes=Changes(journey[rider[changes]], last_hop[changes - 1], first_hop[changes], share[rider[changes]]),
    )


def _parts(demand: Demand, row: Ints, is_first: Bools, from_s: Ints, until_s: Ints) -> Demand:
    """Returns a journey for each run of riders that starts with one who `is_first`."""
    whole = demand.only(row[is_first])  # type: ignore[arg-type]  # Numbers repeat a journey, as no mask can.
    start_s = from_s[is_first]
    end_s = until_s[np.roll(is_first, -1)]
    riders = whole.riders * (end_s - start_s) / (whole.end_s - whole.start_s)
    return replace(whole, start_s=start_s, end_s=end_s, riders=riders)
