import datetime as dt
import json
import sys

import pytest
from feeds import BEIJING, COST_AT_BEST, COUNTS, add_trip, crossing, edited, moved, starts, unzipped, zipped

import syncline

pytestmark = pytest.mark.slow


@pytest.fixture
def out(tmp_path):
    return tmp_path / "published" / "feed.zip"


def test_a_month_of_nights(server, cli, save, out):
    renamed = edited(crossing(), "stops.txt", lambda row: row["stop_id"] == "W" and {"stop_name": "West End"})
    summer = edited(
        crossing("06:03:00", "13:03:00"), "stops.txt", lambda row: row["stop_id"] == "W" and {"stop_name": "West End"}
    )
    nights = dict.fromkeys(range(1, 31), ([], None, "unchanged")) | {
        1: ([], crossing(), "written"),
        5: ([503], None, "unchanged"),
        8: ([503, 503], None, "failed"),
        11: ([], renamed, "written"),
        14: (["cut", "cut"], None, "failed"),
        17: ([], dict(reversed(renamed.items())), "unchanged"),  # The same files, zipped again.
        20: (["corrupt"], None, "failed"),
        23: ([], summer, "written"),
        27: (["page"], None, "failed"),
    }
    counts = save(COUNTS, "counts.csv")
    config = save(
        (
            f'feed = "{server.url}"\nout = "published/feed.zip"\ncounts = "counts.csv"\n[download]\n'
            "retries = 1\nbackoff_s = 0\n"
        ),
        "job.toml",
    )
    published = None
    for script, feed, status in nights.values():
        server.script, server.feed = list(script), zipped(feed) if feed else server.feed
        result = cli("run", "--config", config, "--json", status=2 if status == "failed" else 0)
        assert status == "failed" or json.loads(result.stdout)["status"] == status
        now = (out.read_bytes(), out.stat().st_mtime_ns)
        assert (now != published) == (status == "written")
        if status == "written":
            published = now
            assert syncline.check(save(feed), out, counts=counts) == []
            assert syncline.score(out, counts=counts)["cost"] == pytest.approx(COST_AT_BEST)
    assert server.statuses.count(304) >= 15
    history = json.loads(cli("history", out.with_suffix(".duckdb"), "--json").stdout)
    assert [row["status"] for row in history] == [
        "written",
        "failed",
        "written",
        "failed",
        "failed",
        "written",
        "failed",
    ]
    assert "503" in history[1]["cause"]
    assert sorted(path.name for path in out.parent.iterdir()) == ["feed.duckdb", "feed.zip"]


def test_what_calls_for_a_new_plan_and_what_does_not(run, out):
    def night(**options):
        summary = run(out=out, **options).summary
        return summary["status"], summary["plan_id"]

    assert [night(), night()] == [("written", 1), ("unchanged", 1)]
    first = out.read_bytes()
    out.write_bytes(first[:-1])
    assert (night(), out.read_bytes()) == (("written", 1), first)
    assert (night(force=True), out.read_bytes()) == (("written", 2), first)
    assert night(counts=COUNTS.replace(",60,", ",61,")) == ("written", 3)
    assert night(counts=COUNTS.replace(",60,", ",61,"), seed=1) == ("written", 4)


@pytest.mark.parametrize("options", [{}, {"solver": "paper"}, {"move": "trips"}])
def test_the_same_input_gives_the_same_bytes(tmp_path, options):
    written = []
    for name in "ab":
        files = {"changes": tmp_path / f"{name}.xlsx", "report": tmp_path / f"{name}.html"}
        result = syncline.run(BEIJING / "feed", counts=BEIJING / "modelled_counts.csv", **files, **options)
        written.append([path.read_bytes() for path in (result.out, *files.values())])
    assert written[0] == written[1]


@pytest.mark.parametrize("move", ["lines", "trips"])
def test_a_small_change_keeps_the_other_shifts(save, out, move):
    feed = {path.name: path.read_text() for path in (BEIJING / "feed").iterdir()}
    options = {"counts": BEIJING / "modelled_counts.csv", "move": move}
    first = syncline.run(save(feed), out, **options).table("shifts").set_index("trip_id").shift_s
    changed = moved(feed, {"1-0-112000": 30, "5-0-103000": -30})
    renumbered = {name: text.replace("13-1-", "13-back-") for name, text in changed.items()}
    result = syncline.run(save(renumbered), out, **options)
    second = result.table("shifts").replace("13-back-", "13-1-", regex=True).set_index("trip_id").shift_s
    assert (second.reindex(first.index) == first).mean() > 0.9
    assert result.table("plans").started_from_plan.tolist() == [1]


def test_a_large_gain_is_worth_a_change(run, out):
    run(out=out)
    assert run(counts=COUNTS.replace(",60\n", ",300\n"), out=out).summary["after"]["cost"] == pytest.approx(
        COST_AT_BEST
    )


def test_an_earlier_output_as_input_is_noticed(run, out):
    run(out=out)
    assert "the input is the output of plan 1" in run(unzipped(out), out=out).summary["warnings"][0]


