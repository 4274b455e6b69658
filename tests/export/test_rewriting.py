"""A feed that is written from edits, read back by plain Python and held against the same edits made by hand."""

import datetime as dt
from collections import Counter

import pytest
from feeds import DATE, as_text, rows, seconds, untidy, unzipped, zipped
from hypothesis import given, settings
from hypothesis import strategies as st

from syncline.basics.dates import Span
from syncline.commands.drafting.base import Base
from syncline.commands.writing import feed_of
from syncline.export.meaning import differing_dates
from syncline.export.writing import write_feed
from syncline.gtfs.archive import Archive
from syncline.model.edits import Add, Call, Cancel, Hold, RunningTimes, SetBlock, Shift, applied
from syncline.model.feed import TripKey
from syncline.settings.reading import load_settings

DAYS = [dt.date(2030, 1, 1) + dt.timedelta(number) for number in range(28)]
WEEK = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
# The trips that are edited, each with its first departure and its middle stop.
TRIPS = [("A0-0900", 32_400, "XA"), ("B0-0904", 32_640, "XB"), ("weA0-0900", 32_400, "XA")]
TRIPS += [("C0", 28_980, "XB"), ("C0", 32_580, "XB"), ("C0", 38_580, "XB")]


def calendars():
    """The same trips by weeks with exceptions, by dates alone, and by weeks alone in a file without a last line end."""
    feed = untidy()
    feed["calendar.txt"] = feed["calendar.txt"].replace("20901231", "20300128")
    feed["transfers.txt"] = "from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type\nXA,XB,A0-0900,B0-0904,1\n"
    feed["attributions.txt"] = "attribution_id,trip_id,organization_name,is_operator\n1,B0-0904,Example,1\n"
    feed["translations.txt"] = "table_name,field_name,language,translation,record_id\ntrips,trip_headsign,fr,Est,C0\n"
    holiday = "service_id,date,exception_type\nweek,20300114,2\nweekend,20300114,1\n"
    listed = [
        {"service_id": service, "date": f"{day:%Y%m%d}", "exception_type": 1}
        for day in DAYS
        for service in sorted(services_on(feed, day))
    ]
    by_dates = {name: text for name, text in feed.items() if name != "calendar.txt"}
    return {
        "weeks and a holiday": feed | {"calendar_dates.txt": holiday},
        "dates alone": by_dates | {"calendar_dates.txt": as_text(listed)},
        "weeks alone": {name: text.rstrip().replace("\n", "\r\n") for name, text in feed.items()},
    }


def services_on(feed, day):
    text = f"{day:%Y%m%d}"
    weekly = rows(feed.get("calendar.txt", ""))
    found = {
        row["service_id"]
        for row in weekly
        if row[WEEK[day.weekday()]] == "1" and row["start_date"] <= text <= row["end_date"]
    }
    for row in rows(feed.get("calendar_dates.txt", "")):
        if row["date"] == text:
            (found.add if row["exception_type"] == "1" else found.discard)(row["service_id"])
    return found


def runs_of(feed):
    """Returns each run by its id and start, with its service, its route, shape and block, and its times."""
    times = {}
    for row in rows(feed["stop_times.txt"]):
        times.setdefault(row["trip_id"], []).extend((seconds(row["arrival_time"]), seconds(row["departure_time"])))
    starts = {}
    for row in rows(feed["frequencies.txt"]):
        own = range(seconds(row["start_time"]), seconds(row["end_time"]), int(row["headway_secs"]))
        starts.setdefault(row["trip_id"], []).extend(own)
    return {
        (trip["trip_id"], start_s): [
            *(trip[name] for name in ("service_id", "route_id", "shape_id", "block_id")),
            tuple(each - own[1] + start_s for each in own),
        ]
        for trip in rows(feed["trips.txt"])
        for own in [times[trip["trip_id"]]]
        for start_s in starts.get(trip["trip_id"], [own[1]])
    }


def on(day, feed, runs):
    services = services_on(feed, day)
    return Counter(tuple(run[1:]) for run in runs.values() if run[0] in services)


