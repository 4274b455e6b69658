"""The search for a service, on arrays. Times are written in minutes."""

from dataclasses import replace
from itertools import pairwise
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from syncline.optimize.service import floors
from syncline.optimize.service.changes import Change, Course, Piece, by_topic, spells
from syncline.optimize.service.guessing import Waiting
from syncline.optimize.service.passing import Difference, Passages, trips_of, unpacked
from syncline.optimize.service.prices import Allowance, Prices
from syncline.optimize.service.search import Search
from syncline.optimize.service.services import Network, Service

NO_MEETS = floors.Meets(*(np.empty(0, int),) * 5)


def course(minutes, line=0, first_run=0):
    starts_s = 60 * np.array(minutes)
    return Course(line, 0, 0, 1, first_run + np.arange(len(minutes)), starts_s, (starts_s[0], starts_s[-1] + 1), 3600)


def floors_of(*courses, meets=NO_MEETS, longest_min=10**4, locked_hours=()):
    """Each course has one link, and each trip takes an hour. The demand covers 06:00 to 22:00."""
    start_s = np.concatenate([each.starts_s for each in courses])
    run = np.arange(len(start_s))
    link = np.concatenate([np.full(len(each.runs), each.line) for each in courses])
    links = Passages.of(len(run), len(courses), run, link, 0 * run)
    return floors.Floors(
        start_s=start_s,
        travel_s=np.full(len(run), 3600),
        zone_s=0 * run,
        is_locked=np.zeros(len(run), bool),
        is_counted=np.isin(np.arange(200), range(6, 22)),
        lacks_counts=np.zeros(len(run), bool),
        locked_hours=locked_hours,
        meets=meets,
        links=links,
        today=links.day_of(trips_of(run, start_s)),
        longest_s=np.full(len(courses), 60 * longest_min),
        separation_s=90,
    )


def difference(own, minutes):
    old = own.trips_at(own.starts_s)
    new = own.trips_at(60 * np.array(minutes, int))
    return Difference(old - new, new - old)


def broken_gaps(old, new, **more):
    own = course(old)
    found = floors_of(own, **more)
    return found.broken_gaps(found.today, difference(own, new))


@pytest.mark.parametrize(
    ("old", "new", "floor"),
    [
        ([400, 430, 460, 490], [400, 445, 490], ""),
        ([400, 430, 460, 490], [400, 447, 490], floors.LONG_GAP),
        ([400, 460, 520], [400, 470, 520], ""),
        ([400, 460, 520], [400, 471, 520], floors.LONG_GAP),
        ([400, 430, 460], [401, 430, 460], floors.ENDS),
        ([400, 430, 460], [400, 430, 459], floors.ENDS),
        ([400, 430, 460], [395, 430, 465], ""),
        ([400, 430, 460], [400, 429, 430, 460], floors.SEPARATION),
        ([400, 401, 430, 460], [400, 401, 429, 430, 460], ""),
    ],
)
def test_gaps_and_ends_are_held_to_todays(old, new, floor):
    assert broken_gaps(old, new) == floor


def test_trains_that_arrive_close_together_today_may_not_leave_as_close():
    """Today the first two leave 2 minutes apart, and the second is a minute quicker."""
    own = course([400, 402, 430, 460])
    run = np.arange(4)
    links = Passages.of(4, 1, run, 0 * run, 0 * run, np.array([180, 120, 120, 120]))
    found = replace(floors_of(own), links=links, today=links.day_of(trips_of(run, own.starts_s)))
    assert found.broken_gaps(found.today, difference(own, [400, 402, 430, 431, 460])) == floors.SEPARATION


def test_a_planners_longest_headway_binds_only_where_today_is_shorter():
    assert broken_gaps([400, 420, 440, 460], [400, 430, 460], longest_min=25) == floors.LONG_GAP
    assert broken_gaps([400, 440, 470], [400, 430, 470], longest_min=25) == ""


