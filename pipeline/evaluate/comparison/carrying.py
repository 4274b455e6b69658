"""What a new feed takes over from today's, trip by trip, so that it earns nothing by having no history."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from syncline.basics.arrays import Bools, Ints
from syncline.evaluate.comparison.likeness import NONE, Likeness, likeness
from syncline.model.measured import nearest_known, rising, trip_of_hops
from syncline.model.timetable import CLOSED, SEATED, Hops, Published, Timetable

RunPairs = set[tuple[int, int]]


def without_typos(timetable: Timetable, other: Timetable, warn: Callable[[str], None]) -> Timetable:
    """A trip whose times run backwards would bring riders sooner than any vehicle can.

    It takes the times that it has in the other feed, even if they are as wrong. If it has none, nobody may ride it.
    """
    printed = timetable.published
    stands_s = np.roll(printed.departure_s, -1) - printed.arrival_s
    runs_backwards = (printed.arrival_s < printed.departure_s) | (timetable.hops.goes_on & (stands_s < 0))
    if not runs_backwards.any():
        return timetable
    trip = trip_of_hops(timetable.hops.goes_on)
    like = likeness(other, timetable)
    is_faulty = np.isin(trip, trip[runs_backwards])
    is_copied = is_faulty & like.has_same_stops & (like.replaces != NONE)
    times = {
        name: np.where(is_copied, getattr(other.published, name)[like.departure], getattr(printed, name))
        for name in ("departure_s", "arrival_s")
    }
    is_closed = is_faulty & ~is_copied
    is_changed = (times["departure_s"] != printed.departure_s) | (times["arrival_s"] != printed.arrival_s)
    for is_named, remedy in ((is_changed, "keeps the other feed's times"), (is_closed, "takes no riders")):
        for trip_id in np.unique(timetable.runs.trip_id[printed.run[is_named]]):
            warn(f"time runs backwards in trip '{trip_id}', so it {remedy}; correct it in stop_times.txt")
    hops = timetable.hops._replace(
        departure_s=np.where(is_copied, other.hops.departure_s[like.departure], timetable.hops.departure_s),
        arrival_s=np.where(is_copied, other.hops.arrival_s[like.departure], timetable.hops.arrival_s),
        boards_at=np.where(is_closed, -1, timetable.hops.boards_at),
        alights_at=np.where(is_closed, -1, timetable.hops.alights_at),
    )
    return replace(timetable, hops=hops, published=printed._replace(**times))


def as_late_as_today(today: Timetable, new: Timetable, like: Likeness) -> Timetable:
    """Each trip is as late as the one that it is most like, on a usual day and on each measured day."""
    event = _like_events(today, new, like)
    trip = trip_of_hops(new.hops.goes_on)
    usual_s = (_times(today.hops) - _times(today.published)).ravel()[event]
    times_s = rising((_times(new.published) + usual_s).ravel(), np.repeat(trip, 2)).reshape(-1, 2)
    variance = np.column_stack([today.hops.departure_variance, today.hops.arrival_variance]).ravel()[event]
    hops = new.hops._replace(
        departure_s=times_s[:, 0].copy(),
        arrival_s=times_s[:, 1].copy(),
        departure_variance=variance[:, 0].copy(),
        arrival_variance=variance[:, 1].copy(),
    )
    if not (today.measured and new.measured):
        return replace(new, hops=hops, measured=None)
    # A trip with the same stops takes as long as its like did, whatever the new feed says.
    due_s = np.where(like.has_same_stops[:, None], today.measured.due_s.ravel()[event], _times(new.published))
    late_s = today.measured.late_s.reshape(len(today.measured.dates), -1)[:, event]
    measured = replace(new.measured, dates=today.measured.dates, late_s=late_s, due_s=due_s)
    return replace(new, hops=hops, measured=measured)


def _times(hops: Hops | Published) -> Ints:
    return np.column_stack([hops.departure_s, hops.arrival_s])


def _like_events(today: Timetable, new: Timetable, like: Likeness) -> Ints:
    """Returns today's event for each hop's departure and arrival. Events are numbered two to a hop.

    At a stop that its like trip does not make, a trip is as late as at the one before. A trip that is like none follows
    the one that starts nearest in time, from its start to its end.
    """
    event = np.column_stack([2 * like.departure, 2 * like.arrival + 1]).ravel()
    trip = np.repeat(trip_of_hops(new.hops.goes_on), 2)
    source = nearest_known(event >= 0, trip)
    old_sizes = 2 * np.bincount(trip_of_hops(today.hops.goes_on))
    old_firsts = np.cumsum(old_sizes) - old_sizes
    sizes = np.bincount(trip)
    firsts = np.cumsum(sizes) - sizes
    starts_s = today.published.departure_s[old_firsts // 2]
    event = event[source]
    for own in np.unique(trip[source == NONE]).tolist():
        nearest = np.abs(starts_s - new.published.departure_s[firsts[own] // 2]).argmin()
        along = np.linspace(0, old_sizes[nearest] - 1, sizes[own]).round()
        event[firsts[own] : firsts[own] + sizes[own]] = old_firsts[nearest] + along
    return event.reshape(-1, 2)


def with_todays_meets(
    today: Timetable, new: Timetable, like: Likeness, inferred: tuple[RunPairs, RunPairs], new_block: Ints
) -> Timetable:
    """Pulses and through running are guesses from the times, so new times could earn a certainty that nobody promised.

    `inferred` holds such meets of today's feed and of the new one. The new feed's go, and today's stay with their
    trips. Riders stay aboard only while both trips are in one block; `new_block` has a number for each run.
    """
    own_hop, own_links = _links(new)
    is_declared = ~_joins(new, own_hop, own_links, inferred[1])
    hop, links = _links(today)
    is_inferred = _joins(today, hop, links, inferred[0])
    hop = _successors(today, like, like.arrival)[hop[is_inferred]]
    links = links[is_inferred]
    links[:, 0] = _successors(today, like, like.departure)[links[:, 0]]
    block = new_block[new.published.run]
    is_carried = (hop != NONE) & (links[:, 0] != NONE) & ((links[:, 2] != SEATED) | (block[hop] == block[links[:, 0]]))
    own = np.column_stack([own_hop, own_links])[is_declared]
    rows = np.vstack([own, np.column_stack([hop, links])[is_carried]])
    rows = rows[np.argsort(rows[:, 0], kind="stable")]  # Today's order decides between equally good links.
    links_from = np.searchsorted(rows[:, 0], np.arange(len(new.hops.call) + 1))
    return replace(new, ways=new.ways._replace(links_from=links_from, links=rows[:, 1:].copy()))


def _links(timetable: Timetable) -> tuple[Ints, Ints]:
    """Returns the hop after which each link starts, and the links."""
    sizes = np.diff(timetable.ways.links_from)
    return np.repeat(np.arange(len(sizes)), sizes), timetable.ways.links


def _joins(timetable: Timetable, hop: Ints, links: Ints, pairs: RunPairs) -> Bools:
    """Returns whether each link leads from the first run of one of the pairs to the second."""
    run = timetable.published.run
    is_to_a_hop = links[:, 2] != CLOSED
    joined = zip(run[hop].tolist(), run[np.where(is_to_a_hop, links[:, 0], 0)].tolist(), strict=True)
    return is_to_a_hop & np.array([pair in pairs for pair in joined], bool)


def _successors(today: Timetable, like: Likeness, like_hop: Ints) -> Ints:
    """Returns the new hop that takes the place of each of today's, or NONE."""
    successor = np.full(len(today.hops.call), NONE)
    hop = np.flatnonzero((like.replaces != NONE) & (like_hop != NONE))
    successor[like_hop[hop]] = hop
    return successor
