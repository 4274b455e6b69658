"""The rules of a turn and the meter, on arrays. Figures are worked out by hand, or by trying every way."""

from dataclasses import replace
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st
from workings import RULES, STOPS, TERMINALS, kind_of_day, workings

from syncline.evaluate.vehicles import matching
from syncline.evaluate.vehicles.meter import Reading, as_blocked, least_fleet, meter, over_days
from syncline.evaluate.vehicles.turns import turn_faults


@pytest.mark.parametrize(
    ("first", "line", "stops", "earliest", "changes"),
    [
        (("1", "AB", 0, 20), "1", "BA", 23, {}),
        (("1", "AB", 0, 50), "2", "BA", 55, {}),
        (("1", "AB", 0, 20), "1", "DA", 43, {}),
        (("T", "AB", 0, 20), "T", "BA", 23, {}),
        (("1", "A?", 0, 20), "1", "?A", 23, {}),
        (("1", "AB", 0, 50), "2", "BA", 51, {"recovery_by_line": {"1": 60, "2": 600}}),
        (("1", "AB", 0, 20), "1", "DA", 28, {"empty_runs": {("B", "D"): 300}}),
        (("1", "A?", 0, 20), "1", "DA", 28, {"empty_runs": {("?", "D"): 300}}),
        (("T", "AB", 0, 20), "T", "DA", 28, {"empty_runs": {("B", "D"): 300}}),
        (("T", "AB", 0, 20), "U", "BA", 23, {"kinds": {"T": "Tram", "U": "Tram"}}),
    ],
)
def test_a_turn_needs_its_recovery_and_its_empty_run(first, line, stops, earliest, changes):
    rules = replace(RULES, **changes)
    fleets = [least_fleet(workings(first, (line, stops, start, 99)), rules) for start in (earliest - 1, earliest)]
    assert fleets == [2, 1]


@pytest.mark.parametrize(
    ("first", "second", "changes"),
    [
        (("T", "AB"), ("T", "CA"), {}),
        (("T", "AB"), ("U", "BA"), {}),
        (("1", "AB"), ("T", "BA"), {}),
        (("1", "A?"), ("1", "BA"), {}),
        (("1", "AB"), ("2", "BA"), {"kinds": {"2": "Minibus"}}),
    ],
)
def test_some_turns_cannot_be_made_in_any_time(first, second, changes):
    assert least_fleet(workings((*first, 0, 20), (*second, 600, 620)), replace(RULES, **changes)) == 2


def test_a_turn_that_todays_blocks_make_is_enough_there_and_nowhere_else():
    rules = kind_of_day(workings(("T", "AB", 0, 20, "x"), ("U", "BA", 21, 40, "x"))).rules
    assert least_fleet(workings(("T", "AB", 100, 120), ("U", "BA", 121, 140)), rules) == 1
    assert least_fleet(workings(("T", "AB", 100, 120), ("U", "BA", 120, 140)), rules) == 2
    assert least_fleet(workings(("T", "AB", 100, 120), ("T", "BA", 121, 140)), rules) == 2


def test_todays_turns_hold_in_a_feed_with_other_route_ids():
    work = workings(("1", "AB", 0, 20, "x"), ("1", "BA", 21, 40, "x"))
    renamed = tuple(terminal._replace(route_id=f"new {terminal.route_id}") for terminal in TERMINALS)
    assert least_fleet(replace(work, terminals=renamed), kind_of_day(work).rules) == 1


DAY = workings(("1", "AB", 0, 30), ("2", "CA", 45, 75), ("1", "AB", 255, 285), ("2", "AC", 10, 70))


def test_the_meter_counts_service_layover_and_empty_hours():
    """One bus runs empty from B to C and stands 5 minutes, and later stands for three hours, of which one counts."""
    found = meter(DAY, RULES)
    assert found.whole == pytest.approx(Reading(4, 2.5, 2, 65 / 60, 10 / 60), abs=1e-4)
    assert found.by_line["1"] == pytest.approx(Reading(2, 1.0, 1, 5 / 60, 10 / 60), abs=1e-4)
    assert found.by_line["2"] == pytest.approx(Reading(2, 1.5, 2, 1.0, 0.0), abs=1e-4)
    assert found.fleet_of_blocks is None


