"""Loads against hand calculation."""

from dataclasses import replace

import numpy as np
import pytest
from feeds import ALL_PAIRS, DATE, add_trip, empty
from hypothesis import given, settings
from hypothesis import strategies as st

import syncline
from syncline.evaluate.comparison.likeness import likeness
from syncline.evaluate.comparison.riders import Comparison
from syncline.report.headlines import headlines, plan_heading

# Each hour 60 people go from W to E, and 30 from X to E.
OD = "origin,destination,hour,trips\nW,E,9,60\nX,E,9,30\n"


def line(starts=range(8 * 60, 11 * 60, 10), prefix=""):
    feed = empty()
    for minute in starts:
        add_trip(feed, "A", "W XA E", 60 * minute, trip=f"{prefix}{minute}")
    add_trip(feed, "B", "N XB S", "09:00:00")
    return feed


def compared(save, tmp_path, old, new, **options):
    summary = syncline.compare(save(old), save(new), od=save(OD), dates=DATE, db=tmp_path / "own.duckdb", **options)
    return summary, syncline.Database(tmp_path / "own.duckdb").query("from trip_loads").set_index("trip_id")


def test_a_plans_trips_carry_those_who_came_since_the_trip_before(run):
    result = run(line(), None, od=OD, lock=["Red", "Blue"], config={"capacity": {"metro": 40, "Blue": 90}})
    trips = result.table("trip_loads").set_index("trip_id")
    own = trips.loc["570"]
    assert (own.start, own.peak_stop_id, own.capacity) == ("09:30:00", "XA", 40)
    assert [own.boardings_before, own.peak_load_before, own.peak_load_after] == pytest.approx([15, 15, 15])
    assert trips.boardings_after.sum() == pytest.approx(90, abs=0.01)
    assert trips.capacity["B0-0900"] == 90
    assert trips.peak_stop.isna()["B0-0900"]
    along = result.table("line_loads").query("line == 'Red'").groupby(["position", "from_stop"]).load_before.sum()
    assert along.to_dict() == pytest.approx({(1, "Westend"): 60, (2, "Château"): 90}, abs=0.01)


def test_the_riders_of_a_removed_trip_overfill_the_next_whatever_its_id(save, tmp_path):
    starts = [minute for minute in range(8 * 60, 11 * 60, 10) if minute != 560]
    new = line([*starts, 665], prefix="new ")
    summary, trips = compared(save, tmp_path, line(), new, config={"capacity": {"Red": 20}})
    assert trips.change.dropna().to_dict() == {"560": "removed", "new 665": "added"}
    assert trips.loc["560", ["boardings_before", "boardings_after"]].tolist() == pytest.approx([15, 0])
    assert trips.loc["new 570", ["peak_load_before", "peak_load_after"]].tolist() == pytest.approx([15, 30])
    assert trips.index[trips.is_overloaded].tolist() == ["new 570"]
    assert summary["overloaded"] == [
        "the 09:30 of Red leaves Château with 30 people aboard, and holds 20; today it carries 15"
    ]


def test_a_trip_that_is_too_full_today_may_stay_so_but_not_get_fuller(planner):
    objective, runs = planner(line(), od=OD, config={"capacity": {"subway": 12}})
    evaluator = objective.score.costing.evaluator
    shifts = objective.score.problem.no_shifts()
    assert evaluator.overloads(evaluator.shifted(shifts)) == [[]]
    shifts[runs["570"]] = 120
    ((fault,),) = evaluator.overloads(evaluator.shifted(shifts))
    assert (fault.rule, fault.run, fault.excess) == ("capacity", runs["570"], pytest.approx(3))
    (loads,) = evaluator.loads(evaluator.shifted(shifts))
    assert loads.peak_load[np.isin(loads.run, [runs["570"], runs["580"]])] == pytest.approx([18, 12])


def without_runs(timetable, runs):
    """The crossing has no links, so only its hops need to go."""
    kept = ~np.isin(timetable.published.run, runs)
    return replace(
        timetable,
        hops=timetable.hops._make(column[kept] for column in timetable.hops),
        published=timetable.published._make(column[kept] for column in timetable.published),
        ways=timetable.ways._replace(links_from=np.zeros(kept.sum() + 1, np.int64)),
    )


@given(
    st.dictionaries(st.integers(0, 119), st.integers(-500, 500), max_size=5), st.sets(st.integers(0, 119), max_size=4)
)
@settings(max_examples=20)
def test_after_any_moves_and_cancellations_each_leg_is_one_boarding_and_trips_know_themselves(
    planner, moves, cancelled
):
    evaluator = planner(od=ALL_PAIRS)[0].evaluator
    (today,) = evaluator.today
    shifts = np.zeros(121, np.int64)
    shifts[list(moves)] = list(moves.values())
    after = without_runs(today.shifted(shifts), list(cancelled))
    found = Comparison(evaluator, [after])
    trips = found.loads[0].by_trip()
    assert set(trips["trip_id"][trips["change"] == "removed"]) == set(today.runs.trip_id[list(cancelled)])
    assert trips["boardings_after"].sum() == pytest.approx(sum(row["riders_after"] for row in found.by_line()), abs=0.1)
    assert (trips["peak_load_after"] <= trips["boardings_after"] + 1e-3).all()
    assert np.array_equal(today.published.run[likeness(today, after).replaces], after.published.run)


def test_trips_that_leave_together_keep_their_riders_under_other_ids(save, tmp_path):
    def feed(red, blue):
        made = empty()
        for minute in range(8 * 60, 11 * 60, 30):
            add_trip(made, "A", "W XA E N", 60 * minute, trip=f"{red}{minute}")
            add_trip(made, "B", "W XA E S", 60 * minute, trip=f"{blue}{minute}")
        return made

    _, trips = compared(save, tmp_path, feed("a", "z"), feed("z", "a"))
    assert trips.boardings_after.tolist() == pytest.approx(trips.boardings_before.tolist())
    assert trips.boardings_after.sum() == pytest.approx(90, abs=0.01)


def test_a_plan_that_only_cancels_says_what_it_saves_whom_it_strands_and_what_it_overfills(save, tmp_path):
    """The last trip brings those who came to W in its ten minutes. Each trip runs for ten."""
    options = {"od": save(OD + "W,E,10,50\n"), "dates": DATE, "cost_per_hour": 60}
    with syncline.Draft(save(line()), config={"capacity": {"Red": 20}}, **options) as draft:
        draft.cancel("560")
        draft.cancel("650")
        assert "capacity" in {fault.rule for fault in draft.broken_rules()}
        summary = draft.export(tmp_path / "cut.zip", force=True).summary
    said = dict(headlines(summary))
    assert plan_heading(summary).endswith("and no way is left for 10 riders")
    assert summary["proposals"][-1]["who_loses"] == "No way is left for 10 riders."
    assert said["By line"].startswith("On Red, trips: 16, not 18; hours: -0.3;")
    assert "09:30 of Red leaves Château with 30 people" in said["Too full"]
    # A year from Tuesday 2030-01-01 has 261 weekdays, on each of which a third of an hour goes.
    assert "change by -87, which saves 5,220" in said["In a year"]
    assert "2030-01-01" in said["Dates"]
