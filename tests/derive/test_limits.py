"""Each rule allows a move up to a bound that is worked out by hand, and no second more."""

import pytest
from feeds import COUNTS, HEADER, add_trip, clock, crossing, edited, empty, moved, seconds, sparse, standing, trip_id

A, BACK, B = ("A", "W XA E"), ("A", "E XA W"), ("B", "N XB S")
LINKED = {"transfers.txt": "from_trip_id,to_trip_id,transfer_type\na,b,4\n"}
TIMED = {"transfers.txt": "from_stop_id,to_stop_id,transfer_type\nX,X,1\n"}
BUSES = {"routes.txt": "route_id,route_short_name,route_type\nA,Red,3\nB,Blue,3\n"}
BLOCK = sparse((*A, "09:00:00", "1"), (*BACK, "09:20:00", "1"))
NESTED = sparse(("A", "W XA E XA W", "09:00:00", "1"), ("B", "N XB", "09:01:00", "1"), (*B, "09:21:00", "1"))
RULES = [
    ("largest shift", sparse((*A, "09:00:00")), "a", 600),
    ("first train", crossing(), "A0-0700", 0),
    ("headway", sparse((*A, "09:00:00"), (*A, "09:10:00")), "b", 150),  # A quarter of the gap.
    ("headway", sparse((*A, "09:00:00"), (*A, "09:03:00")), "b", 60),
    ("separation", sparse((*A, "09:00:00"), ("B", "W XA", "09:02:00")), "a", 30),
    ("separation", sparse((*A, "09:00:00"), (*A, "09:01:00")), "a", 0),  # Tighter than the rule already.
    ("turnaround", sparse((*A, "09:00:00"), (*BACK, "09:15:00")), "a", 120),
    ("block layover", BLOCK, "a", 300),  # Half of the layover.
    ("block layover", sparse((*A, "09:00:00", "1"), ("B", "XA S", "09:19:00", "1")), "a", 100),  # 1,431 m take 260 s.
    ("block overlap", standing(BLOCK, a_E="09:10:00-09:19:00"), "a", 60),
    ("block overlap", standing(BLOCK, b_E="09:10:40-09:20:00"), "a", 40),
    ("block overlap", standing(BLOCK, a_E="09:10:00-09:16:00", b_E="09:15:00-09:20:00"), "a", 0),  # Overlaps already.
    ("linked trips", sparse((*A, "09:00:00"), (*B, "09:14:00"), files=LINKED), "a", 60),
    ("timed transfer", sparse((*A, "09:00:00"), (*B, "09:02:00"), files=TIMED), "a", 150),
]


@pytest.mark.parametrize(("rule", "feed", "trip", "bound"), RULES, ids=[rule[0] for rule in RULES])
def test_a_rule_allows_its_bound_and_no_more(broken, rule, feed, trip, bound):
    assert broken(feed, {trip: bound}) == set()
    assert broken(feed, {trip: bound + 1}) == {rule}


@pytest.mark.parametrize(("parting", "is_allowed"), [(-1, False), (0, True), (1, False), (89, False), (90, True)])
def test_trips_that_list_the_same_call_move_together_or_part_by_its_dwell(broken, parting, is_allowed):
    feed = sparse((*A, "09:00:00", "1"), (*BACK, "09:11:30", "1"))
    feed = standing(feed, a_E="09:10:00-09:11:30", b_E="09:10:00-09:11:30")
    assert ("block overlap" not in broken(feed, {"a": 30, "b": 30 + parting})) == is_allowed


def test_a_short_trip_within_a_long_one_does_not_hide_it_from_the_rest_of_the_block(broken):
    assert (broken(NESTED, {"c": -60}), broken(NESTED, {"c": -61})) == (set(), {"block overlap"})


