"""What was made with a release goes on working. Each folder here is one release, and its files are frozen.

A folder holds a database, the files that it was made from, a settings file, a program with what it printed, the public
surface, the hash of each plan's feed, and in `facts.json` what the tests below expect of that database.
"""

import hashlib
import json
import lzma
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import duckdb
import pytest
from reference import example, surface

import syncline

pytestmark = pytest.mark.slow

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/facts.json"))
example = cache(example)


class Release:
    def __init__(self, folder):
        self.folder = folder
        self.facts = json.loads((folder / "facts.json").read_text())
        self.outputs = json.loads((folder / "outputs.json").read_text())
        self.surface = (folder / "surface.txt").read_text().splitlines()

    def documented_tables(self, path):
        """Every row of every table and view that the release documented, in the columns that it had."""
        columns = {}
        for line in self.surface:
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


@pytest.fixture(params=RELEASES, ids=lambda folder: f"release {folder.name}")
def release(request):
    return Release(request.param)


@pytest.fixture
def database(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for path in release.folder.iterdir():
        if path.suffix in (".zip", ".csv", ".toml"):
            shutil.copy(path, path.name)
    Path("adjusted.duckdb").write_bytes(lzma.decompress((release.folder / "database.duckdb.xz").read_bytes()))
    return syncline.Database("adjusted.duckdb")


def sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def layout(path):
    with duckdb.connect(path, read_only=True) as opened:
        return opened.sql(
            "select schema_name, table_name, column_name, data_type, comment from duckdb_columns() "
            "where not internal and schema_name in ('main', 'kept') order by 1, 2, column_index"
        ).fetchall()


def test_the_database_opens_whole_and_becomes_like_a_new_one(release, database):
    before = release.documented_tables(database.path)
    assert [table for table, rows in before.items() if not rows] == []
    assert database.history().status.tolist() == release.facts["history"]
    assert release.documented_tables(database.path) == before
    assert layout(database.path) == layout(example().database.path)


def test_each_plan_rolls_back_byte_for_byte(release, database):
    assert {
        plan: sha256(database.export("back.zip", plan=int(plan)).out) for plan in release.outputs
    } == release.outputs


def test_its_last_plan_can_be_exported_simulated_and_reported(release, database):
    last = release.facts["last_plan"]
    assert database.export("last.zip").summary["plan_id"] == last
    assert set(database.simulate(replays=5).plan_id) == {last}
    assert f"plan {last}" in database.report().read_text(encoding="utf-8")


def test_its_feed_and_demand_can_be_planned_again_without_their_files(release, database):
    last = release.facts["last_plan"]
    old = database.query("select passengers, cost_before from plans where plan_id = ?", [last]).values.tolist()
    for path in Path().glob("*.csv"):
        path.unlink()
    assert database.derive()["batches"] == release.facts["batches"]
    summary = database.optimize()
    assert [[summary["before"]["passengers"], pytest.approx(summary["before"]["cost"])]] == old
    assert database.export("new.zip").summary["plan_id"] == last + 1


def test_the_nightly_job_publishes_what_it_did_and_leaves_the_other_plans(release, database):
    before = release.documented_tables(database.path)
    result = syncline.run(config="nightly.toml")
    assert result.table("plans").seed.tolist() == [7]
    assert sha256(result.out) == release.outputs[str(release.facts["nightly_plan"])]
    after = release.documented_tables(database.path)
    assert [table for table, rows in before.items() if not set(map(repr, rows)) <= set(map(repr, after[table]))] == []


def test_the_program_prints_what_it_did(release, database):
    def read(text):
        # A CSV has a byte-order mark only if some name in it needs one, which depends on the plan.
        return json.loads(text.replace("\\ufeff", ""), parse_float=lambda number: round(float(number), 6))

    done = subprocess.run([sys.executable, release.folder / "program.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert read(done.stdout) == read((release.folder / "printed.json").read_text())


def test_todays_surface_contains_the_releases(release):
    assert hashlib.sha256("\n".join(release.surface).encode()).hexdigest().startswith(release.facts["surface_sha256"])
    today = surface(example()).splitlines()
    assert [line for line in release.surface if not any(_allows(new, line) for new in today)] == []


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
def test_a_migration_that_does_not_finish_leaves_the_file_as_it_was(release, database, failure):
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
    assert len(database.history()) == len(release.facts["history"])
