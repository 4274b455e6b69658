"""Times that are written back as they were written."""

import datetime as dt
import io

import openpyxl
import pytest
from feeds import workbook
from hypothesis import given
from hypothesis import strategies as st

from syncline.sheets.patching import moved_time, patched_text, patched_workbook, read_time

STYLES = [
    ("07:00:00", 120, "07:02:00"),
    ("7:00", 90, "7:01:30"),
    ("9.58", 120, "10.00"),
    ("7h00", 60, "7h01"),
    ("7h", 60, "7h01"),
    ("0700", -60, "0659"),
    ("930", 60, "931"),
    ("1059", 60, "1100"),
    ("11", 300, "11:05"),
    ("23:59", 120, "24:01"),
    ("00:02", -300, "23:57"),
    ("11:59 AM", 60, "12:00 PM"),
    ("12:00 a.m.", -60, "11:59 p.m."),
    ("7pm", 60, "7:01pm"),
    ("3/14/2026 9:00 AM", 120, "3/14/2026 9:02 AM"),
    ("3/14/2026 11:59 PM", 60, "03/15/2026 12:00 AM"),
    ("31.03.2026 23:59", 60, "01.04.2026 00:00"),
    ("2026-03-05T00:00:00", -60, "2026-03-04T23:59:00"),
]


@pytest.mark.parametrize(("old", "shift_s", "new"), STYLES)
def test_a_time_keeps_its_style(old, shift_s, new):
    assert moved_time(old, shift_s) == new


@given(st.sampled_from([old for old, _, _ in STYLES]), st.integers(-7200, 7200))
def test_whatever_is_written_is_read_as_it_was_meant(old, shift_s):
    assert (read_time(moved_time(old, shift_s)) - read_time(old) - shift_s) % 86400 == 0


def test_a_date_that_could_be_two_is_left_and_named():
    warned = []
    data = b'x;"3/4/2026 23:59"; 9:00\r\nkept;;\r\nlast;9:00;'
    patch = {1: [{1: 120, 2: 120}], 3: [{}, {0: "a;b", 1: -60}]}
    new = patched_text(data, ";", patch, lambda row, cause: warned.append((row, "ambiguous" in cause)))
    assert new == b'x;"3/4/2026 23:59"; 9:02\r\nkept;;\r\nlast;9:00;\r\n"a;b";8:59;'
    assert warned == [(1, True)]


def test_a_workbooks_times_keep_their_kinds_where_they_can():
    old = [dt.time(9), dt.timedelta(hours=25), dt.datetime(2026, 3, 4, 23, 59), 0.5, 9.43, 9.48, 958, "9:00"]
    patch = {1: [dict.fromkeys(range(len(old)), 120), {0: "=text"}], 2: []}
    book = openpyxl.load_workbook(io.BytesIO(patched_workbook(workbook(old, ["gone"]), {"Sheet": patch}, print)))
    moved, dropped, added = book.active.values
    assert moved[:3] == (dt.time(9, 2), dt.timedelta(hours=25, minutes=2), dt.datetime(2026, 3, 5, 0, 1))
    assert moved[3:] == (pytest.approx(0.5 + 120 / 86400), 9.45, "9.50", 1000, "9:02")
    assert not any(dropped)
    assert (added, book.active["A3"].data_type) == (("=text", *old[1:]), "s")
