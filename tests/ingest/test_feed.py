import random
import re
import tracemalloc

import pytest
from feeds import (
    COST_AT_BEST,
    COST_BEFORE,
    COUNTS,
    DATE,
    add_trip,
    crossing,
    edited,
    moved,
    starts,
    untidy,
    untidy_arrivals,
    unzipped,
)

import syncline


def every_file(change):
    return lambda feed: {name: change(text) for name, text in feed.items()}


def every_cell(form):
    return every_file(
        lambda text: "".join(",".join(map(form.format, line.split(","))) + "\n" for line in text.splitlines())
    )


def scattered(text):
    header, *lines = text.splitlines(keepends=True)
    random.Random(0).shuffle(lines)
    return "".join([header, *lines])


def with_flex(feed):
    feed = edited(
        feed, "stop_times.txt", lambda row: {"start_pickup_drop_off_window": "", "end_pickup_drop_off_window": ""}
    )
    flex = "flex,,,XB,1,08:00:00,11:00:00\nflex,,,S,2,08:00:00,11:00:00\n"
    return {
        **feed,
        "trips.txt": feed["trips.txt"] + "B,week,flex,0,\n",
        "stop_times.txt": feed["stop_times.txt"] + flex,
    }


UNTIDY = {
    "folder": lambda feed: {
        "__MACOSX/gtfs/._stop_times.txt": "\0\5",
        "gtfs/": "",
        **{f"gtfs/{name}": text for name, text in feed.items()},
    },
    "byte-order marks": every_file(lambda text: "\ufeff" + text),
    "padded": every_cell(" {} "),
    "quoted": every_cell('"{}"'),
    "padded and quoted": every_cell(' "{}"\t'),
    "blank lines": every_file(lambda text: "\n" + text.replace("1\n", "1\n\n , \n") + "\n\n"),
    "empty rows": every_file(lambda text: text + "," * text.split("\n")[0].count(",") + "\n"),
    "windows": every_file(lambda text: text.replace("\n", "\r\n")),
    "old mac": every_file(lambda text: text.replace("\n", "\r")),
    "mixed line ends": every_file(lambda text: text.replace("2\n", "2\r\n")),
    "no last line end": every_file(str.rstrip),
    "cp1252": every_file(lambda text: text.replace("A0-", "A\u2019é-").encode("cp1252")),
    "utf-16": every_file(lambda text: text.encode("utf-16")),
    "odd ids": every_file(
        lambda text: re.sub(
            r"\b[WENS]\b", lambda id: {"W": "NA", "E": "007", "N": "7", "S": "#1"}[id[0]], text
        ).replace("B0-", "#")
    ),
    "scattered": every_file(scattered),
    "one-digit hours": every_file(lambda text: re.sub(r",0(\d:)", r",\1", text)),
    "extra columns": every_file(
        lambda text: "".join(f"{'x' if n else 'note'},{line}\n" for n, line in enumerate(text.splitlines()))
    ),
    "trailing commas": every_file(lambda text: text.replace("\n", ",\n").replace(",\n", "\n", 1)),
    "line break in a value": lambda feed: edited(
        feed, "stop_times.txt", lambda row: {"stop_headsign": 'two,\n"lines"'}
    ),
    "stray quote": lambda feed: {**feed, "stops.txt": feed["stops.txt"].replace("Westend", '"Westend')},
    "extended route types": lambda feed: edited(feed, "routes.txt", lambda row: {"route_type": "401"}),
    "flex": with_flex,
    "other files": lambda feed: {**feed, "locations.geojson": "{}", "notes/read me.bin": b"\xff\x00"},
}


@pytest.fixture(scope="module")
def clean_shifts(tmp_path_factory):
    from feeds import zipped

    folder = tmp_path_factory.mktemp("clean")
    (folder / "feed.zip").write_bytes(zipped(crossing()))
    (folder / "counts.csv").write_text(COUNTS)
    result = syncline.run(folder / "feed.zip", counts=folder / "counts.csv", lock="Blue")
    before = starts(folder / "feed.zip")
    return {trip: start - before[trip] for trip, start in starts(result.out).items()}


