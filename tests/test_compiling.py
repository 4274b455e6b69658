"""The cache of compiled loops, and the count of cores."""

import importlib
import os
import sys

import numba
import pytest

import syncline
from syncline.basics import compiling
from syncline.basics.cores import usable_cores

LOOP = """
from syncline.basics.compiling import compiled
from syncline.constants import FACTOR

@compiled
def scaled(number):
    return FACTOR * number
"""


@pytest.fixture
def next_job(tmp_path, monkeypatch):
    """Imports a loop afresh, as a new process would, with its constant in another file."""
    (tmp_path / "loop.py").write_text(LOOP)
    monkeypatch.setattr(syncline, "__path__", [*syncline.__path__, str(tmp_path)])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def start(factor):
        (tmp_path / "constants.py").write_text(f"FACTOR = {factor}\n")
        for name in ("syncline.loop", "syncline.constants"):
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        compiling._fingerprint.cache_clear()
        return importlib.import_module("syncline.loop").scaled

    return start


def test_a_loop_is_kept_until_a_file_that_it_imports_changes(next_job, tmp_path):
    assert next_job(2)(7) == 14
    (kept,) = tmp_path.rglob("*.nbc")
    written = kept.stat().st_ino
    assert next_job(2)(7) == 14
    assert [path.stat().st_ino for path in tmp_path.rglob("*.nbc")] == [written]
    assert next_job(30)(7) == 210


@pytest.mark.parametrize(("files", "length"), [("*.nbi", 0), ("*.nbc", 200)])
def test_a_cache_that_was_cut_short_is_made_again(next_job, tmp_path, files, length):
    next_job(2)(7)
    (path,) = tmp_path.rglob(files)
    path.write_bytes(path.read_bytes()[:length])
    assert next_job(2)(7) == 14
    assert path.stat().st_size > length


def test_only_the_cores_that_the_process_may_use_are_counted(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: {4, 5, 9}, raising=False)
    assert usable_cores() == 3
    monkeypatch.delattr(os, "sched_getaffinity")
    assert usable_cores() == 64