def test_below_the_least_gain_the_inputs_times_are_published(run, save):
    result = run(config={"job": {"least_gain_percent": 90}})  # The gain is 86%.
    assert (result.summary["status"], unzipped(result.out)) == ("written", unzipped(save(crossing())))
    assert run(config={"job": {"least_gain_percent": 85}}).summary["runs_moved"]


def test_a_failing_validator_keeps_the_old_output(run, out):
    def validator(code, *words):
        return {"job": {"validator": [sys.executable, "-c", f"import sys, zipfile; {code}", *words]}}

    run(out=out, config=validator("zipfile.ZipFile(sys.argv[1]); assert sys.argv[2] == '$HOME;*'", "{feed}", "$HOME;*"))
    old = out.read_bytes()
    for config, message in (
        (validator("sys.exit('no good')"), "exited with 1(?s:.*)no good"),
        ({"job": {"validator": "no-such-program"}}, "could not be run"),
    ):
        with pytest.raises(syncline.CheckError, match=message):
            run(out=out, step=10, config=config)
    assert out.read_bytes() == old
    assert len(syncline.Database(out.with_suffix(".duckdb")).query("from plans")) == 1


def test_any_kept_plan_is_exported_again_byte_for_byte(run, out, tmp_path):
    config, outputs = {"job": {"keep_plans": 2}}, []
    for last in ("12:00:00", "13:00:00", "14:00:00"):
        database = run(crossing(last=last), out=out, config=config).database
        outputs.append(out.read_bytes())
    for path in tmp_path.glob("input-*"):
        path.unlink()
    assert [database.export(out, plan=plan).out.read_bytes() for plan in (3, 2)] == [outputs[2], outputs[1]]
    with pytest.raises(syncline.InputError, match="keeps plans 2 to 3"):
        database.export(out, plan=1)
    assert database.query("select distinct plan_id from transfer_costs order by 1").plan_id.tolist() == [2, 3]
    assert len(database.query("select distinct feed_sha256 from kept.feeds")) == 2


def test_the_file_stops_growing(run, out):
    import random

    sizes = []
    for night in range(16):
        feed = {**crossing(), "blob.bin": random.Random(night).randbytes(2_000_000)}
        sizes.append(run(feed, out=out, config={"job": {"keep_plans": 2}}).database.path.stat().st_size)
    assert max(sizes[10:]) <= 1.15 * max(sizes[:8])


def week():
    feed = crossing(service="sat", feed=crossing(), prefix="s")
    feed["calendar.txt"] += "sat,0,0,0,0,0,1,1,20300101,20901231\n"
    return feed


def test_one_job_revises_every_kind_of_day(run, save):
    result = run(week(), all_days=True)
    assert result.summary["dates"] == ["2030-01-02", "2030-01-05", "2030-01-06"]
    assert result.table("cost_by_station").cost_after.tolist() == pytest.approx([COST_AT_BEST] * 3)
    assert "the same counts serve for all of Wednesday" in result.summary["warnings"][0]
    own = run(week(), all_days=True, config={"demand": {"sunday_counts": save(COUNTS.replace(",60,", ",6,"))}})
    assert own.table("cost_by_station").passengers.tolist() == [60, 60, 6]


@pytest.mark.parametrize("move", ["lines", "trips"])
def test_a_run_of_two_dates_has_one_shift_and_harms_neither(run, save, move):
    """Sunday's few passengers have the best connection already, and Saturday's many would like another."""
    sunday = save(COUNTS.replace(",60,60", ",6,180"))
    result = run(week(), dates=["2030-01-05", "2030-01-06"], move=move, config={"demand": {"sunday_counts": sunday}})
    assert (result.table("cost_by_station").cost_change <= 1e-9).all()
    assert syncline.check(save(week()), result.out, counts=sunday, dates="2030-01-06") == []


@pytest.mark.parametrize(("days", "words"), [(-1, "the feed expired on"), (3, "the feed expires soon"), (30, None)])
def test_an_ending_feed_is_warned_of_every_night(run, out, days, words):
    today = dt.date.today()
    dates = {
        "start_date": f"{today - dt.timedelta(60):%Y%m%d}",
        "end_date": f"{today + dt.timedelta(days):%Y%m%d}",
        "saturday": 1,
        "sunday": 1,
    }
    for _ in range(2):
        warnings = run(edited(crossing(), "calendar.txt", lambda row: dates), out=out).summary["warnings"]
        assert [warning[: len(words or "")] for warning in warnings if "expire" in warning] == [words] * bool(words)


def test_a_flex_trip_holds_its_block(run, save):
    feed = edited(crossing(), "trips.txt", lambda row: row["trip_id"] == "A0-0920" and {"block_id": "shared"})
    add_trip(feed, "A", "E W", "09:32:00", block="shared", trip="flex")
    feed = edited(
        feed, "stop_times.txt", lambda row: {"start_pickup_drop_off_window": "09:32:00" * (row["trip_id"] == "flex")}
    )
    before, after = starts(save(feed)), starts(run(feed, move="trips", lock="Blue").out)
    assert [after[trip] == before[trip] for trip in ("flex", "A0-0920", "A0-0930")] == [True, True, False]
