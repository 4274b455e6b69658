"""Real feeds, judged by the independent referee. The benchmark covers all of the cases; these are the quick ones."""

import json
import subprocess
import sys

import pytest
from feeds import rows

import syncline

pytestmark = pytest.mark.slow
QUICK = [
    "buenos-aires-subte",
    "hyderabad-hmrl",
    "lisbon-metro",
    "sf-bart",
    "sf-bart-2018",
    "whidbey-island-transit-bus",
]


def case(shared, name):
    (references,) = (row for row in rows((shared / "cases/cases.csv").read_text()) if row["name"] == name)
    return shared / f"cases/feeds/{name}.zip", shared / f"cases/counts/{name}.csv", references


@pytest.mark.parametrize("name", QUICK)
@pytest.mark.parametrize(
    ("options", "reference", "share"),
    [
        ({"periods": "11:00-12:00"}, "hour_cut", 0.9),
        ({}, "day_cut", 0.8),
        ({"move": "trips", "step": 10}, "trips_cut", 0.95),
    ],
    ids=["hour", "day", "trips"],
)
def test_the_referee_finds_the_same_costs_and_no_fault(shared, name, options, reference, share):
    feed, counts, references = case(shared, name)
    result = syncline.run(feed, counts=counts, dates=references["date"], **options)
    command = [
        sys.executable,
        "-B",
        shared / "referee/referee.py",
        feed,
        result.out,
        "--counts",
        counts,
        "--date",
        references["date"],
    ]
    verdict = json.loads(
        subprocess.run(command + ["--period", "11:00-12:00"] * ("periods" in options), capture_output=True).stdout
    )
    assert verdict["faults"] == {}
    totals = result.table("transfer_costs").query("in_period").groupby("timetable").cost.sum()
    for when in ("before", "after"):
        assert result.summary[when] == pytest.approx({key: verdict[when][key] for key in result.summary[when]})
        assert totals[when] == pytest.approx(verdict[when]["cost"])
    assert verdict["expected_cost_cut_percent" if "move" in options else "cost_cut_percent"] >= share * float(
        references[reference]
    )
    assert syncline.check(feed, result.out, counts=counts, dates=references["date"]) == []


@pytest.mark.filterwarnings("ignore")
def test_headways_and_travel_times_agree_with_gtfs_kit(shared):
    import gtfs_kit

    path, counts, references = case(shared, "la-metro-rail")
    result = syncline.run(path, counts=counts, dates=references["date"], periods="10:00-14:00")
    ours = (
        result.table("line_parameters")
        .merge(result.table("line_routes"), on="line")
        .set_index(["route_id", "direction"])
    )
    feed = gtfs_kit.read_feed(path, dist_units="km")
    trips = feed.compute_trip_stats()
    date = references["date"].replace("-", "")
    routes = feed.compute_route_stats([date], trips, "10:00:00", "14:00:00", split_directions=True)
    midday = trips[trips.trip_id.isin(feed.get_trips(date).trip_id) & trips.start_time.between("10:00:00", "13:59:59")]
    assert len(routes) == len(ours) == 12
    for route in routes.itertuples():
        own = ours.loc[route.route_id, route.direction_id]
        assert own.mean_headway_s == pytest.approx(60 * route.mean_headway, rel=0.05)
        assert own.travel_s == pytest.approx(
            3600
            * midday.query("route_id == @route.route_id and direction_id == @route.direction_id").duration.median(),
            rel=0.01,
        )


def test_bengalurus_ridership_gives_its_counts(shared):
    feed, counts, _ = case(shared, "bengaluru-bmrcl")
    demand = shared / "cases/demand"
    figures = syncline.score(
        feed, od=demand / "bengaluru-od.csv", stations=demand / "bengaluru-stations.csv", periods="06:00-22:00"
    )
    assert figures["passengers"] == pytest.approx(
        sum(float(row["passengers"]) for row in rows(counts.read_text())), rel=0.05
    )


@pytest.mark.parametrize(
    ("name", "codes", "trips"), [("bart-od.csv", None, 417_864), ("bart-monthly.xlsx", "bart-stations.csv", 408_861.27)]
)
def test_barts_ridership_loads_as_it_is(shared, name, codes, trips):
    demand = shared / "cases/demand"
    summary = syncline.run(
        case(shared, "sf-bart-2018")[0],
        od=demand / name,
        stations=codes and demand / codes,
        periods="11-12",
        objective="transfers",
    ).summary
    assert (summary["ridership"]["trips"], summary["ridership"]["unmatched"]) == pytest.approx((trips, 0))
    assert summary["after"]["cost"] < summary["before"]["cost"]


@pytest.mark.parametrize(("name", "lines"), [("sf-bart", 7), ("delhi-dmrc", 11), ("lisbon-metro", 4)])
def test_routes_of_one_colour_are_one_line(shared, tmp_path, name, lines):
    feed, counts, _ = case(shared, name)
    database = syncline.Database(tmp_path / "lines.duckdb")
    database.ingest(feed, counts=counts)
    assert database.derive()["lines"] == lines


def test_an_archived_realtime_message_is_matched(shared, tmp_path):
    (message,) = shared.glob("cases/arrivals/**/bart-2019.pb")
    sizes = syncline.Database(tmp_path / "bart.duckdb").ingest(message.with_suffix(".zip"), arrivals=message)
    assert sizes["arrivals"]["trips"] == 65


def test_the_published_algorithm_gains_where_the_guard_rejects_all_that_it_breeds(shared):
    feed, counts = shared / "cases/feeds/la-metro-rail.zip", shared / "cases/counts/la-metro-rail.csv"
    paper, proven = (
        syncline.run(feed, counts=counts, dates="2024-01-24", periods="11:00-12:00", solver=solver).summary
        for solver in ("paper", "exhaustive")
    )
    assert paper["after"]["cost"] == pytest.approx(proven["after"]["cost"])


def test_moving_lines_gains_on_rare_buses_and_leaves_everyone_a_way(shared):
    result = syncline.run(feed := shared / "cases/feeds/whidbey-island-transit-bus.zip")
    assert result.summary["journeys"]["saved_s"] > 0
    # A way that needs some run to be late is none to lose.
    assert result.table("journey_costs").query("no_way_before < 0.9").no_way_after.max() < 1
    assert syncline.check(feed, result.out) == []
