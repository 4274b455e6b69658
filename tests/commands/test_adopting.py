"""A clock face, a budget of runs, proposals, and what a nightly job makes of them."""

import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from feeds import COUNTS, HEADER, add_trip, crossing, empty, moved, rows, starts
from hypothesis import given, settings
from hypothesis import strategies as st
from problems import all_day, random_problem, settings_with, solved

import syncline
from syncline.evaluate.choosing import objective_for
from syncline.evaluate.proposals import splitting
from syncline.evaluate.proposals.splitting import proposals_of
from syncline.settings.model import SearchSettings

pytestmark = pytest.mark.slow

DAY = crossing("06:00:00", "20:00:00")
PEAKS = HEADER + "".join(
    f"XA,A,0,XB,B,0,{hour}:00,{hour}:20,{people},60\n" for hour, people in ((8, 90), (12, 30), (16, 60))
)
OD = "origin,destination,hour,trips\n" + "".join(f"W,S,{hour},{20 * hour}\n" for hour in range(8, 18))
DEMANDS = {
    "transfers": {"counts": HEADER + "XA,A,0,XB,B,0,8:00,18:00,900,60\n"},
    "journeys": {"counts": None, "od": OD},
}


@pytest.fixture
def offered(run, tmp_path):
    return run(DAY, PEAKS, move="trips", lock="Red", out=tmp_path / "feed.zip")


@pytest.mark.parametrize("demand", DEMANDS)
@pytest.mark.parametrize("move", ["lines", "trips"])
def test_a_clock_face_is_kept_and_a_whole_pattern_moves(run, save, move, demand):
    feed = dict(DAY)
    for route, stops in (("A", "W XA E"), ("B", "N XB S"), ("A", "E XA W"), ("B", "S XB N")):
        for start in ("04:31:00", "21:31:00"):  # First and last runs that are no part of the pattern.
            add_trip(feed, route, stops, start, direction=int(stops[0] in "ES"))
    result = run(feed, move=move, clock_face=True, **DEMANDS[demand])
    before, after = starts(save(feed)), starts(result.out)
    pairs = [(a, b) for a in starts(save(DAY)) for b in before if a[:2] == b[:2] and before[b] - before[a] == 3600]
    assert {after[b] - after[a] for a, b in pairs} == {3600}
    assert (after != before, result.summary["clock_face_lost"]) == (True, [])


def test_without_the_flag_the_summary_names_the_lines_and_the_flag(offered, broken):
    assert offered.summary["clock_face_lost"] == ["Blue"]
    assert any("Blue; --clock-face" in warning for warning in offered.summary["warnings"])
    assert [broken(DAY, {"B0-0924": 10}, clock_face=flag) for flag in (False, True)] == [set(), {"clock face"}]
    assert broken(DAY, {"B0-0924": 10}, clock_face=True, config={"limits": {"clock_face_gap_s": 601}}) == set()


@pytest.mark.parametrize("demand", DEMANDS)
@pytest.mark.parametrize(("move", "budget", "most"), [("trips", 10, 10), ("trips", "10%", 33), ("lines", "20 %", 67)])
def test_at_most_so_many_runs_move_and_the_budget_is_used(run, demand, move, budget, most):
    summary = run(DAY, move=move, max_moved=budget, **DEMANDS[demand]).summary
    assert most / 2 <= summary["runs_moved"] <= most
    assert summary["after"]["cost"] < summary["before"]["cost"]


@pytest.mark.parametrize("budget", ["", "ten", "-1", "101%", "1.5"])
def test_a_budget_that_is_none_is_refused(run, budget):
    with pytest.raises(syncline.InputError, match="write 40 or 10%"):
        run(max_moved=budget)


@given(st.integers(0, 10**6), st.sampled_from(["lines", "trips"]), st.sampled_from(["0", "10%", "30%"]), st.randoms())
@settings(max_examples=15)
def test_any_subset_of_the_proposals_keeps_every_limit(seed, move, budget, random):
    problem = all_day(random_problem(seed, ties=20))
    chosen = settings_with(move=move, max_moved=budget, search=SearchSettings(moves_per_run=100))
    shifts, objective = solved(problem, chosen)[0].shifts, objective_for(problem, chosen)
    plan, numbers = proposals_of(objective, objective.score(shifts))
    shifts = plan.shifts
    assert ((numbers > 0) == (shifts != 0)).all()
    assert np.count_nonzero(shifts) <= chosen.most_moved(problem.clock)
    for _ in range(20):
        taken = [number for number in np.unique(numbers) if random.random() < 0.5]
        assert not problem.limits.broken_by(shifts * np.isin(numbers, taken)).any()


