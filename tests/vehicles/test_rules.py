"""The rules of a turn as a feed, the settings and a table of empty runs give them."""

import pytest
from feeds import add_trip, edited, empty

from syncline.basics.errors import InputError
from syncline.derive.stage import derive_network
from syncline.derive.vehicles import load_every_day
from syncline.evaluate.vehicles.meter import meter


def buses(*trips):
    """A trip is a route, its stops, its start and any block. An empty run from Eastgate to Westend takes 520 s."""
    feed = edited(empty(), "routes.txt", lambda row: {"route_type": 3})
    for name, (route, stops, start, *block) in zip("abcd", trips, strict=False):
        add_trip(feed, route, stops, start, block="".join(block), trip=name)
    return feed


TWO = buses(("A", "W XA E", "09:00:00"), ("B", "W XA E", "09:20:00"))


@pytest.fixture
def first_day(ingested, save):
    def load(feed=TWO, table=None, **vehicles):
        if table:
            vehicles["empty_runs"] = str(save(table))
        found = ingested(feed, None, config={"vehicles": vehicles})
        network = derive_network(found.store, found.settings)
        found.store.run("vehicles/terminals")
        return load_every_day(found.store, network, found.settings, [])[0], found.store.warnings

    return load


@pytest.mark.parametrize(
    ("options", "fleet"),
    [
        ({}, 2),
        ({"recovery_by_line": {"Red": 60}}, 1),
        ({"recovery_by_line": {"Red": 60}, "kinds": {"Minibus": ["B"]}}, 2),
        ({"table": "From;To;Minutes\nwestend;Eastgate;7,0\n"}, 1),
        ({"table": "from_stop,to_stop,minutes\nW,E,7\nE,W,7.5\n"}, 2),
    ],
)
def test_the_agency_sets_its_own_rules(first_day, options, fleet):
    day, _ = first_day(**options)
    assert meter(day.work, day.rules).whole.fleet == fleet


@pytest.mark.parametrize("place", ["Westend", "50.0, 7.98"])
def test_a_depot_is_a_stop_or_a_position(first_day, place):
    day, _ = first_day(depots={"Bus": place})
    assert meter(day.work, day.rules).whole.empty_hours == pytest.approx(2 * 520.4 / 3600, abs=1e-3)


def test_a_row_for_a_platform_wins_over_its_stations(first_day):
    day, _ = first_day(table="from_stop,to_stop,minutes\nXB,W,2\nX,W,4\n")
    assert (day.rules.empty_runs["XA", "W"], day.rules.empty_runs["XB", "W"]) == (240, 120)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"table": "from,to,minutes\nW,E,7\nEastgat,W,7\n"}, "row 3: unknown stop 'Eastgat'; nearest: 'Eastgate'"),
        ({"table": "from,to,minutes\nW,E,7\nWestend,E,8\n"}, "row 3: row 2 gives other minutes"),
        ({"table": "from,to,minutes\nW,E,-7\n"}, "row 2: minutes '-7' is negative"),
        ({"table": "from,to,seconds\nW,E,420\n"}, "needs the columns from_stop, to_stop and minutes"),
        ({"kinds": {"Long": ["Red"], "Short": ["A"]}}, "line 'Red' is in both 'Long' and 'Short'"),
        ({"recovery_by_line": {"Green": 60}}, "vehicles.recovery_by_line: unknown line 'Green'"),
        ({"depots": {"tram": "W"}}, "'tram' is neither in vehicles.kinds nor a mode of this feed"),
        ({"depots": {"bus": "Yard"}}, "vehicles.depots: unknown stop 'Yard'"),
        ({"depots": {"bus": "108.1, 50.0"}}, "write the latitude, then the longitude"),
    ],
)
def test_rules_that_cannot_be_used_are_refused_with_their_cause(first_day, options, message):
    with pytest.raises(InputError, match=message):
        first_day(**options)


def test_a_terminal_without_a_position_is_named_and_no_bus_runs_empty_from_it(first_day):
    feed = buses(("A", "W XA E", "09:00:00"), ("A", "W XA E", "12:00:00"))
    feed = edited(feed, "stops.txt", lambda row: row["stop_id"] == "E" and {"stop_lat": "", "stop_lon": ""})
    day, warnings = first_day(feed)
    assert meter(day.work, day.rules).whole.fleet == 2
    assert any("no position for Eastgate (E)" in warning for warning in warnings)


@pytest.mark.parametrize(
    ("second", "transfer", "seated"),
    [
        (("B", "E N", "09:11:00", "1"), "", [1, -1]),
        (("B", "E N", "09:13:00", "1"), "", [-1, -1]),
        (("A", "E XA W", "09:11:00", "1"), "", [-1, -1]),
        (("A", "E XA W", "09:11:00"), "a,b,4\n", [1, -1]),
    ],
)
def test_riders_stay_seated_where_the_feed_says_so_or_a_block_goes_straight_on(first_day, second, transfer, seated):
    feed = buses(("A", "W XA E", "09:00:00", "1"), second)
    feed["transfers.txt"] = "from_trip_id,to_trip_id,transfer_type\n" + transfer
    day, _ = first_day(feed)
    assert day.seated.tolist() == seated
    assert meter(day.work, day.rules).whole.fleet == 1
