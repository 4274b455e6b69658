"""Queries only read, outputs appear together, and names stay in their cells."""

import csv
import io
import sys

import openpyxl
import pytest
from feeds import COUNTS, crossing
from hypothesis import given
from hypothesis import strategies as st

import syncline
from syncline.sheets.writing import Page, sheet_title, write_csv, write_sheet


def test_no_query_changes_a_file(run, save):
    database, notes = run().database, save("mine", "notes.txt")
    before = database.path.read_bytes()
    for query in (
        f"copy (from shifts) to '{notes}'",
        f"explain analyze copy (from shifts) to '{notes}'",
        f"export database '{notes.parent}/dump'",
        f"set profiling_output = '{notes}'; pragma enable_profiling; from shifts",
        f"use memory; detach syncline; attach '{database.path}' as other; delete from other.shifts",
        "delete from shifts",
        "-- nothing",
    ):
        with pytest.raises(syncline.InputError):
            database.query(query)
    assert (notes.read_text(), database.path.read_bytes()) == ("mine", before)
    assert not (notes.parent / "dump").exists()


@pytest.mark.parametrize("side_file", ["report", "changes"])
def test_a_side_file_that_cannot_be_written_leaves_the_feed(run, save, side_file):
    out = save(b"last night's", "out.zip")
    with pytest.raises(syncline.InputError, match="cannot be written"):
        run(out=out, **{side_file: save("no folder", "file") / "side.html"})
    assert out.read_bytes() == b"last night's"


@pytest.mark.skipif(sys.platform == "win32", reason="it runs a shell script")
def test_a_validator_is_found_beside_the_settings(save, tmp_path):
    save("#!/bin/sh\nexit 7\n", "judge.sh").chmod(0o755)
    config = save('[job]\nvalidator = ["./judge.sh"]\n', "job.toml")
    with pytest.raises(syncline.CheckError, match="7"):
        syncline.run(save(crossing()), tmp_path / "out.zip", counts=save(COUNTS), config=config)


names = st.text("a=+@,\"'\r\n\t\x00\x1b\uffff", min_size=1, max_size=6)


@given(names)
def test_any_name_is_one_cell_of_csv_and_no_formula(name):
    write_csv(text := io.StringIO(), ["name", "next"], [[name, 1]])
    _, (cell, after) = csv.reader(io.StringIO(text.getvalue(), newline=""))
    assert (cell in (name, f"'{name}"), cell[0] in "=+@\t\r", after) == (True, False, "1")


@given(names)
def test_any_name_gives_a_workbook_that_opens(tmp_path, name):
    write_sheet(path := tmp_path / "book.xlsx", ["name"], [[name]], [Page(sheet_title(name, {"sheet"}), [[name]])])
    assert [page["A1"].data_type != "f" for page in openpyxl.load_workbook(path)] == [True, True]
