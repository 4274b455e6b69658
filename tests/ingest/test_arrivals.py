"""Measured arrivals: how they are read, and what plans make of them."""

import datetime as dt
import gzip
import zoneinfo

import duckdb
import numpy as np
import pytest
from feeds import DATE, as_text, clock, crossing, edited, moved, rows, seconds, starts
from google.transit import gtfs_realtime_pb2 as realtime

import syncline
from syncline.ingest.arrivals import tables

ZONE = zoneinfo.ZoneInfo("Europe/Berlin")
FEED = edited(crossing(), "agency.txt", lambda row: {"agency_timezone": ZONE.key})
OD = "origin,destination,hour,trips\n" + "".join(f"W,S,{hour},100\n" for hour in (8, 9, 10))


def calls(feed=FEED):
    return [row for row in rows(feed["stop_times.txt"]) if row["stop_sequence"] != "1"]


def instant(time_s, date=DATE):
    """GTFS counts from twelve hours before noon."""
    noon = dt.datetime.fromisoformat(f"{date} 12:00").replace(tzinfo=ZONE)
    return dt.datetime.fromtimestamp(noon.timestamp() - 43_200 + time_s, ZONE)


def arrivals(late=lambda call: 0, days=(DATE,), feed=FEED):
    return as_text(
        [
            {"date": day, "trip_id": call["trip_id"], "stop_id": call["stop_id"], "delay": late(call)}
            for day in days
            for call in calls(feed)
        ]
    )


@pytest.fixture
def measure(ingested):
    def read(content, feed=FEED):
        found = ingested(feed, arrivals=content)
        table = found.store.connection.sql("from ingested.lateness_rows where stop_id is not null order by all")
        return found.arrivals, table.df().dropna().to_dict("records")

    return read


def medians(found):
    return {row["p50_s"] for row in found if row["observations"]}


FORMS = {
    "clock": lambda time_s: {"actual_arrival": clock(time_s)},
    "twelve hours": lambda time_s: {"Actual Arrival": instant(time_s).strftime("%I:%M:%S %p")},
    "local": lambda time_s: {"actual_arrival": instant(time_s).strftime("%Y-%m-%d %H:%M:%S")},
    "zoned": lambda time_s: {"actual_arrival": instant(time_s).isoformat()},
    "utc": lambda time_s: {"actual_arrival": instant(time_s).astimezone(dt.UTC).strftime("%Y-%m-%dT%H:%M:%SZ")},
    "epoch": lambda time_s: {"actual_arrival": int(instant(time_s).timestamp())},
    "milliseconds": lambda time_s: {"actual_arrival": int(instant(time_s).timestamp()) * 1000},
    "minutes": lambda time_s: {"delay_min": "1,5"},
}


def written(form, date=DATE, feed=FEED):
    return as_text(
        [
            {"date": date, "trip_id": call["trip_id"], "stop_sequence": call["stop_sequence"]}
            | form(seconds(call["arrival_time"]) + 90)
            for call in calls(feed)
        ]
    )


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_time_gives_the_same_lateness(measure, form):
    summary, found = measure(written(FORMS[form]))
    assert (summary["matched"], summary["left_out"], medians(found)) == (240, {}, {90})


@pytest.mark.parametrize("date", ["2030-03-31", "2030-10-27"])
def test_instants_are_right_on_the_days_when_clocks_change_and_past_midnight(measure, date):
    feed = crossing(
        "24:00:00", "27:30:00", feed=crossing("01:00:00", "04:00:00", feed=dict(FEED), prefix="n"), prefix="l"
    )
    found = measure(written(lambda time_s: {"actual_arrival": instant(time_s, date).isoformat()}, date, feed), feed)
    assert (found[0]["left_out"], medians(found[1])) == ({}, {90})


@pytest.mark.slow
def test_large_packed_and_parquet_files_and_folders_give_the_same(measure, save, tmp_path, monkeypatch):
    text = written(FORMS["zoned"])
    expected = measure(text)
    duckdb.read_csv(str(save(text)), all_varchar=True).write_parquet(str(tmp_path / "a.parquet"))
    (folder := tmp_path / "days").mkdir()
    header, *lines = text.splitlines(keepends=True)
    for number, part in enumerate((lines[:100], lines[100:])):
        (folder / f"{number}.csv").write_text(header + "".join(part))
    assert [measure(each) for each in (tmp_path / "a.parquet", folder, gzip.compress(text.encode()))] == [expected] * 3
    monkeypatch.setattr(tables, "SMALL_BYTES", 0)
    assert measure(text) == expected


