"""Gains by zone and by group, and the table that gives those."""

import pytest
from feeds import DATE, crossing, moved, rows

import syncline

FACTS = "select stop_id, kind, name, share from ingested.zones join ingested.stops using (stop) order by all"
CLEAN = [("N", "group", "poor", 0.1), ("N", "zone", "2", 1), ("W", "group", "poor", 0.5), ("W", "zone", "West", 1)]


def test_zones_and_groups_have_the_gains_of_those_who_set_out_there(save):
    """Blue runs a minute sooner. That is a minute less for those who change to it, and nothing for the others."""
    sooner = moved(crossing(), {row["trip_id"]: -60 for row in rows(crossing()["trips.txt"]) if row["route_id"] == "B"})
    od = save("origin,destination,hour,trips\nW,S,9,60\nN,S,9,100\nE,W,9,7\n")
    zones = save("stop_id,zone,poor\nW,West,0.5\nN,2,0.1\n")
    summary = syncline.compare(save(crossing()), save(sooner), od=od, zones=zones, dates=DATE, spread=0)
    found = {
        (row["kind"], row["name"]): [row["riders"], row["riders_who_gain"], row["clock_saved_s"]]
        for row in summary["zones"]
    }
    expected = {
        ("zone", "West"): [60, 60, 60],
        ("zone", "2"): [100, 0, 0],
        ("zone", None): [7, 0, 0],
        ("group", "poor"): [40, 30, 45],
        ("others", "poor"): [120, 30, 15],
    }
    assert found == {key: pytest.approx(values, abs=0.05) for key, values in expected.items()}


@pytest.mark.parametrize(
    "text",
    [
        "Stop ID;District;poor\nW;West;0,5\nN;2;0,1\n",
        "stop_id,zone,poor\nW,West,50%\nN,2,10 %\nW,West,50%\nGone,3,1%\n",
        "stop_name,stop_lat,zone,poor,population,note\nWestend,50.0,West,50,2300,new\nNorre Park,50.02,2,10,900,\n",
    ],
)
def test_an_untidy_table_of_zones_reads_as_a_clean_one(ingested, save, text):
    assert ingested(zones=save(text)).sql(FACTS) == CLEAN


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("stop_id,poor\nW,0.5\nN,0.1\nS,35\n", "row 4: poor '35' is more than everyone"),
        ("stop_id,zone\nW,1\nW,2\n", "row 3: an earlier row gives stop 'W' other values"),
        ("stop_id,zone\nGone,1\n", "names no stop of the feed"),
        ("stop_id,note\nW,new\n", "needs a column zone"),
    ],
)
def test_a_table_of_zones_that_is_ambiguous_is_refused(ingested, save, text, message):
    with pytest.raises(syncline.InputError, match=message):
        ingested(zones=save(text))
