"""What was made with release 1 goes on working. The files beside this one are frozen, and so is this one."""

import hashlib
import json
import lzma
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest
from reference import example, surface

import syncline

HERE = Path(__file__).parent
OUTPUTS = json.loads((HERE / "outputs.json").read_text())
SURFACE = (HERE / "surface.txt").read_text().splitlines()


@pytest.fixture
def database(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("gtfs.zip", "counts.csv", "ridership.csv", "nightly.toml"):
        shutil.copy(HERE / name, name)
    Path("adjusted.duckdb").write_bytes(lzma.decompress((HERE / "database.duckdb.xz").read_bytes()))
    return syncline.Database("adjusted.duckdb")


def documented_tables(path):
    """Every row of every table and view that release 1 documented, in the columns that it had."""
    columns = {}
    for line in SURFACE:
        if line.startswith("column "):
            table, column = line.split()[1].split(".")
            columns.setdefault(table, []).append(f'"{column}"')
    del columns["syncline_format"]
    with duckdb.connect(path, read_only=True) as opened:
        return {
            table: [
                # A view's sums depend in their last digits on the order of the rows.
                tuple(round(cell, 8) if isinstance(cell, float) else cell for cell in row)
                for row in opened.sql(f"select {', '.join(names)} from {table} order by all").fetchall()
            ]
            for table, names in columns.items()
        }


def layout(path):
    with duckdb.connect(path, read_only=True) as opened:
        return opened.sql(
            "select schema_name, table_name, column_name, data_type, comment from duckdb_columns() "
            "where not internal and schema_name in ('main', 'kept') order by 1, 2, column_index"
        ).fetchall()


def test_the_database_opens_whole_and_becomes_like_a_new_one(database):
    before = documented_tables(database.path)
    assert [table for table, rows in before.items() if not rows] == []
    assert database.history().status.tolist() == ["written"] * 3 + ["failed", "planned"]
    assert documented_tables(database.path) == before
    assert layout(database.path) == layout(example().database.path)


@pytest.mark.parametrize("plan", OUTPUTS)
def test_each_plan_rolls_back_byte_for_byte(database, plan):
    assert hashlib.sha256(database.export("back.zip", plan=int(plan)).out.read_bytes()).hexdigest() == OUTPUTS[plan]


def test_its_last_plan_can_be_exported_simulated_and_reported(database):
    assert database.export("last.zip").summary["plan_id"] == 4
    assert set(database.simulate(replays=5).plan_id) == {4}
    assert "plan 4" in database.report().read_text(encoding="utf-8")


def test_its_feed_and_counts_can_be_planned_again_without_their_files(database):
    old = database.query("select passengers, cost_before from plans where plan_id = 4").values.tolist()
    assert database.derive()["batches"] == 12
    summary = database.optimize()
    assert [[summary["before"]["passengers"], pytest.approx(summary["before"]["cost"])]] == old
    assert database.export("new.zip").summary["plan_id"] == 5


def test_the_settings_file_adds_a_plan_and_leaves_the_others(database):
    before = documented_tables(database.path)
    result = syncline.run(config="nightly.toml")
    assert (result.summary["plan_id"], result.table("plans").seed.tolist()) == (5, [7])
    assert hashlib.sha256(result.out.read_bytes()).hexdigest() == OUTPUTS["1"]
    after = documented_tables(database.path)
    assert [table for table, rows in before.items() if not set(map(repr, rows)) <= set(map(repr, after[table]))] == []


def test_the_program_prints_what_it_did(database):
    def read(text):
        return json.loads(text, parse_float=lambda number: round(float(number), 6))

    done = subprocess.run([sys.executable, HERE / "program.py"], capture_output=True, text=True, check=True)
    assert read(done.stdout) == read((HERE / "printed.json").read_text())


def test_todays_surface_contains_the_releases():
    assert hashlib.sha256("\n".join(SURFACE).encode()).hexdigest().startswith("31bf58eb0145c3f4")
    today = surface(example()).splitlines()
    assert [line for line in SURFACE if not any(_allows(new, line) for new in today)] == []


def _allows(new, old):
    """A function may gain keyword-only parameters with defaults, and nothing else may differ."""
    if "(" not in old or new.split("(")[0] != old.split("(")[0]:
        return new == old
    (new_first, new_named), (old_first, old_named) = (
        (line.rstrip(")").split(", *, ")[0], set(line.rstrip(")").partition(", *, ")[2].split(", ")) - {""})
        for line in (new, old)
    )
    return new_first == old_first and old_named <= new_named and all("=" in each for each in new_named - old_named)


@pytest.mark.parametrize("failure", ["select error('no');", "select die();"], ids=["fails", "is killed"])
def test_a_migration_that_does_not_finish_leaves_the_file_as_it_was(database, failure):
    before = database.path.read_bytes()
    code = f"""
import os, duckdb, syncline
from syncline.store import schema
text, connect = schema.sql_text, duckdb.connect
def connected(*arguments, **options):
    connection = connect(*arguments, **options)
    connection.create_function("die", lambda: os._exit(9), [], "INTEGER", side_effects=True)
    return connection
duckdb.connect = connected
schema.sql_text = lambda name: text(name) + {failure!r} * (name == schema.MIGRATIONS[-1])
syncline.Database("adjusted.duckdb").history()
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == (9 if "die" in failure else 1), done.stderr
    assert database.path.read_bytes() == before
    assert len(database.history()) == 5