def edit_both(runs, trip, kind, amount_s):
    """Changes the plain runs, and returns the edit that should do the same."""
    key, middle = TripKey(*trip[:2]), Call(trip[2], 2)
    times = runs[key][4]
    if kind == "cancel":
        del runs[key]
        return Cancel(key)
    if kind == "add":
        new = TripKey(f"new {len(runs)} {amount_s}", times[1] + 7 + amount_s)
        runs[new] = [*runs[key][:3], "", tuple(each + 7 + amount_s for each in times)]
        return Add(new, key)
    if kind == "block":
        runs[key][3] = f'a "b", {amount_s}'
        return SetBlock(key, runs[key][3])
    first = {"shift": 0, "hold": 3, "running times": 4}[kind]
    runs[key][4] = (*times[:first], *(each + amount_s for each in times[first:]))
    last = Call({"A": "E", "B": "S", "C": "E"}[runs[key][1]], 3)
    retimed = RunningTimes(key, middle, last, (times[4] - times[3] + amount_s,))
    return {"shift": Shift(key, amount_s), "hold": Hold(key, middle, amount_s), "running times": retimed}[kind]


@pytest.fixture(scope="module", params=calendars())
def opened(request, tmp_path_factory):
    folder, feed = tmp_path_factory.mktemp("rewriting"), calendars()[request.param]
    (folder / "gtfs.zip").write_bytes(zipped(feed))
    with Base.read(load_settings(None, {"feed": folder / "gtfs.zip", "dates": DATE})) as base:
        yield base, feed, folder / "out.zip"


KINDS = st.sampled_from(["shift", "hold", "running times", "add", "cancel", "block"])
SPANS = st.builds(
    Span,
    st.none() | st.sampled_from(DAYS[:20]),
    st.none() | st.sampled_from(DAYS[10:]),
    st.sampled_from([tuple(range(7)), (0, 1, 2, 3), (4, 5), (6,)]),
)


@given(
    st.lists(st.tuples(st.sampled_from(TRIPS), KINDS, st.sampled_from([30, 60, 90])), max_size=6, unique=True), SPANS
)
@settings(max_examples=30)
def test_each_date_is_todays_or_the_drafts_and_no_row_names_a_trip_that_is_gone(opened, wishes, span):
    base, feed, out = opened
    todays, drafts = runs_of(feed), runs_of(feed)
    edits = []
    for wish in wishes:
        if wish[0][:2] in drafts and (edit := edit_both(drafts, *wish)):
            edits.append(edit)
    write_feed(base.store, base.archive, applied(base.today, edits), span, out)
    written = {name: data.decode() for name, data in unzipped(out).items()}
    found = runs_of(written)
    for day in DAYS:
        changes = (span.starting or day) <= day <= (span.ending or day) and day.weekday() in span.weekdays
        assert on(day, written, found) == on(day, feed, drafts if changes else todays), day
    trip_ids = [trip["trip_id"] for trip in rows(written["trips.txt"])]
    assert len(trip_ids) == len(set(trip_ids))
    naming = {"transfers": "from_trip_id to_trip_id", "translations": "record_id"}
    for name in ("stop_times", "frequencies", "transfers", "attributions", "translations"):
        named = {row[column] for row in rows(written[f"{name}.txt"]) for column in naming.get(name, "trip_id").split()}
        assert named <= set(trip_ids), name
    untouched = [
        line for line in feed["stop_times.txt"].splitlines() if line.split(",")[0] not in {trip[0] for trip in TRIPS}
    ]
    assert set(untouched) <= set(written["stop_times.txt"].splitlines())


def test_a_change_from_a_date_has_readable_ids_and_its_rows_follow_it(opened):
    base, _, out = opened
    schedule, span = applied(base.today, [Shift(TripKey("B0-0904", 32_640), 60)]), Span(dt.date(2030, 1, 21))
    write_feed(base.store, base.archive, schedule, span, out)
    written = {name: rows(data.decode()) for name, data in unzipped(out).items()}
    services = {
        trip["trip_id"]: trip["service_id"] for trip in written["trips.txt"] if trip["trip_id"].startswith("B0-0904")
    }
    assert services == {"B0-0904": "week-until-20300118", "B0-0904-20300121": "week-from-20300121"}
    assert [row["to_trip_id"] for row in written["transfers.txt"]] == list(services)
    assert [row["attribution_id"] for row in written["attributions.txt"]] == ["1", "1-B0-0904-20300121"]
    read_back = feed_of(Archive(out, "out", base.archive.limits), [])
    assert differing_dates(schedule, span, read_back) == []
    assert differing_dates(schedule, Span(dt.date(2030, 1, 22)), read_back) == [dt.date(2030, 1, 21)]