@pytest.mark.parametrize("form", UNTIDY)
def test_an_untidy_feed_gives_the_clean_result_in_its_own_form(form, run, save, clean_shifts):
    result = run(UNTIDY[form](crossing()), lock="Blue")
    assert (result.summary["before"]["cost"], result.summary["after"]["cost"]) == pytest.approx(
        (COST_BEFORE, COST_AT_BEST)
    )
    assert not any("fault" in warning for warning in result.summary["warnings"])
    written, expected = unzipped(result.out), unzipped(save(UNTIDY[form](moved(crossing(), clean_shifts))))
    if form == "one-digit hours":  # A time that moves back across 10:00 keeps the two digits that it had.
        written, expected = (
            {name: re.sub(rb",0(\d:)", rb",\1", data) for name, data in feed.items()} for feed in (written, expected)
        )
    assert written == expected


def test_a_folder_is_a_feed(score, tmp_path):
    (folder := tmp_path / "it's [a] feed").mkdir()
    for name, text in crossing().items():
        (folder / name).write_text(text, encoding="utf-8")
    assert score(folder)["cost"] == pytest.approx(COST_BEFORE)


def test_blank_times_are_spread_by_stop_count_and_stay_blank(run):
    feed = edited(
        crossing(), "stop_times.txt", lambda row: row["stop_id"] == "XB" and {"arrival_time": "", "departure_time": ""}
    )
    result = run(feed, lock="Red")
    assert result.summary["before"]["cost"] == pytest.approx(
        60 * 2.7 * (1 + 0.67 / 9.33) * 2.33
    )  # At :09, with no dwell.
    assert result.summary["runs_moved"]
    assert unzipped(result.out)["stop_times.txt"].count(b",,,XB,") == 60


def test_times_past_midnight(run):
    result = run(crossing("22:00:00", "27:00:00"), COUNTS.replace("09:00:00,10:00:00", "23:30:00,24:30:00"))
    assert result.summary["after"]["cost"] == pytest.approx(COST_AT_BEST)
    assert min(starts(result.out).values()) == 22 * 3600


def test_calls_without_pickup_or_drop_off(score):
    no_pickup = edited(crossing(), "stop_times.txt", lambda row: row["trip_id"] == "B0-0904" and {"pickup_type": "1"})
    assert score(no_pickup)["mean_wait_s"] == 180 + 600 / 6
    no_drop_off = edited(
        no_pickup, "stop_times.txt", lambda row: row["trip_id"] == "A0-0900" and {"drop_off_type": "1"}
    )
    figures = score(no_drop_off)
    assert (figures["mean_wait_s"], figures["passengers"]) == (180, 60)


FAULTY_CALLS = {  # Each trip's call at X, with its fault.
    "A0-0900,09:05:00,09:05:30,XA,2,surplus": "has 6 values where the header has 5",
    "A0-0910,09:15:00,09:15:30": "has 3 values",
    "A0-0920,09:25:00,09:25:30,XA,1": "stop_sequence 1 is repeated",
    "A0-0930,09:35:00,09:35:30,nowhere,2": "stop_id 'nowhere' is not in stops.txt",
    "A0-0940,08:55:00,09:45:30,XA,2": "time runs backwards, to 08:55:00",
    "A0-0950,9h55,09:55:30,XA,2": "arrival_time '9h55' is not a time",
}


def with_calls(*faulty):
    """Returns the crossing with these rows in place of their trips' calls at X, each after a blank line."""
    feed = crossing()
    for row in faulty:
        feed["stop_times.txt"] = re.sub(rf"{row[:7]},.*,XA,2", "\n" + row, feed["stop_times.txt"])
    return feed


@pytest.mark.parametrize("row", FAULTY_CALLS)
def test_a_faulty_trip_is_named_with_its_line(ingested, row):
    feed = with_calls(row)
    line = feed["stop_times.txt"].splitlines().index(row) + 1
    assert f"stop_times.txt, line {line}: {FAULTY_CALLS[row]}" in ingested(feed).store.warnings[0]