@pytest.mark.parametrize("move", ["lines", "trips"])
@pytest.mark.slow
def test_no_plan_makes_trips_that_share_a_call_overlap(run, move):
    """Each eastbound train stands for 8 minutes, and both of its trips say so."""
    feed, calls, pairs = crossing(), {}, []
    for start in range(seconds("07:00:00"), seconds("11:50:00"), 600):
        out, back = trip_id("A", 0, start), trip_id("A", 1, start + 1080)
        calls[f"{out}_E"] = calls[f"{back}_E"] = f"{clock(start + 600)}-{clock(start + 1080)}"
        pairs.append((out, back))
    block = {trip: pair[0] for pair in pairs for trip in pair}
    feed = edited(standing(feed, **calls), "trips.txt", lambda row: {"block_id": block.get(row["trip_id"], "")})
    shifts = run(feed, move=move, lock="Blue").table("shifts").set_index("trip_id").shift_s
    partings = [shifts.get(back, 0) - shifts.get(out, 0) for out, back in pairs]
    assert shifts.any()
    assert [parting for parting in partings if parting and parting < 480] == []


def test_the_last_train_leaves_no_earlier(broken):
    assert broken(crossing(), {"A1-1158": -1}) == {"last train"}


def test_buses_keep_their_order_only_within_a_route(broken):
    assert broken(sparse((*A, "09:00:00"), ("B", "W XA", "09:02:00"), files=BUSES), {"a": 300}) == set()


def test_thresholds_are_settings(broken):
    feed = sparse((*A, "09:00:00"), (*BACK, "09:15:00"))
    assert broken(feed, {"a": 240}, config={"limits": {"turnaround_s": 60}}) == set()
    assert broken(feed, {"a": 61}, config={"limits": {"max_shift_s": 60}}) == {"largest shift"}


def test_whoever_catches_the_last_train_still_does_at_any_hour(broken):
    assert broken(crossing(), {"A0-1150": 150}, COUNTS.replace(",60\n", ",120\n")) == set()
    assert broken(crossing(), {"A0-1150": 150}, COUNTS.replace(",60\n", ",121\n")) == {"last train connection"}


def test_limits_come_from_every_kind_of_day(broken):
    feed = sparse((*A, "09:00:00"))
    feed["calendar.txt"] += "friday,0,0,0,0,1,0,0,20300101,20901231\nsunday,0,0,0,0,0,0,1,20300101,20901231\n"
    add_trip(feed, *A, "09:01:00", service="sunday", trip="never meets")
    add_trip(feed, *A, "09:02:00", service="friday", trip="extra")
    assert (broken(feed, {"a": 30}), broken(feed, {"a": 31})) == (set(), {"separation"})


def test_a_night_run_meets_the_next_days_first(broken):
    feed = sparse((*A, "26:58:00"))  # Two minutes before the train at 03:00.
    assert (broken(feed, {"a": 30}), broken(feed, {"a": 31})) == (set(), {"separation"})


def test_a_run_of_another_date_moves_only_when_it_is_pushed(derived):
    feed = crossing(service="sunday", feed=crossing(), prefix="sun")
    feed["calendar.txt"] += "friday,0,0,0,0,1,0,0,20300101,20901231\nsunday,0,0,0,0,0,0,1,20300101,20901231\n"
    add_trip(feed, *A, "09:23:00", service="friday", trip="close behind")
    add_trip(feed, *A, "07:23:00", service="friday", trip="far off")
    shifts = derived(feed, lock="Blue").plan().shifts
    assert {trip: shifts[trip] for trip in shifts if trip[0] not in "AB"} == {"close behind": 60}


@pytest.mark.parametrize(
    ("rules", "shifts", "counts"),
    [
        ({"cost", "expected cost"}, {"B0-0924": 60}, COUNTS),
        (
            {"expected cost"},
            {"A0-0920": 50},
            COUNTS.replace(",60\n", ",180\n").replace("09:00:00,10:00:00", "09:20:00,09:30:00")
            + "XA,A,0,XB,B,0,9:20,9:30,60,140\n",
        ),
        (
            {"walk-up wait"},
            {f"B1-{hour:02}{minute}2": -140 for hour in (8, 9, 10) for minute in (0, 2, 4)},
            COUNTS.replace("XA,A,0,XB,B,0", "XB,B,0,XB,B,0").replace(",60,60", ",0,60"),
        ),
    ],
)
def test_the_guard(broken, rules, shifts, counts):
    assert broken(crossing(), shifts, counts) == {f"guard: {rule}" for rule in rules}
    assert broken(crossing(), shifts) == set()


