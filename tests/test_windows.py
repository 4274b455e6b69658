"""What Windows does otherwise, with stand-ins for it. None of this has run on Windows itself."""

import os
import shlex
import sys

import pytest
from feeds import crossing
from hypothesis import given
from hypothesis import strategies as st

from syncline.basics.errors import InputError, SynclineError
from syncline.basics.files import files_in, replacing
from syncline.basics.shell import quoted, words_of
from syncline.gtfs.archive import Archive
from syncline.settings.model import InputSettings
from syncline.sheets import writing


def hold_open(monkeypatch, name):
    real = os.replace

    def replace(source, target):
        if name in (os.path.basename(source), os.path.basename(target)):
            raise PermissionError(13, "Access is denied")
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    monkeypatch.setattr(os, "rename", replace)


def test_a_workbook_that_is_open_stops_the_job_before_its_work(tmp_path, monkeypatch):
    (tmp_path / "changes.xlsx").write_text("old")
    hold_open(monkeypatch, "changes.xlsx")
    with pytest.raises(SynclineError, match="close it in Excel"), replacing(tmp_path / "a", tmp_path / "changes.xlsx"):
        pytest.fail("the work began")
    assert os.listdir(tmp_path) == ["changes.xlsx"]


@pytest.mark.parametrize("opened", ["report.html", "changes.xlsx", "feed.zip"])
def test_a_file_that_is_opened_during_the_job_leaves_all_as_they_were(tmp_path, monkeypatch, opened):
    old = {"report.html": "old", "changes.xlsx": "older", "feed.zip": "oldest"}
    for name, text in old.items():
        (tmp_path / name).write_text(text)
    paths = [tmp_path / name for name in ("new.csv", *old)]
    with pytest.raises(SynclineError, match=opened), replacing(*paths) as staged:
        for stand_in in staged.values():
            stand_in.write_text("new")
        hold_open(monkeypatch, opened)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == old


def test_stray_files_are_no_part_of_a_folder(tmp_path):
    (folder := tmp_path / "feed").mkdir()
    for name, text in {**crossing(), "Desktop.ini": "", "Thumbs.db": "", "~$stops.txt": "", ".DS_Store": ""}.items():
        (folder / name).write_text(text, encoding="utf-8")
    assert {path.name for path in files_in(folder)} == crossing().keys()
    assert Archive.of(folder, tmp_path, InputSettings()).files.keys() == crossing().keys()


def test_a_sheet_past_excels_last_row_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "MOST_ROWS", 3)
    writing.write_sheet(tmp_path / "fits.xlsx", ["a"], [[1], [2]])
    with pytest.raises(InputError, match=r"'More' would have 4 rows, and Excel allows 3; name a \.csv"):
        writing.write_sheet(tmp_path / "long.xlsx", ["a"], [], [writing.Page("More", iter([[1]] * 4))])


@given(st.text(st.sampled_from("aé .-/\\'\"$`!&;*"), min_size=1))
def test_a_quoted_path_is_one_word_to_a_unix_shell(path):
    assert shlex.split(quoted(path)) == [path]
    assert quoted(path).startswith("'") or not set(path) & set("$`!") or sys.platform == "win32"


def test_paths_and_commands_on_windows(monkeypatch):
    assert (quoted("plan.duckdb"), quoted("spring plan.duckdb")) == ("plan.duckdb", '"spring plan.duckdb"')
    monkeypatch.setattr(sys, "platform", "win32")
    assert quoted(r"C:\R&D\plan.duckdb") == r'"C:\R&D\plan.duckdb"'
    command = r'"C:\Program Files\java.exe" -jar C:\tools\check#2.jar {feed}'
    assert words_of(command) == [r"C:\Program Files\java.exe", "-jar", r"C:\tools\check#2.jar", "{feed}"]