def test_faulty_trips_are_held_and_their_rows_kept(run):
    result = run(with_calls(*FAULTY_CALLS), move="trips")
    assert "6 faulty trips are held fixed" in result.summary["warnings"][0]
    assert result.summary["runs_moved"]
    for row in FAULTY_CALLS:
        assert row[:7] not in set(result.table("shifts").trip_id)
        assert row.encode() in unzipped(result.out)["stop_times.txt"]


def test_dangling_ids_are_named(ingested):
    feed = crossing()
    add_trip(feed, "ghost", "W E", "13:00:00")
    add_trip(feed, "A", "W E", "13:30:00", service="never")
    feed["stop_times.txt"] += "lost,09:00:00,09:00:00,W,1\n"
    (warning,) = ingested(feed).store.warnings
    for cause in (
        "trips.txt, line 122: route_id 'ghost'",
        "trips.txt, line 123: service_id 'never'",
        "stop_times.txt, line 366: trip_id 'lost'",
    ):
        assert cause in warning


def without(*names):
    return {name: text for name, text in crossing().items() if name not in names}


@pytest.mark.parametrize(
    ("feed", "message"),
    [
        (without("trips.txt"), "has no trips.txt"),
        (without("stop_times.txt"), "has no stop_times.txt"),
        (without("calendar.txt"), "calendar.txt or calendar_dates.txt"),
        ({**crossing(), "stops.txt": "id;name\nW;West\n"}, "stops.txt, line 1: has no column stop_id"),
        (
            edited(crossing(), "calendar.txt", lambda row: {"end_date": "soon"}),
            "calendar.txt, line 2: 'soon' is not a date",
        ),
        (
            edited(crossing(), "stop_times.txt", lambda row: row["stop_id"] == "W" and {"stop_id": "?"}),
            "60 of 120 trips are faulty",
        ),
        ({**crossing(), "../outside.txt": "x"}, "points outside"),
        ({**crossing(), "/etc/outside.txt": "x"}, "points outside"),
    ],
)
def test_a_feed_that_cannot_be_used_is_refused_with_its_cause(score, feed, message):
    with pytest.raises(syncline.InputError, match=message):
        score(feed)


def test_a_damaged_zip(score, save):
    data = save(crossing()).read_bytes()
    for damaged, message in (
        (data[:900], "not a readable zip"),
        (data[:1500] + b"\0" * 40 + data[1540:], "cannot be unpacked"),
    ):
        with pytest.raises(syncline.InputError, match=message):
            score(save(damaged, "damaged.zip"))


@pytest.mark.parametrize(
    ("limit", "value", "files"),
    [
        ("max_unpacked_mb", 1, {"shapes.txt": "0" * 2_000_000}),
        ("max_rows", 100, {}),
        ("max_line_bytes", 1000, {"transfers.txt": "from_stop_id\n" + "x" * 1001}),
        (
            "max_frequency_runs",
            50_000,
            {"frequencies.txt": "trip_id,start_time,end_time,headway_secs\nA0-0900,0:00:00,24:00:00,1\n"},
        ),
    ],
)
def test_each_stated_limit_names_its_setting(score, limit, value, files):
    with pytest.raises(syncline.InputError, match=f"input.{limit}"):
        score({**crossing(), **files}, config={"input": {limit: value}})


def test_an_endless_line_is_refused_without_being_held_in_memory(score, save):
    path = save({**crossing(), "stops.txt": b"x" * 200_000_000})
    tracemalloc.start()
    with pytest.raises(syncline.InputError, match=r"stops\.txt, line 1: is longer"):
        score(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50_000_000


def test_the_untidy_feed_is_read_without_a_fault(derived):
    found = derived(untidy(), arrivals=untidy_arrivals(), dates=DATE)
    assert found.sql("from ingested.faults") == []
    assert found.sql("select count(*), count(distinct block_id) from derived.runs") == [(120 + 48 + 9, 2 * 7)]
    assert found.sql("select distinct layover_s from derived.turns where not is_inferred order by 1") == [
        (120,),
        (480,),
        (720,),
    ]
    assert found.problem.is_measured
