import json
import os
import re
import subprocess
import sys

import pytest
from feeds import COST_AT_BEST, COST_BEFORE, COUNTS, DATE, crossing, moved, rows, starts

import syncline
from syncline.cli.main import app


@pytest.fixture
def inputs(save):
    return [save(crossing()), "--counts", save(COUNTS)]


def test_json_is_one_object_and_the_log_goes_elsewhere(cli, inputs, tmp_path):
    result = cli(
        "run", *inputs, "--out", tmp_path / "out.zip", "--date", DATE, "--period", "9-10", "--json", "--log", "json"
    )
    summary = json.loads(result.stdout)
    assert (summary["status"], summary["stranded"], summary["unserved"], summary["proven_optimal"]) == (
        "written",
        0,
        0,
        False,
    )
    assert summary["all_hours"] == {"before": summary["before"], "after": summary["after"]}
    assert {tuple(json.loads(line)) for line in result.stderr.splitlines()} == {("time", "level", "message")}


def test_a_scheduler_can_read_the_summary(cli, inputs, tmp_path):
    result = cli("run", *inputs, "--out", tmp_path / "out.zip", "--lock", "Red")
    assert "Wednesday 2030-01-02, 09:00-10:00. Riders are counted; changes of line: 60." in result.stdout
    assert re.search(r"Blue +4:00 +2:00 ", result.stdout)
    assert re.search(rf"Waiting .* {COST_BEFORE:.1f} +{COST_AT_BEST:.1f} +\+85.84%", result.stdout)
    assert all(re.match(r"\d{4}-\d\d-\d\dT[\d:+-]+ (info|warning): ", line) for line in result.stderr.splitlines())


@pytest.mark.slow
def test_the_stages_one_by_one_give_the_same_feed(cli, inputs, tmp_path):
    db = ["--db", tmp_path / "stages.duckdb"]
    cli("run", *inputs, "--out", tmp_path / "whole.zip")
    cli("ingest", *inputs, *db)
    assert "run `syncline derive` first" in cli("optimize", *db, status=2).stderr
    cli("derive", *db)
    assert "600" in cli("sql", db[1], "select headway_s from line_parameters").stdout
    assert "run `syncline optimize` first" in cli("export", *db, "--out", tmp_path / "no.zip", status=2).stderr
    cli("optimize", *db)
    cli("optimize", *db, "--lock", "Red", "--lock", "Blue")
    cli("export", *db, "--out", tmp_path / "locked.zip")
    assert starts(tmp_path / "locked.zip") == starts(inputs[0])
    cli("optimize", *db)  # The locks held for that call alone.
    cli("export", *db, "--out", tmp_path / "stages.zip")
    assert (tmp_path / "stages.zip").read_bytes() == (tmp_path / "whole.zip").read_bytes()
    assert rows(cli("sql", db[1], "select count(*) as n from connections", "--format", "csv").stdout) == [{"n": "3"}]
    assert "People who miss their connection" in cli("simulate", db[1], "--replays", 5).stdout
    assert cli("report", db[1]).stdout == f"Report: {tmp_path / 'stages.html'}\n"


def test_score_writes_nothing(cli, inputs, tmp_path):
    before = sorted(tmp_path.iterdir())
    assert json.loads(cli("score", *inputs, "--json").stdout)["cost"] == pytest.approx(COST_BEFORE)
    assert sorted(tmp_path.iterdir()) == before


def test_check_exits_1_and_names_the_rule(cli, inputs, save):
    cli("check", inputs[0], *inputs)
    said = cli("check", inputs[0], save(moved(crossing(), {"A0-0700": 5})), status=1).stdout
    assert said.startswith("first trip (1):\n")
    assert said.endswith("from Westend leaves 5 s later: trip 'A0-0700' (Red, 07:00)\n")