def test_proposals_are_ordered_named_in_the_shifts_and_put_into_words(offered):
    table, shifts = offered.table("proposals"), offered.table("shifts")
    assert table.proposal.tolist() == list(range(1, len(table) + 1)) and len(table) >= 3
    assert table.expected_cost_change.is_monotonic_increasing
    assert shifts.groupby("proposal").size().tolist() == table.runs.tolist()
    gain = offered.summary["after"]["expected_cost"] - offered.summary["before"]["expected_cost"]
    assert table.expected_cost_change.sum() == pytest.approx(gain, rel=0.02)  # Each is scored alone.
    assert re.fullmatch(
        r"The Blue to Südbahnhof leaves Château at \S+, not \S+, so \d+ people from the Red \(\S+\) can wait "
        r"[\w ]+ for it, not 3 min 30 s, and go on [\w ]+ sooner\..* \d trips of Blue leave (up to )?[\w ]+ earlier\. "
        r"Today they start from 0[78]:\d\d to 08:\d\d\.",
        table.sentence[0],
    )


def test_only_the_adopted_proposals_are_written_scored_and_stored(offered, save, tmp_path):
    adopted = offered.database.export(offered.out, only=[1, 3], changes=tmp_path / "changes.csv")
    wanted = offered.table("shifts").query("proposal in (1, 3)").set_index("trip_id").shift_s.to_dict()
    assert starts(adopted.out) == starts(save(moved(DAY, wanted)))
    assert (adopted.summary["plan_id"], adopted.summary["adopted"]) == (2, {"plan_id": 1, "proposals": [1, 3]})
    rescored = syncline.score(adopted.out, counts=save(PEAKS))["cost"]  # With the headways of the new timetable.
    assert rescored == pytest.approx(adopted.summary["after"]["cost"], rel=0.01)
    assert {row["proposal"] for row in rows((tmp_path / "changes.csv").read_text())} == {"1", "3"}
    assert offered.database.export(offered.out, only="1-2").table("proposals").proposal.tolist() == [1, 2]
    assert "plan 1" in offered.database.report(plan=1).read_text(encoding="utf-8")
    assert set(offered.database.simulate(replays=2, plan=2).plan_id) == {2}


@pytest.mark.parametrize(
    ("only", "message"), [("1,99", "has no proposal 99"), ("3-1", "like 1,3-5"), ("", "like 1,3-5")]
)
def test_unknown_proposals_are_refused(offered, only, message):
    with pytest.raises(syncline.InputError, match=message):
        offered.database.export(offered.out, only=only)


def test_a_subset_that_harms_riders_is_refused_with_the_reason(offered):
    import duckdb

    with duckdb.connect(offered.database.path) as database:  # As if the first proposal pointed the wrong way.
        database.execute(
            """update edits set definition = json_merge_patch(definition, '{"seconds": 30}') where proposal = 1"""
        )
    old = offered.out.read_bytes()
    with pytest.raises(syncline.CheckError, match=r"worse off(?s:.*)the cost rises"):
        offered.database.export(offered.out, only="1")
    assert (offered.out.read_bytes(), len(offered.database.query("from plans"))) == (old, 1)


def test_a_nightly_job_keeps_what_was_adopted_until_it_is_forced(offered, run):
    options = {"move": "trips", "lock": "Red", "out": offered.out}
    adopted = offered.database.export(offered.out, only="2").table("shifts").set_index("trip_id").shift_s.to_dict()
    assert run(DAY, PEAKS, **options).summary["status"] == "unchanged"
    for last in ("20:30:00", "21:00:00"):
        night = run(crossing("06:00:00", last), PEAKS, **options)
        assert night.table("shifts").set_index("trip_id").shift_s.to_dict() == adopted
    assert run(DAY, PEAKS, force=True, **options).summary["runs_moved"] == offered.summary["runs_moved"]