def test_nobody_is_newly_stranded(broken):
    feed, counts = sparse((*A, "09:00:00"), (*B, "09:02:00")), HEADER + "XA,A,0,XB,B,0,9:00,10:00,0,60\n"
    assert (broken(feed, {"a": 90}, counts), broken(feed, {"a": 91}, counts)) == (set(), {"guard: stranded"})


FREQUENCIES = "trip_id,start_time,end_time,headway_secs\nA0-0900,13:00:00,14:00:00,600\n"


@pytest.mark.parametrize(
    ("rule", "damage"),
    [
        ("file changed", lambda feed: {**feed, "agency.txt": feed["agency.txt"] + "\n"}),
        ("file changed", lambda feed: {name: text for name, text in feed.items() if name != "agency.txt"}),
        (
            "file changed",
            lambda feed: edited(feed, "stop_times.txt", lambda row: row["trip_id"] == "B0-0904" and {"stop_id": "N"}),
        ),
        (
            "file changed",
            lambda feed: {
                **feed,
                "stop_times.txt": feed["stop_times.txt"].replace("B0-0904,09:09:00,09:09:30,XB,2\n", ""),
            },
        ),
        (
            "file changed",
            lambda feed: {**feed, "stop_times.txt": feed["stop_times.txt"] + "B0-0904,09:20:00,09:20:00,W,4\n"},
        ),
        (
            "running time changed",
            lambda feed: {
                **feed,
                "stop_times.txt": feed["stop_times.txt"].replace("09:09:00,09:09:30", "09:09:10,09:09:40"),
            },
        ),
        (
            "running time changed",
            lambda feed: {**feed, "stop_times.txt": feed["stop_times.txt"].replace("09:09:00,", "-9:09:00,")},
        ),
        ("run added or lost", lambda feed: {**feed, "frequencies.txt": FREQUENCIES.replace("14:00:00", "13:50:00")}),
    ],
)
def test_anything_but_whole_runs_moved_is_damage(broken, rule, damage):
    feed = {**crossing(), "frequencies.txt": FREQUENCIES}
    found = broken(feed, damage(feed))  # A trip that lost or gained a row is named beside its file.
    assert found == {rule} or (rule, found) == ("file changed", {rule, "run added or lost"})


def test_another_way_of_writing_the_same_times_is_no_damage(broken):
    adjusted = moved(crossing(), {"A0-0900": 151})
    adjusted["stop_times.txt"] = "\ufeff" + adjusted["stop_times.txt"].replace("\n", "\r\n\r\n").replace(",0", ",")
    assert broken(crossing(), adjusted) == {"headway"}


def street(gaps_min, routes="AB", shared="W XA E"):
    """Buses whose routes follow each other in turn, and part after the shared stops. Their ids count from 0."""
    feed = {**empty(), "routes.txt": BUSES["routes.txt"] + "C,Green,3\n"}
    start = seconds("08:00:00")
    for number in range(18):
        route = routes[number % len(routes)]
        end = {"A": "N", "B": "S", "C": "XB"}[route]
        add_trip(feed, route, f"{shared} {end}", start, trip=str(number))
        start += 60 * gaps_min[number % len(gaps_min)]
    return feed


@pytest.mark.parametrize(
    ("feed", "bound"),
    [(street([15]), 225), (street([12, 18]), 180), (street([10], "ABC"), 150)],
    ids=["two routes", "about even", "three routes"],
)
def test_routes_that_take_turns_on_a_street_keep_their_gaps_within_a_quarter(broken, feed, bound):
    for sign in (1, -1):
        assert broken(feed, {"8": sign * bound}) == set()
        assert broken(feed, {"8": sign * (bound + 1)}) == {"shared headway"}


def test_routes_keep_no_gaps_that_are_uneven_or_at_one_stop_or_freed(broken):
    assert broken(street([8, 22]), {"8": 420}) == set()
    assert broken(street([15], shared="W"), {"8": 420}) == set()
    assert broken(street([15]), {"8": 420}, config={"limits": {"keep_shared_headways": False}}) == set()