def test_tides_finds_the_scheduled_trip_in_the_file_beside_it(measure, save):
    visits = [
        {"service_date": DATE, "trip_id_performed": f"p{call['trip_id']}", "trip_stop_sequence": 9}
        | {"stop_id": call["stop_id"], "schedule_arrival_time": instant(0).isoformat()}
        | {"actual_arrival_time": instant(seconds(call["arrival_time"]) + 40).isoformat()}
        for call in calls()
    ]
    performed = [
        {"service_date": DATE, "trip_id_performed": f"p{row['trip_id']}", "trip_id_scheduled": row["trip_id"]}
        for row in rows(FEED["trips.txt"])
    ]
    save(as_text(performed), "trips_performed.csv")
    summary, found = measure(save(as_text(visits), "stop_visits.csv"))
    assert (summary["matched"], medians(found)) == (240, {40})


def test_percentiles_are_numpys(run):
    random, seen = np.random.default_rng(0), {}

    def late(call):
        seen.setdefault((call["trip_id"][:2], call["stop_id"], seconds(call["arrival_time"]) // 10_800), []).append(
            value := int(random.gamma(2, 60)) - 30
        )
        return value

    result = run(FEED, arrivals=arrivals(late, [f"2030-01-{day}" for day in (14, 15, 16)]), lock=["Red", "Blue"])
    found = result.table("lateness").dropna().to_dict("records")
    found = {
        ({"Red": "A", "Blue": "B"}[row["line"]] + str(row["direction"]), row["stop_id"], row["start_s"] // 10_800): row
        for row in found
        if row["observations"]
    }
    assert found.keys() == seen.keys()
    for key, values in seen.items():
        assert found[key]["observations"] == len(values)
        assert [found[key][f"p{each}_s"] for each in (10, 50, 90)] == pytest.approx(np.percentile(values, [10, 50, 90]))


def test_what_is_left_out_is_counted_by_cause(measure):
    more = ["nobody,XA,5", "A0-0700,N,5", "A0-0700,XA,40000", "A0-0710,XA,soon"]
    summary = measure(arrivals() + "".join(f"2030-01-10,{row}\n" for row in more))[0]
    assert summary["left_out"] == {"unknown trip": 1, "unknown stop": 1, "wild": 1, "no time": 1}
    assert (summary["rows"], summary["matched"]) == (244, 240)


def test_the_arrivals_of_another_feed_are_refused(measure):
    with pytest.raises(syncline.InputError, match="belong to another feed"):
        measure(arrivals(feed=crossing(prefix="other")))


def message(said, trip, *updates, status="SCHEDULED"):
    feed = realtime.FeedMessage(
        header={"gtfs_realtime_version": "2.0", "timestamp": int(instant(seconds(said)).timestamp())}
    )
    about = {"trip_id": trip, "start_date": DATE.replace("-", ""), "schedule_relationship": status}
    feed.entity.add(id="1", trip_update={"trip": about, "stop_time_update": updates})
    return feed.SerializeToString()


def test_realtime_keeps_the_last_word_before_the_vehicle_left_and_carries_delays_down(measure, tmp_path):
    words = [
        message("07:50:00", "A0-0800", {"stop_sequence": 2, "arrival": {"delay": 10}}),
        message("08:04:00", "A0-0800", {"stop_sequence": 2, "arrival": {"delay": 70}}),
        message("08:30:00", "A0-0800", {"stop_sequence": 2, "arrival": {"delay": 500}}),
        message("08:00:00", "B0-0804", {"stop_sequence": 2, "schedule_relationship": "SKIPPED"}),
        message("08:00:00", "A0-0810", status="CANCELED"),
        message("08:00:00", "extra", status="ADDED"),
    ]
    (folder := tmp_path / "archive").mkdir()
    for number, data in enumerate(words):
        (folder / f"{number}.pb").write_bytes(data)
    summary, found = measure(folder)
    assert {row["stop_id"]: row["p50_s"] for row in found if row["observations"]} == {"XA": 70, "E": 70}
    assert summary["left_out"] == {"skipped": 1, "cancelled": 3, "added": 1}


@pytest.mark.slow
def test_a_line_that_is_steadily_late_is_met_that_much_later(run, save):
    """Red's riders reach Blue's platform at :06 and Blue leaves at :09:30, so on time Blue comes forward."""
    days, before = [f"2030-01-{day}" for day in range(14, 24)], starts(save(FEED))["B0-0904"]
    shifts = []
    for late_s in (0, 120):
        measured = arrivals(lambda call, late_s=late_s: late_s * (call["trip_id"][0] == "A"), days)
        result = run(FEED, None, od=OD, arrivals=measured, lock="Red", step=10)
        shifts.append(starts(result.out)["B0-0904"] - before)
    assert shifts[0] < -100
    assert shifts[1] - shifts[0] == pytest.approx(120, abs=20)


@pytest.mark.slow
def test_nothing_is_gained_by_timing_a_connection_that_is_a_matter_of_luck(score):
    random, days = np.random.default_rng(0), [f"2030-01-{day}" for day in range(14, 24)]
    sooner, gains = moved(FEED, {row["trip_id"]: -120 for row in calls() if row["trip_id"][0] == "B"}), []
    for spread_s in (10, 400):
        measured = arrivals(lambda call, s=spread_s: round(random.normal(0, s)), days)
        before, after = (score(feed, None, od=OD, arrivals=measured)["journeys"]["before_s"] for feed in (FEED, sooner))
        gains.append(before - after)
    assert gains[0] > 120
    assert abs(gains[1]) < 0.1 * gains[0]


def test_without_arrivals_results_say_what_they_assume(run):
    summary = run(FEED, None, od=OD).summary
    about = summary["lateness"]
    assert (about["is_measured"], about["assumed_spread_s"], summary["arrivals"]) == (False, 45, None)
    assert about["at_120_s"]["saved_s"] < summary["journeys"]["saved_s"]


@pytest.mark.slow
def test_a_later_job_keeps_the_lateness_and_simulate_replays_it(run, cli, tmp_path):
    out = tmp_path / "out.zip"
    first = run(FEED, arrivals=arrivals(lambda call: 60 * (call["trip_id"][0] == "A")), out=out)
    expected = first.table("lateness").p50_s.dropna().tolist()
    later = run(FEED, out=out, seed=1)
    assert (later.summary["lateness"]["is_measured"], later.table("lateness").p50_s.dropna().tolist()) == (
        True,
        expected,
    )
    assert "measured" in cli("simulate", "--db", later.summary["db"]).output


def test_ids_in_another_case_and_a_weekday_beside_the_date(measure):
    typed = as_text([{**row, "trip_id": row["trip_id"].lower(), "day": "Wed"} for row in rows(arrivals())])
    assert measure(typed)[0]["matched"] == len(calls())


def test_a_packed_table_that_is_cut_off_is_named(measure, save):
    packed = gzip.compress(arrivals(lambda call: seconds(call["arrival_time"]) % 97).encode())
    with pytest.raises(syncline.InputError, match=r"cut\.csv\.gz: is damaged or cut off"):
        measure(save(packed[:-200], "cut.csv.gz"))


def test_a_folders_other_tables_are_passed_over_and_na_is_missing(ingested, tmp_path):
    (folder := tmp_path / "tides").mkdir()
    (folder / "vehicles.csv").write_text("vehicle_id,capacity_seated\nv,40\n")
    with pytest.raises(syncline.InputError, match="has no column"):
        ingested(FEED, arrivals=folder)
    (folder / "visits.csv").write_text(f"date,trip_id,stop_id,stop_sequence,delay\n{DATE},A0-0800,NA,2,60\n")
    found = ingested(FEED, arrivals=folder)
    assert found.arrivals["matched"] == 1
    assert any("vehicles.csv" in warning and "passed over" in warning for warning in found.store.warnings)


def test_a_stop_that_a_late_vehicle_is_said_to_skip_has_no_arrival(measure, tmp_path):
    (folder := tmp_path / "archive").mkdir()
    late = {"stop_sequence": 2, "arrival": {"delay": 600}}
    skipped = {"stop_sequence": 2, "schedule_relationship": "SKIPPED"}
    (folder / "0.pb").write_bytes(message("08:03:00", "A0-0800", late))
    (folder / "1.pb").write_bytes(message("08:12:00", "A0-0800", skipped, late | {"stop_sequence": 3}))
    assert {row["stop_id"] for row in measure(folder)[1]} == {"E"}


def test_a_frequent_trips_delay_counts_in_its_own_hours(measure):
    feed = FEED | {"frequencies.txt": "trip_id,start_time,end_time,headway_secs\nA0-0700,06:00:00,20:00:00,600\n"}
    table = f"date,trip_id,stop_id,actual_arrival,delay\n{DATE},A0-0700,XA,16:07:00,120\n"
    assert [(row["band"], row["p50_s"]) for row in measure(table, feed)[1]] == [(5, 120)]  # From 15:00.