@given(*[st.sets(st.integers(80, 110), min_size=2).map(lambda fives: [5 * each for each in sorted(fives)])] * 2)
def test_the_floors_agree_with_a_look_at_every_gap(old, new):
    is_kept = new[0] <= old[0] and new[-1] >= old[-1]
    for start, end in pairwise(new):
        todays = max((b - a for a, b in pairwise(old) if a < end and b > start), default=end - start)
        is_kept &= end - start <= min(1.5 * todays + 1, max(60, todays + 10))
    assert (broken_gaps(old, new) == "") == is_kept


def test_uncounted_and_locked_hours_keep_their_trips():
    own = course([345, 375, 405, 435, 1305])
    found = floors_of(own, locked_hours=((7 * 3600, 8 * 3600),))
    cancelled = [Difference(own.trips_at(own.starts_s[[trip]])) for trip in range(5)]
    expected = [floors.UNCOUNTED, "", "", floors.LOCKED, floors.UNCOUNTED]
    assert list(map(found.broken_by_trips, cancelled)) == expected


@pytest.mark.parametrize(("feeder", "is_kept"), [([430], 1), ([432], 1), ([433], 0), ([427], 1), ([426], 0), ([], 0)])
def test_a_meet_needs_a_trip_that_still_makes_it(feeder, is_kept):
    """The feeder has two minutes to spare, and may come three minutes sooner."""
    own = course([400, 430, 460])
    meets = floors.Meets(np.array([1]), np.array([3]), np.array([-120.0]), np.array([180.0]), np.empty(0, int))
    found = floors_of(own, course([495, 555], 1, 3), meets=meets)
    assert found.broken_meets(difference(own, [400, *feeder, 460])) == ("" if is_kept else floors.MEETS)


@pytest.mark.parametrize(
    ("hours", "how", "expected"),
    [
        ((420, 540), {"headway_s": 1200}, [420, 440, 460, 480, 500, 520]),
        ((420, 540), {"headway_s": 1200, "offset_s": 900}, [435, 455, 475, 495, 515]),  # 535 is too near 540.
        ((391, 480), {"more": -1}, [435]),
        ((391, 420), {"more": 1}, [405]),
        ((0, 390), {"more": 1}, [360]),
        ((420, 480), {"offset_s": -180}, [417, 447]),
    ],
)
def test_a_piece_gives_the_times_that_a_planner_would(hours, how, expected):
    own = course(range(390, 600, 30))
    _, new_s = Piece(own, 60 * hours[0], 60 * hours[1], **how).times_s(own.starts_s)
    assert (new_s / 60).tolist() == expected


def test_the_two_peaks_are_two_spells():
    start_s = 60 * np.array([420, 430, 440, 1000, 1010, 1020])
    assert [each.tolist() for each in spells(np.arange(6), start_s)] == [[0, 1, 2], [3, 4, 5]]


@pytest.mark.parametrize(("gap", "is_clock_face"), [(8, False), (10, True), (25, False), (30, True), (120, True)])
def test_a_clock_face_is_judged_in_the_hours_that_change(gap, is_clock_face):
    own = course([*range(0, 600, 15), *range(600, 1500, gap)])
    assert own.is_clock_face(60 * 700, 60 * 1400) == is_clock_face
    assert own.is_clock_face(0, 60 * 500)


def test_small_changes_of_one_kind_in_one_part_of_the_day_make_one_proposal():
    own = course(range(360, 1200, 30))

    def change(hour, **how):
        piece = Piece(own, 3600 * hour + 1, 3600 * (hour + 1), **how)
        old, new = map(own.trips_at, piece.times_s(own.starts_s))
        return Change(0, Difference(old, new), (piece,))

    cuts = [change(10, more=-1), change(13, more=-1)]
    others = [change(7, more=-1), change(11, more=1), change(12, offset_s=60)]
    assert list(by_topic([*cuts, *others]).values()) == [cuts, *([each] for each in others)]


