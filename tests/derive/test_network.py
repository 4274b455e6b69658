import numpy as np
import pytest
from feeds import COUNTS, DATE, HEADER, add_trip, crossing, edited, empty, rows

import syncline
from syncline.derive.calendar.periods import steadiest_cuts
from syncline.derive.turns import first_in_first_out

NO_WALK = COUNTS.replace(",60,60", ",60,")
TRANSFERS = "from_stop_id,to_stop_id,from_route_id,to_route_id,transfer_type,min_transfer_time\n"


def test_line_parameters_by_hand(run):
    feed = crossing()
    add_trip(feed, "A", "W XA", "09:25:00")
    result = run(feed)
    red = result.table("line_parameters").query("line == 'Red' and direction == 0").iloc[0]
    assert (red.towards, red.runs, red.short_turns, red.headway_s, red.travel_s) == ("Eastgate", 7, 1, 600, 600)
    assert red.mean_headway_s == pytest.approx(3600 / 7)
    # It arrives at :10 and leaves at :18; back at :28, it leaves at :30.
    assert (red.reentry_s, red.reentry_is_inferred, red.round_trip_s, red.trains_needed) == (480, True, 1800, 3)
    assert result.table("dwell_times").query("line == 'Blue' and direction == 0").set_index(
        "stop_id"
    ).dwell_s.to_dict() == {"N": 0, "XB": 30, "S": 0}


def test_blocks_give_the_reentry(derived):
    def block(row):
        minutes = 60 * int(row["trip_id"][3:5]) + int(row["trip_id"][5:]) - 28 * int(row["direction_id"])
        return row["route_id"] == "A" and {"block_id": minutes % 50}

    red = derived(edited(crossing(), "trips.txt", block)).sql(
        "select reentry_s, reentry_is_inferred, trains_needed from derived.line_parameters "
        "where line = 'Red' order by direction"
    )
    assert red == [(1080, False, 5), (720, False, 5)]


def test_trains_left_over_from_a_peak_go_to_the_depot():
    events = [
        (0, False, 1),
        (200, True, 11),
        (300, False, 2),
        (400, False, 3),
        (700, True, 12),
        (900, False, 4),
        (1100, True, 13),
    ]
    assert list(first_in_first_out(events, 180)) == [(1, 11), (3, 12), (4, 13)]
    assert list(first_in_first_out([(0, False, 1), (30_000, True, 11)], 180)) == []


@pytest.mark.parametrize("direction_id", ["", "0"])
def test_directions_are_inferred_where_they_are_missing_or_misused(derived, direction_id):
    feed = edited(crossing(), "trips.txt", lambda row: {"direction_id": direction_id})
    found = derived(feed, HEADER + "XA,A,,XB,B,,9:00,10:00,60,60\n")
    red = found.sql("select towards, runs from derived.line_parameters where line = 'Red'")
    assert dict(red) == {"Eastgate": 6, "Westend": 6}
    assert len(found.sql("from derived.connections")) == 4


def test_a_counts_direction_is_the_feeds_own_even_where_it_is_misused(derived):
    found = derived(edited(crossing(), "trips.txt", lambda row: {"direction_id": "0"}))
    towards = found.sql("select towards from derived.connections join derived.sides on side = from_side")
    assert towards == [("Eastgate and Westend",)]


def lines_of(ingested, routes, **options):
    feed = edited(
        crossing(),
        "trips.txt",
        lambda row: row["route_id"] == "A" and {"route_id": "A" + row["direction_id"], "direction_id": ""},
    )
    feed["routes.txt"] = "route_id,route_short_name,route_long_name,route_type\nB,,Blue,1\n" + routes
    for start in ("08:05:00", "09:05:00"):
        add_trip(feed, "C", "W XA", start)
        add_trip(feed, "C", "XA W", start, 1)
    lines = ingested(feed, None, **options).network().lines
    return {line: sorted(route.route_id for route in own) for line, own in lines.items()}


def test_routes_merge_only_where_they_are_one_service(ingested):
    assert lines_of(ingested, "A0,Red-E,,1\nA1,Red-W,,1\nC,Green,,1\n") == {
        "Blue": ["B"],
        "Green": ["C"],
        "Red": ["A0", "A1"],
    }
    assert lines_of(ingested, "A0,7,,1\nA1,7,,1\nC,7,,1\n") == {"7": ["A0", "A1", "C"], "Blue": ["B"]}


def test_settings_say_which_routes_form_a_line(ingested):
    lines = lines_of(
        ingested, "A0,Red-E,,1\nA1,Red-W,,1\nC,Green,,1\n", config={"network": {"lines": {"Trunk": ["A0", "Green"]}}}
    )
    assert lines == {"Blue": ["B"], "Red-W": ["A1"], "Trunk": ["A0", "C"]}


