import io

import openpyxl
import pytest
from feeds import crossing

import syncline

CODES = "code,stop_id\n1,W\n2,S\n3,E\nold,\n"
CHANGES = """
    select feeder.towards, onward.towards, round(sum(passengers))
    from derived.demand join derived.choices using (choice) join derived.connections using (connection)
    join derived.sides as feeder on feeder.side = from_side join derived.sides as onward on onward.side = to_side
    group by all
"""


def changes(result):
    table = result.table("transfer_counts").merge(result.table("connections"), on="connection_id")
    return table.groupby(["from_towards", "to_towards"]).passengers.sum().round().to_dict()


@pytest.mark.parametrize(
    ("od", "stations"),
    [
        ("Origin Station;Destination Station;Hour;Ridership\nwestend;Sudbahnhof;9;100\nWestend;Eastgate;9;40\n", None),
        ("2030-01-09,9,W,S,100\n2030-01-09,9,W,E,40\n", None),
        ("date,hour,from,to,trips\n2030-01-08,9,W,S,50\n2030-01-09,9,W,S,150\n2030-01-12,9,W,S,7\n", None),
        ("date,hour,from,to,trips\n47492,9.0,W,S,100\n", None),
        ("S,W,from,Remarks\n100,0,W,checked\n0,0,S,\n", None),
        ("1,2,100\n1,3,40\n3,1,9\n", CODES),
        ("Trips\n,W,S,E,Total\nW,0,100,40,140\nS,0,,0,0\nE,0,0,-,0\nTotal,0,100,40,140\n", None),
        ("Exit \\ Entry,1,2,3\n1,0,0,0\n2,100,0,0\n3,40,0,0\n", CODES),
    ],
)
def test_journeys_become_the_changes_on_their_paths(derived, od, stations):
    found = derived(counts=None, od=od, stations=stations)
    assert found.sql(CHANGES) == [("Eastgate", "Südbahnhof", 100)]
    assert found.derivation.basis["demand"] == "ridership"


@pytest.mark.parametrize(("od_time", "hour", "passengers"), [("entry", 10, 17.5), ("exit", 8, 22.5)])
def test_a_change_happens_part_of_the_way_through(run, od_time, hour, passengers):
    """Before it: 5 minutes' wait and 5 of riding. After it: 111 s of walk, the wait, the penalty and 4.5 of riding."""
    result = run(counts=None, od="origin,destination,hour,trips\nW,S,9,100\n", config={"demand": {"od_time": od_time}})
    counts = result.table("transfer_counts").set_index("start_s").passengers
    assert sorted(counts.index // 3600) == sorted([9, hour])
    assert counts[3600 * hour] == pytest.approx(
        100 * (600 if od_time == "entry" else 111 + 300 + 180 + 270) / 3600, abs=0.1
    )


def test_each_kind_of_day_takes_its_own_sheet(run):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for title, trips in (("Avg Saturday", 5), ("Avg Weekday", 100)):
        sheet = book.create_sheet(title)
        for row in ([None, 1, 2], [1, 0, trips], [2, 0, 0]):
            sheet.append(row)
    book.save(data)
    assert changes(run(counts=None, od=data.getvalue(), stations=CODES)) == {("Eastgate", "Südbahnhof"): 100}


def test_what_cannot_be_matched_or_routed_is_reported(score):
    figures = score(counts=None, od="origin,destination,hour,trips\n1,2,9,70\nold,2,9,20\n1,2,18,10\n", stations=CODES)
    assert figures["ridership"] == {"trips": 100, "unmatched": 20, "unrouted": 10}
    assert "20.00% of trips could not be matched" in figures["warnings"][0]


@pytest.mark.parametrize(
    ("od", "message"),
    [
        ("origin,destination,trips\np,q,5\n", "--stations"),
        ("origin,destination,trips\nW,S,-1\n", "row 2: trips '-1' is negative"),
        ("date,origin,destination,trips\n03/04/2026,W,S,1\n", "row 2: '03/04/2026' is ambiguous"),
        ("a,b\nc,d\n", "neither a list"),
    ],
)
def test_ridership_that_cannot_be_used(ingested, od, message):
    with pytest.raises(syncline.InputError, match=message):
        ingested(counts=None, od=od)


def test_without_demand_it_is_modelled_and_says_so(run):
    result = run(counts=None, objective="transfers")
    assert len(result.table("connections")) == 8
    assert {result.summary["demand"], *result.table("plans").demand, *result.table("transfer_counts").demand} == {
        "modelled"
    }
    # 120 runs stand for 6,000 journeys, and 8 of the 20 pairs of stations need a change.
    assert result.table("transfer_counts").passengers.sum() == pytest.approx(2400, abs=1)


def test_a_feed_without_interchanges_is_written_as_it_is(run):
    feed = crossing()
    feed["stops.txt"] = feed["stops.txt"].replace("XB,Château,50.001,8.0,0,X", "XB,Far,50.01,8.0,0,")
    for move in ("lines", "trips"):
        summary = run(feed, counts=None, move=move).summary
        assert (summary["status"], summary["runs_moved"], summary["after"]["cost"]) == ("written", 0, 0)