def test_with_a_depot_pull_outs_and_pull_ins_count_and_a_long_gap_is_spent_there():
    """From the depot at B: out 10, empty 10, in 10, out 10 and in 0 for one bus; out 10 and in 10 for the other."""
    found = meter(DAY, replace(RULES, depots={"bus": STOPS["B"]})).whole
    assert found == pytest.approx(Reading(4, 2.5, 2, 5 / 60, 1.0), abs=1e-3)


def test_blocks_change_the_agencys_own_count_and_nothing_else():
    trips = [("1", "AB", 0, 30), ("1", "BA", 40, 70), ("1", "AB", 80, 110)]
    blocked = workings(*((*trip, block) for trip, block in zip(trips, "xyx", strict=True)))
    assert meter(blocked, RULES) == meter(workings(*trips), RULES)._replace(fleet_of_blocks=2)
    assert meter(blocked, RULES).whole.fleet == 1


def test_one_vehicle_may_work_two_blocks():
    assert as_blocked(workings(("1", "AB", 0, 30, "x"), ("1", "BA", 40, 70, "y")), RULES).fleet == 1


def test_over_several_days_hours_add_up_and_the_fleet_is_the_largest():
    both = over_days([meter(DAY, RULES), meter(DAY.taken([0]), RULES), meter(DAY.taken([]), RULES)])
    assert (both.whole.trips, both.whole.service_hours, both.whole.fleet) == (5, 3.0, 2)
    assert both.by_line["1"].service_hours == 1.5


def test_turns_in_blocks_are_impossible_or_only_tight():
    work = workings(*(("1", "AB", start, start + 20, "x") for start in (0, 19, 48, 80, 113)))
    found = [(fault.kind, fault.row, fault.gap_s) for fault in turn_faults(work, RULES)]
    assert found == [("impossible", 0, -60), ("impossible", 1, 540), ("tight", 2, 720)]


def by_trying_all(trips):
    """Returns the fewest vehicles, and the fewest wasted minutes with so many."""

    @cache
    def best(row, reached):
        if row == len(trips):
            return 0, 0
        _, stops, start, end = trips[row]
        vehicles, wasted = best(row + 1, reached)
        ways = [(vehicles + 1, wasted)]
        for other, (_, other_stops, other_start, _) in enumerate(trips):
            empty = 10 * abs(ord(stops[1]) - ord(other_stops[0]))
            if other not in reached and other_start - end >= max(3, (end - start) / 10) + empty:
                vehicles, wasted = best(row + 1, reached | {other})
                ways.append((vehicles, wasted + min(other_start - end, 60) + empty))
        return min(ways)

    return best(0, frozenset())


TRIPS = st.builds(
    lambda line, stops, start, minutes: (line, stops, start, start + minutes),
    *(st.sampled_from("12"), st.text("ABC", min_size=2, max_size=2), st.integers(0, 200), st.integers(5, 50)),
)


@given(st.lists(TRIPS, min_size=1, max_size=8))
def test_the_fleet_and_its_waste_are_the_least_of_all_ways(trips):
    found = meter(workings(*trips), RULES).whole
    wasted = 60 * (found.layover_hours + 2 * found.empty_hours)
    assert (found.fleet, wasted) == pytest.approx(by_trying_all(trips), abs=0.05)


@given(st.lists(TRIPS, min_size=1, max_size=12))
def test_the_order_of_the_trips_changes_no_figure(trips):
    assert meter(workings(*trips), RULES).whole == pytest.approx(meter(workings(*trips[::-1]), RULES).whole)


@pytest.mark.parametrize(("trips_a_line", "most"), [(6, 7), (20, 12)])
def test_a_pool_too_large_to_match_at_once_still_shares_its_vehicles(monkeypatch, trips_a_line, most):
    """Each line needs two buses, one line in the morning and the other after it."""
    work = workings(*(("12"[n // trips_a_line], "AA", 20 * n, 20 * n + 30) for n in range(2 * trips_a_line)))
    monkeypatch.setattr(matching, "MOST_MATCHED", most)
    assert least_fleet(work, RULES) == 2