@pytest.mark.parametrize("lifted_by", ["force", "export"])
def test_a_rollback_stays_in_force_until_it_is_lifted(run, tmp_path, lifted_by):
    out, later = tmp_path / "feed.zip", crossing(last="13:00:00")
    first = run(out=out).out.read_bytes()
    database = run(later, out=out).database
    database.export(tmp_path / "just to look.zip", plan=1)
    assert run(later, out=out).summary["plan_id"] == 2
    database.export(out, plan=1)
    for feed in (later, crossing(last="14:00:00")):
        summary = run(feed, out=out).summary
        assert (summary["plan_id"], out.read_bytes(), "rollback" in summary["warnings"][-1]) == (1, first, True)
    run(later, out=out, force=True) if lifted_by == "force" else database.export(out)
    assert run(later, out=out).summary["plan_id"] > 1


def test_the_workbook_has_a_timetable_for_each_line_that_changes(run, tmp_path):
    feed = {**crossing(), "routes.txt": empty()["routes.txt"].replace("Blue", "=B/[1]")}
    run(feed, COUNTS, lock="Red", changes=tmp_path / "changes.xlsx")
    book = openpyxl.load_workbook(tmp_path / "changes.xlsx")
    assert (book.active["A1"].value, book.sheetnames[4]) == ("route_id", "=B  1  to Südbahnhof")
    _, header, *trips = book.worksheets[4].values
    assert header[4:] == ("Nørre Park", "Château", "Südbahnhof")
    assert [row[2:] for row in trips if row[0] == "B0-0924"] == [("09:24", -2, "09:22", "09:27:30", "09:32")]


def test_proposals_of_a_network_whose_pairs_of_runs_outnumber_32_bits():
    small = all_day(random_problem(0))
    shifts, more = solved(small, chosen := settings_with(move="trips"))[0].shifts, 60_000
    sections = {
        name: np.append(np.full(more, values[0]), values)
        for name, values in vars(small.sections).items()
        if name != "on_day"
    }
    sections |= {"run": np.arange(more + small.clock), "on_day": [each + more for each in small.sections.on_day]}
    batches, onward = small.transfers.batches, small.transfers.onward
    large = replace(
        small,
        sections=replace(small.sections, **sections),
        limits=replace(small.limits, first=small.limits.first + more, second=small.limits.second + more),
        transfers=replace(
            small.transfers,
            batches=replace(batches, feeder=batches.feeder + more),
            onward=replace(onward, section=onward.section + more),
        ),
    )
    found = [
        proposals_of(objective := objective_for(each, chosen), objective.score(own))[1][-len(shifts) :].tolist()
        for each, own in ((small, shifts), (large, np.append(np.zeros(more, int), shifts)))
    ]
    assert found[0] == found[1]


def test_a_job_that_is_short_of_time_splits_a_large_networks_plan_less_finely(planner, monkeypatch):
    """Eight trips that are hours apart, and that each gain alone."""
    objective, section = planner(DAY, od=OD, move="trips")
    shifts = objective.score.problem.no_shifts()
    shifts[[section[f"B0-{hour:02}24"] for hour in range(9, 17)]] = -30
    plan, counts = objective.score(shifts), []
    for routings, is_hurried in ((100, True), (2, False), (2, True)):
        monkeypatch.setattr(splitting, "ROUTED_CELLS", routings * plan.problem.routed_cells)
        kept, numbers = proposals_of(objective, plan, is_hurried)
        assert np.array_equal(kept.shifts, shifts)
        counts.append(numbers.max())
    assert counts == [8, 8, 3]


@pytest.mark.parametrize("demand", DEMANDS)
def test_a_proposal_that_harms_riders_alone_leaves_the_plan(planner, demand):
    objective, section = planner(DAY, move="trips", **DEMANDS[demand])
    shifts = objective.score.problem.no_shifts()
    shifts[[section["B0-0924"], section["B0-1524"]]] = -60, 10
    plan, numbers = proposals_of(objective, objective.score(shifts))
    assert np.flatnonzero(plan.shifts).tolist() == np.flatnonzero(numbers).tolist() == [section["B0-0924"]]


def test_riders_of_the_hours_without_demand_do_not_pay_for_a_peak(run, save):
    header, whole_day = "origin,destination,hour,trips\n", range(7, 19)
    peak = run(DAY, None, od=header + "W,E,12,600\n", move="trips")
    assert any("leaves out 06:00-12:00 and 13:00-" in warning for warning in peak.summary["warnings"])
    assert peak.table("journey_costs").hour.tolist() == [12]
    od = save(header + "".join(f"W,E,{hour},{600 if hour == 12 else 300}\n" for hour in whole_day))
    before, after = (syncline.score(feed, od=od)["journeys"]["before_s"] for feed in (save(DAY), peak.out))
    assert after <= before
