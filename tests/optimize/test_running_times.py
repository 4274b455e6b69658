"""New running times, on small arrays."""

import datetime as dt
from dataclasses import fields

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from syncline.evaluate.punctuality import quantiles
from syncline.model.limits import Limits
from syncline.model.measured import MeasuredDays
from syncline.model.running import ON_TIME, RunningTimes
from syncline.optimize.running.search import retimed
from syncline.record.retiming import punctuality_with
from syncline.settings.model import Settings

SETTINGS = Settings()
HOP_S = 600


def measured(late_s, layover_s=np.nan, line=0):
    """`late_s` has each day's, run's and call's lateness. Every call is a timepoint, ten minutes after the last."""
    late_s = np.array(late_s, np.float32)
    days, runs, calls = late_s.shape
    place = np.tile(np.arange(calls - 1), runs)
    run = np.repeat(np.arange(runs), calls - 1)
    leaves_s = 1800 * run + HOP_S * place
    always = np.ones(len(run), bool)
    line = np.broadcast_to(line, runs)[run]
    return RunningTimes(
        MeasuredDays(
            [dt.date(2030, 1, day + 1) for day in range(days)],
            np.stack([late_s[:, run, place], late_s[:, run, place + 1]], axis=2),
            np.column_stack([leaves_s, leaves_s + HOP_S]),
            goes_on=place < calls - 2,
            leaves_a_timepoint=always,
            previous=np.full(len(run), -1),
        ),
        Limits(**{each.name: np.empty(0, np.int64) for each in fields(Limits)}),
        sections=len(run),
        section=np.arange(len(run)),
        pattern=line,
        line=line,
        direction=0 * run,
        band=0 * run,
        reaches_a_timepoint=always,
        is_in_whole_minutes=always,
        is_asked=always,
        may_change=always,
        least_s=np.full(len(run), HOP_S // 2),
        layover_s=np.broadcast_to(np.array(layover_s, float), runs)[run],
    )


def changes(late_s, **more):
    """Has a row for each run."""
    return retimed(measured(late_s, **more), SETTINGS).changes.reshape(len(late_s[0]), -1).tolist()


def test_a_trip_is_not_cut_below_its_median_though_its_timepoints_are():
    day = [[0, late_s, late_s] for late_s in (-300, -240, -180, -170, -120, -60, -50)]
    middle_s, end_s = changes([day] * 4)[0]
    assert middle_s <= -180
    assert end_s == -120  # The median is 170 s less than is scheduled, and times are in whole minutes.


def test_a_stretch_that_takes_longer_than_is_scheduled_is_not_cut_for_a_bus_that_starts_early():
    assert changes([[[-400, -150, -150]] * 6] * 4) == [[0, 0]] * 6


def test_a_stretch_is_not_cut_below_what_its_quickest_trips_take():
    assert changes([[[-45, -115, -115]] * 6] * 4) == [[-60, -60]] * 6


def test_a_trip_whose_layover_cannot_absorb_its_lateness_keeps_its_time():
    day = [[0, -120, -120]] * 8 + [[420, 300, 300]] * 2  # All are two minutes quick, and one in five starts late.
    found = changes([day] * 4, layover_s=[240, 300] * 5)
    assert [end_s for _, end_s in found] == [0, -120] * 5


def test_a_first_departure_or_a_last_arrival_that_is_never_seen_bars_no_cut():
    assert changes([[[np.nan, -120, -120]] * 6] * 4) == [[-120, -120]] * 6
    assert changes([[[0, -120, np.nan]] * 6] * 4) == [[-120, -120]] * 6


@given(st.integers(0, 10**6))
@settings(max_examples=15)
def test_no_proposal_lowers_punctuality_and_half_of_the_trips_can_make_a_shorter_time(seed):
    chance = np.random.default_rng(seed)
    drift_s = chance.normal(-30, 90, (4, 3)).repeat(6, axis=0) + chance.normal(0, 60, (3, 1, 3))
    late_s = np.cumsum(drift_s + chance.normal(0, 100, (3, 24, 3)), axis=2).round()
    found = retimed(measured(late_s, line=np.arange(24) // 6), SETTINGS)
    assert (found.after - found.before)[found.offered, ON_TIME].min(initial=0) >= 0
    for line, end_s in enumerate(found.changes[1::12]):
        own_s = late_s[:, 6 * line : 6 * line + 6]
        assert end_s >= min(np.median(own_s[:, :, 2] - own_s[:, :, 0]), 0)


def test_any_subset_of_the_changes_states_its_own_share_by_line():
    problem = measured([[[0, -120, -120]] * 12] * 4, line=np.arange(12) // 6)
    found = retimed(problem, SETTINGS)

    def stated(runs):
        taken = found.changes * np.isin(problem.measured.run, runs)
        shares = punctuality_with(problem, found, taken, ["Red", "Blue"], SETTINGS.running_times)
        by_line = {row["line"]: row["on_time"]["after_percent"] for row in shares["by_line"]}
        return shares["on_time"]["after_percent"], by_line

    assert stated([]) == (0, {})
    assert stated([6, 7, 8]) == (25, {"Blue": 50})
    assert stated(range(12)) == (100, {"Red": 100, "Blue": 100})


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(-999, 999))))
def test_quantiles_by_group_are_numpys(rows):
    group, values = np.array(rows, np.int64).reshape(-1, 2).T
    for number, found in enumerate(quantiles(group, values, 4, [0.1, 0.5]).T):
        own = values[group == number]
        assert found == pytest.approx(np.quantile(own, [0.1, 0.5]) if len(own) else [np.nan] * 2, nan_ok=True)
