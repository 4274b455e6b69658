"""Making and mending blocks, on arrays."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from workings import RULES, kind_of_day, with_blocks, workings

from syncline.evaluate.vehicles.blocking import fewest_blocks, mended_blocks
from syncline.evaluate.vehicles.meter import least_fleet
from syncline.evaluate.vehicles.turns import turn_faults


def blocks_of(*trips, **options):
    found = fewest_blocks([kind_of_day(workings(*trips), **options)])
    return [found[run] for run in range(len(trips))]


def test_among_equals_a_bus_stays_on_its_line():
    trips = ("1", "AB", 0, 30), ("2", "CB", 1, 31), ("2", "BC", 40, 70), ("1", "BA", 41, 71)
    assert blocks_of(*trips) == ["1", "2", "2", "1"]


def test_among_equals_todays_links_and_names_stay_even_across_lines():
    trips = ("1", "AB", 0, 30, "x"), ("2", "CB", 1, 31, "y"), ("2", "BC", 40, 70, "x"), ("1", "BA", 41, 71, "y")
    assert blocks_of(*trips) == ["x", "y", "x", "y"]


def test_seated_riders_keep_their_vehicle_even_if_that_costs_one():
    trips = ("1", "AB", 0, 30), ("1", "BA", 100, 130), ("1", "BB", 40, 90)
    assert blocks_of(*trips) == ["1", "1", "1"]
    assert blocks_of(*trips, seated=[(0, 1)]) == ["1", "1", "2"]


def test_a_new_block_takes_no_name_that_is_in_use():
    work = workings(("1", "AB", 0, 30, "1"), ("1", "AB", 1, 31))
    assert fewest_blocks([kind_of_day(work)], taken={"2"}) == {0: "1", 1: "3"}


def test_a_tram_is_not_stranded_on_the_days_when_its_way_back_does_not_run():
    work = workings(("T", "AB", 0, 30), ("T", "BA", 40, 70), ("T", "AB", 80, 110))
    found = fewest_blocks([kind_of_day(work), kind_of_day(work.taken([0, 2]))])
    assert found[0] != found[2]
    assert len(set(found.values())) == 2


def test_the_trips_of_another_day_fill_the_holes_in_the_first_days_blocks():
    ends = ("T", "AA", 0, 30), ("T", "AA", 120, 150)
    work = workings(*ends, ("T", "AA", 40, 110), ("T", "AB", 40, 70), ("T", "BA", 80, 110))
    found = fewest_blocks([kind_of_day(work.taken([0, 1, 2])), kind_of_day(work.taken([0, 1, 3, 4]))])
    assert set(found.values()) == {"1"}


TRIPS = st.builds(
    lambda line, stops, start, minutes: (line, stops, start, start + minutes),
    *(st.sampled_from("12T"), st.text("ABC", min_size=2, max_size=2), st.integers(0, 300), st.integers(0, 50)),
)
WEEKS = st.lists(st.tuples(TRIPS, st.integers(1, 7)), min_size=1, max_size=16)


def days_of(week, work=None):
    """Each trip comes with three bits, for the days on which it runs."""
    work = workings(*(trip for trip, _ in week)) if work is None else work
    return [work.taken(np.array([days >> day & 1 for _, days in week], bool)) for day in range(3)]


@given(WEEKS)
def test_blocks_can_be_driven_on_every_kind_of_day(week):
    days = days_of(week)
    found = fewest_blocks(list(map(kind_of_day, days)))
    assert len(found) == len(week)
    assert [turn_faults(with_blocks(day, found), RULES) for day in days] == [[], [], []]


@given(st.lists(TRIPS, min_size=1, max_size=16))
def test_one_kind_of_day_gets_as_many_blocks_as_its_least_fleet(trips):
    assert len(set(blocks_of(*trips))) == least_fleet(workings(*trips), RULES)


def mended(today, cancelled=(), added=()):
    """Added trips are numbered from 100."""
    runs = [run for run in range(len(today)) if run not in cancelled]
    edited = workings(*(today[run] for run in runs), *added, runs=[*runs, *range(100, 100 + len(added))])
    return mended_blocks([kind_of_day(workings(*today))], [edited])


def shuttle(line, block, first=0, trips=4):
    return [(line, ("AB", "BA")[n % 2], first + 40 * n, first + 40 * n + 30, block) for n in range(trips)]


def test_a_bus_runs_empty_in_place_of_a_cancelled_trip():
    assert mended(shuttle("1", "x"), cancelled=[1]) == {}


def test_a_tram_cannot_so_its_block_is_cut():
    assert mended(shuttle("T", "x"), cancelled=[1]) == {0: "1"}


def test_an_added_trip_takes_the_place_of_a_cancelled_one():
    today = [*shuttle("T", "x"), *shuttle("T", "y", first=20)]
    assert mended(today, cancelled=[1], added=[("T", "BA", 43, 73, "y")]) == {100: "x"}


def test_an_added_trip_that_no_vehicle_can_work_gets_a_new_block():
    assert mended(shuttle("1", "x"), added=[("1", "AB", 50, 80, "x")]) == {100: "1"}


@pytest.mark.parametrize(("line", "later"), [("2", 0), ("1", 200)])
def test_an_added_trip_does_not_glue_together_blocks_of_another_line_or_hours_away(line, later):
    today = [(line, "BA", 0, 30, "early"), (line, "BA", 100 + 2 * later, 130 + 2 * later, "late")]
    today.append(("1", "AB", 45 + later, 75 + later, "x"))
    assert mended(today, added=[("1", "AB", 50 + later, 80 + later, "x")]) == {100: "1"}


def test_blocks_that_no_edit_touches_stay_though_they_overlap_or_could_be_joined():
    today = [("2", "AB", 0, 30, "o"), ("2", "BA", 29, 60, "o"), *shuttle("2", "p", first=500), *shuttle("1", "x")]
    assert mended(today, cancelled=[7]) == {}


def test_a_feed_without_blocks_gets_none():
    assert mended(shuttle("1", ""), cancelled=[1], added=[("1", "AB", 50, 80, "")]) == {}


@given(WEEKS, WEEKS, st.sets(st.integers(0, 15)))
def test_mended_blocks_can_be_driven_on_every_kind_of_day(week, more, cancelled):
    blocks = fewest_blocks(list(map(kind_of_day, days_of(week))))
    today = [kind_of_day(with_blocks(day, blocks)) for day in days_of(week)]
    whole = workings(*(trip for trip, _ in week + more))
    whole = with_blocks(replace(whole, block=np.full(len(whole), "1", object)), blocks)
    edited = [day.taken(~np.isin(day.run, list(cancelled))) for day in days_of(week + more, whole)]
    changes = mended_blocks(today, edited)
    faults = [turn_faults(with_blocks(work, changes), day.rules) for day, work in zip(today, edited, strict=True)]
    assert faults == [[], [], []]