def test_sql_keeps_numbers_as_numbers_and_text_as_text_and_only_reads(cli, run):
    db = (result := run()).database.path
    query = "select 1.5 as a, sum(plan_id) as b, '=cmd()' as c, -3 as d, 'nan'::double as e, '[red]x' as f from plans"
    assert json.loads(cli("sql", db, query, "--format", "json").stdout) == [
        {"a": 1.5, "b": 1, "c": "=cmd()", "d": -3, "e": None, "f": "[red]x"}
    ]
    assert cli("sql", db, query, "--format", "csv").stdout.splitlines()[1] == "1.5,1,'=cmd(),-3,nan,[red]x"
    assert "[red]x" in cli("sql", db, query).stdout
    for bad in ("delete from plans", "select nothing", ""):
        cli("sql", db, bad, status=2)
    assert len(result.table("plans")) == 1


@pytest.mark.parametrize(
    "flags",
    [
        ["--date", "2030-01-12"],
        ["--date", "03/04/2030"],
        ["--period", "late"],
        ["--lock", "Green"],
        ["--solver", "best"],
        ["--step", "0"],
        ["--counts", "missing.csv"],
        ["--config", "missing.toml"],
        ["--nonsense"],
    ],
)
def test_bad_input_exits_2_and_leaves_the_output(cli, inputs, save, flags):
    out = save(b"earlier", "out.zip")
    assert cli("run", *inputs, "--out", out, *flags, "--json", status=2).stdout == ""
    assert out.read_bytes() == b"earlier"


def test_nothing_is_written_over_an_input(cli, inputs, tmp_path):
    before = [inputs[0].read_bytes(), inputs[2].read_bytes()]
    os.link(inputs[0], link := tmp_path / "link.zip")
    out = ["--out", tmp_path / "out.zip"]
    for flags in (
        ["--out", inputs[0]],
        ["--out", link],
        [*out, "--report", inputs[2]],
        [*out, "--db", out[1]],
        ["--out", tmp_path],
    ):
        cli("run", *inputs, *flags, status=2)
    assert "into the input" in cli("run", tmp_path, *out, status=2).stderr
    assert [inputs[0].read_bytes(), inputs[2].read_bytes()] == before


def test_init_writes_a_file_that_needs_nothing_else(cli, save, tmp_path):
    save(crossing(), "gtfs.zip")
    cli("init", config := tmp_path / "job.toml")
    cli("init", config, status=2)
    assert "modelled, not counted" in cli("run", "--config", config).stdout
    assert "written" in cli("history", "--config", config).stdout


def test_the_starter_file_is_short_unless_all_settings_are_asked_for(cli, tmp_path):
    cli("init", short := tmp_path / "short.toml")
    cli("init", whole := tmp_path / "whole.toml", "--all")
    counts = [len(re.findall(r"^(?:# )?\w+ = ", path.read_text(), re.MULTILINE)) for path in (short, whole)]
    assert counts[0] == 13 and counts[1] > 100


def test_a_job_with_nothing_to_do_loads_no_heavy_library(inputs, tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "syncline", "run", *inputs, "--out", tmp_path / "out.zip"]
    loaded = [
        set(
            re.findall(
                r"\| +(\w+)$", subprocess.run(command, capture_output=True, text=True, check=True).stderr, re.MULTILINE
            )
        )
        for _ in range(2)
    ]
    heavy = {"scipy", "pandas", "numba", "gtfs_kit", "plotly", "httpx", "openpyxl"}
    assert (loaded[0] & heavy, loaded[1] & heavy) == ({"scipy"}, set())


@pytest.mark.slow
def test_a_gtfs_kit_feed_goes_in_and_comes_out(inputs):
    import gtfs_kit

    result = syncline.run(gtfs_kit.read_feed(inputs[0], dist_units="km"), counts=inputs[2], lock=["Red"])
    assert result.feed().stop_times.query("trip_id == 'B0-0904'").departure_time.tolist() == [
        "09:02:00",
        "09:07:30",
        "09:12:00",
    ]
    assert syncline.score(result.feed(), counts=inputs[2])["cost"] == pytest.approx(COST_AT_BEST)


@pytest.mark.parametrize("words", [[], *([each.name] for each in app.registered_commands)], ids=str)
def test_no_help_shows_a_type_for_a_switch(cli, words):
    assert "<bool>" not in cli(*words, "--help").stdout