@pytest.mark.parametrize(("more", "is_balanced"), [((2, 2), True), ((1, 0), True), ((2, 0), False), ((1, -1), False)])
def test_a_line_gains_nearly_as_many_trips_out_as_back(more, is_balanced):
    out = course(range(480, 961, 30))
    back = replace(course(range(480, 961, 30), first_run=17), direction=1, origin=1, destination=0)
    pieces = tuple(Piece(way, 36000, 43200, more=number) for way, number in zip((out, back), more, strict=True))
    network = replace(two_lines([1, 1]).network, courses=[out, back])
    assert network.is_balanced([Change(0, Difference(), pieces)]) == is_balanced


def test_the_guess_is_the_wait_of_riders_who_come_evenly():
    """With 60 riders an hour, halving a gap of 30 minutes saves 30 riders 7.5 minutes each."""
    own = course([400, 430, 460])
    found = floors_of(own)
    waiting = Waiting(found.links, np.full((1, 24), 60.0), wait_weight=1, at_stop_s=300)
    assert waiting.gain_s(found.today, difference(own, [400, 415, 430, 460])) == 30 * 450


def two_lines(riders):
    """Both run every 20 minutes for eight hours. The gain is exact, and each 3 trips need a vehicle."""
    courses = [course(range(480, 961, 20), line, 25 * line) for line in (0, 1)]
    found = floors_of(*courses)
    waiting = Waiting(found.links, np.array(riders)[:, None] * np.ones(24), 1, 300)
    trips = frozenset().union(*(each.trips_at(each.starts_s) for each in courses))

    def gain_s(change):
        return waiting.gain_s(found.today, change) if any(change) else 0.0

    def fleet(change):
        return (len(trips) + len(change.added) - len(change.dropped)) // 3

    return Service(Network(trips, courses, found, waiting, gain_s, fleet, lambda *_: 3, lambda *_: False))


def searched(service, limits, trials=40):
    search = Search(service, limits, Random(0))
    for trial in range(trials):
        search.trial(trial / trials)
    return search


def test_hours_go_by_the_square_root_of_the_riders():
    """Riders of 25 to 49 are best served by trips of 5 to 7, so by 20 and 28 gaps in place of 24 each."""
    best = searched(two_lines([250, 490]), Allowance(50, 99, 0), 120).best
    most_s = (8 * 3600) ** 2 / 2 / 3600 * (250 / 24 + 490 / 24 - 250 / 20 - 490 / 28)
    assert best.hours == 50
    assert 0.5 * most_s < best.gain_s <= most_s


def test_a_short_list_keeps_its_length_and_the_vehicles_and_its_changes_apart():
    best = searched(two_lines([100, 900]), Allowance(60, 17, 3)).best
    dropped = [run for change in best.changes for run in unpacked(change.difference.dropped)[0]]
    assert 0 < len(best.proposals) <= 3
    assert best.fleet == 17
    assert len(dropped) == len(set(dropped))
    assert all(3600 % piece.headway_s == 0 for change in best.changes for piece in change.pieces if piece.headway_s)


def test_a_budget_below_the_floors_gets_what_they_allow():
    """Gaps of 31 minutes need 17 trips a line."""
    search = searched(two_lines([100, 100]), Allowance(10, 99, 0))
    assert 34 <= search.best.hours <= 37
    held = search.best.hours_held()
    assert held[floors.ENDS] == 4
    assert max(held, key=held.get) == floors.LONG_GAP


def test_an_added_trip_can_be_undone():
    today = two_lines([100, 100])
    own = today.network.courses[0]
    added = today.after(today.regular_step([Piece(own, 60 * 480 + 1, 60 * 500, more=1)]))
    undone = added.after(added.regular_step([Piece(own, 60 * 480 + 1, 60 * 500)]))
    assert (added.hours, undone.hours, undone.changes) == (51, 50, ())


def test_an_hour_less_always_costs_less_however_far_over_the_budget():
    prices = Prices(Allowance(10, 99, 0), first_hours=500, hour_s=100, vehicle_s=0, progress=1)
    assert (np.diff(prices.of_hours(np.arange(5.0, 500))) > 0).all()