@pytest.mark.parametrize(
    ("files", "walk"),
    [
        ({}, (111, "distance")),  # A thousandth of a degree, at a metre a second.
        ({"transfers.txt": TRANSFERS + "X,X,,,2,200\n"}, (200, "transfers")),
        ({"transfers.txt": TRANSFERS + "X,X,,,2,200\nXA,XB,,,2,150\nXB,XA,,,2,10\n"}, (150, "transfers")),
        ({"transfers.txt": TRANSFERS + "XA,XB,,,3,\nX,X,A,,2,90\nX,X,A,B,2,0\nX,X,B,A,2,45\n"}, (0, "transfers")),
        ({"transfers.txt": TRANSFERS + "XA,XB,,,2,\n"}, (111, "distance")),
        (
            {
                "pathways.txt": (
                    "from_stop_id,to_stop_id,is_bidirectional,length,traversal_time\nhall,area,1,,25\nhall,XB,0,50,"
                    "\nXB,XA,0,,5\n"
                )
            },
            (75, "pathways"),
        ),
    ],
)
def test_where_a_walk_comes_from(derived, files, walk):
    feed = {**crossing(), **files}
    feed["stops.txt"] += "hall,,,,3,X\narea,,,,4,XA\n"
    assert derived(feed, NO_WALK).sql("select walk_s, walk_source from derived.connections") == [walk]


def test_a_forbidden_transfer_is_no_connection(save, score):
    feed = {**crossing(), "transfers.txt": TRANSFERS + "XA,XB,,,3,\n"}
    figures = score(feed, NO_WALK)
    assert (figures["unserved"], figures["passengers"]) == (60, 0)
    assert set(syncline.template(save(feed)).from_line) == {"Blue"}


@pytest.mark.parametrize(
    ("through", "ending", "connections"), [(2, 0, 8), (1, 1, 4), (0, 2, 2), (3, 0, 24), (2, 1, 16)]
)
def test_the_papers_connection_counts(save, through, ending, connections):
    feed = empty()
    for line in range(through + ending):
        feed["routes.txt"] += f"L{line},{line},,1\n"
        feed["stops.txt"] += f"a{line},a{line},51,{line},0,\nb{line},b{line},49,{line},0,\n"
        stops = [f"a{line}", "XA", f"b{line}"][: 3 if line < through else 2]
        add_trip(feed, f"L{line}", " ".join(stops), "09:00:00")
        add_trip(feed, f"L{line}", " ".join(stops[::-1]), "09:30:00", 1)
    assert len(syncline.template(save(feed))) == connections


@pytest.mark.parametrize("name", ["sheet.csv", "sheet.xlsx"])
def test_a_filled_template_reads_back_with_its_text_intact(cli, save, run, tmp_path, name):
    import openpyxl

    feed = edited(crossing(), "stops.txt", lambda row: row["stop_id"][0] == "X" and {"stop_name": "=1+1"})
    cli("template", save(feed), "--out", path := tmp_path / name, "--period", "9-10")
    if name.endswith("xlsx"):
        book = openpyxl.load_workbook(path)
        assert (book.active["A2"].value, book.active["A2"].data_type) == ("=1+1", "s")
        book.active["I2"], book.active["I3"] = 60, 5
        book.save(path)
    else:
        text = path.read_text(encoding="utf-8-sig")
        assert rows(text)[0]["from_station"] == "'=1+1"
        path.write_text(
            text.replace("10:00:00,,", "10:00:00,60,", 1).replace("10:00:00,,", "10:00:00,5,", 1), encoding="utf-8"
        )
    assert sorted(run(feed, path).table("transfer_counts").passengers) == [5, 60]
    cli("template", save(feed), "--out", path, status=2)


def test_the_typical_weekday_is_the_commonest_timetable(ingested, score):
    feed = crossing(service="holiday", last="08:00:00", feed=crossing(), prefix="h")
    feed["calendar_dates.txt"] = "service_id,date,exception_type\nweek,20300102,2\nholiday,20300102,1\n"
    assert ingested(feed).dates() == [DATE]
    assert score(feed, dates="2030-01-02")["unserved"] == 60


def test_a_long_tail_of_little_service_is_not_typical(ingested):
    feed = edited(crossing(), "calendar.txt", lambda row: {"end_date": "20300131"})
    feed["calendar.txt"] += "shuttle,1,1,1,1,1,0,0,20300201,20301231\n"
    add_trip(feed, "A", "W E", "09:00:00", service="shuttle", trip="shuttle")
    assert ingested(feed).dates() == ["2030-01-02"]


def test_calendar_dates_alone_and_a_calendar_without_end(ingested, score):
    feed = edited(crossing(), "calendar.txt", lambda row: {"end_date": "99991231"})
    assert score(feed, dates="5000-01-01")["passengers"] == 60
    del feed["calendar.txt"]
    feed["calendar_dates.txt"] = "service_id,date,exception_type\nweek,20300112,1\n"
    assert ingested(feed).dates() == ["2030-01-12"]


def test_a_date_without_service(score):
    with pytest.raises(
        syncline.InputError, match=r"no service on 2030-01-12; the nearest date with service is 2030-01-11"
    ):
        score(dates="2030-01-12")


def test_the_day_is_cut_where_headways_change():
    assert steadiest_cuts(np.array([[1.0] * 6 + [2.0] * 5 + [1.0] * 8]), shortest=4) == [0, 6, 11, 15]
    assert steadiest_cuts(np.ones((1, 3)), shortest=4) == [0]


def test_periods_cover_the_counted_hours(score):
    counts = HEADER + "XA,A,0,XB,B,0,7:30,9:30,60,60\nXA,A,0,XB,B,0,11:00,11:20,60,60\n"
    assert score(counts=counts)["periods"] == ["07:30-08:30", "08:30-09:30", "11:00-11:20"]
    assert score(counts=counts, config={"search": {"shortest_period_s": 7200}})["periods"][0] == "07:30-09:30"
    assert score(counts=counts, periods="08:00-08:30")["passengers"] == 15
