import datetime as dt
import re
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from syncline import InputError
from syncline.basics.times import clock_text, parse_date, parse_period, parse_time
from syncline.settings.model import Settings
from syncline.settings.reading import load_settings, plain
from syncline.settings.starter import starter_file


@pytest.mark.parametrize(
    "text",
    [
        "07:00-09:30",
        "7-9:30",
        " 7:00 \u2013 9:30 ",
        "7.00 to 9.30",
        "7h-9h30",
        "0700-0930",
        "7am-9:30 AM",
        "07:00:00-09:30:00",
    ],
)
def test_periods_as_people_type_them(text):
    assert parse_period(text) == (25_200, 34_200)


def test_a_period_may_run_past_midnight():
    assert parse_period("23:00-01:00") == parse_period("23:00-25:00") == parse_period("11pm-1am") == (82_800, 90_000)


@pytest.mark.parametrize("text", ["9:00-7:00", "7:00", "7:60-8:00", "13pm-14pm", "morning", "-7-8", ""])
def test_what_is_no_period(text):
    with pytest.raises(ValueError, match="not"):
        parse_period(text)


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-24",
        "20260324",
        "2026/3/24",
        "24.03.2026",
        "3/24/2026",
        "24 March 2026",
        "Mar 24, 2026",
        " 2026-03-24 00:00:00",
    ],
)
def test_dates_as_people_type_them(text):
    assert parse_date(text) == dt.date(2026, 3, 24)


def test_an_ambiguous_date_is_never_guessed():
    with pytest.raises(ValueError, match=r"ambiguous.*2026-03-04 or 2026-04-03"):
        parse_date("03/04/2026")


@given(st.integers(0, 95 * 3600), st.dates(dt.date(1900, 1, 1)))
def test_times_and_dates_read_back(seconds, date):
    assert (parse_time(clock_text(seconds)), parse_date(str(date))) == (seconds, date)


def test_the_starter_file_holds_the_defaults_and_every_line_of_it_works(save):
    text = starter_file({})
    assert load_settings(save(text, "plain.toml")) == Settings()
    for match in re.finditer(r"^# (.*)\n# (\w+ = .*)$", text, re.MULTILINE):
        settings = load_settings(save(text.replace(match[0], match[2]), "one.toml"))
        assert (settings == Settings()) != match[1].endswith("For example:"), match[2]
        assert load_settings(plain(settings)) == settings


def test_moving_trips_sets_aside_a_solver_for_lines_unless_both_are_asked_for():
    assert load_settings({"solver": "paper"}, {"move": "trips"}).solver == "ga"
    with pytest.raises(InputError, match="moves lines"):
        load_settings(None, {"solver": "paper", "move": "trips"})


def test_flags_override_the_file_and_paths_are_relative_to_it(save, tmp_path):
    text = (
        '\ufeffcounts = "c.csv"\r\nout = "o.zip"\r\nall_days = true\r\nseed = 4\r\n[limits]\r\nturnaround_s = 240\r\n'
    )
    in_file = load_settings(path := save(text.encode("utf-16-le"), "job.toml"))
    assert (in_file.counts, in_file.limits.turnaround_s) == (tmp_path / "c.csv", 240)
    expected = replace(
        in_file, counts=None, od=Path.cwd() / "od.csv", all_days=False, dates=(dt.date(2030, 1, 9),), seed=0
    )
    assert load_settings(path, {"od": "od.csv", "dates": "2030-01-09", "seed": 0, "out": None}) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sead = 1", "unknown setting 'sead'; nearest: 'seed'"),
        ("[limits]\nturnarond_s = 1", "nearest: 'limits.turnaround_s'"),
        ("max_shift_s = 1", "nearest: 'limits.max_shift_s'"),
        ("[job]\nseed = 1", "belongs at the top"),
        ("seed = 'one'", "seed: 'one' is not a whole number"),
        ("step = 0", "step: 0 is out of range"),
        ("seconds = nan", "seconds: nan is out of range"),
        ("move = 'all'", "not one of 'lines', 'trips'"),
        ("limits = 3", "must be a table"),
        ("periods = ['7-9', '8-10']", "overlap"),
        ("counts = 'a'\nod = 'b'", "not both"),
        ('feed = "C:\\gtfs.zip"', "line 1.*single quotes"),
    ],
)
def test_a_bad_setting_is_named(save, text, message):
    with pytest.raises(InputError, match=message):
        load_settings(save(text, "job.toml"))
