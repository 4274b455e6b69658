import sqlite3

import duckdb
import pytest
from feeds import COST_AT_BEST, COST_BEFORE

import syncline
from syncline.store import schema
from syncline.store.schema import COMPARISON_TABLES, RETIMING_TABLES


def test_plain_duckdb_reads_every_table_and_each_column_has_a_comment(run):
    result = run()
    with duckdb.connect(result.database.path, read_only=True) as database:
        columns = database.sql(
            "select table_name, comment from duckdb_columns() where schema_name = 'main' and not internal"
        ).fetchall()
        assert all(comment for _, comment in columns)
        empty = {table for table, _ in columns if not database.sql(f"from {table}").fetchall()}
        assert empty == {
            "simulations",
            "unserved_counts",
            "lateness",
            "holds",
            "single_track",
            "changed_connections",
            "first_and_last_ways",
            "blocks",
            "line_loads",
            "trip_loads",
            "stranded_riders",
            *COMPARISON_TABLES,
            *RETIMING_TABLES,
            *(name for name, _ in columns if name.startswith("journey")),
        }
        costs = database.sql(
            "select sum(cost) from transfer_costs where in_period group by timetable order by timetable desc"
        )
        assert [cost for (cost,) in costs.fetchall()] == pytest.approx([COST_BEFORE, COST_AT_BEST])
        first = (
            "select feeder_trip_id, onward_trip_id, arrival, departure, wait_s, missed_by_s "
            "from transfer_costs where timetable = 'before' order by arrival"
        )
        assert database.execute(first).fetchone() == ("A0-0900", "B0-0904", "09:05:00", "09:09:30", 180, 390)


def foreign_duckdb(path):
    duckdb.connect(path).execute("create table plans as select 1").close()


def foreign_sqlite(path):
    sqlite3.connect(path).execute("create table plans (id)").connection.close()


def newer(path):
    duckdb.connect(path).execute("create table syncline_format as select 99 as version").close()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (foreign_duckdb, "left alone"),
        (foreign_sqlite, "left alone"),
        (lambda path: path.write_text("a,b\n1,2\n"), "left alone"),
        (newer, "has format 99"),
    ],
)
def test_a_foreign_or_newer_file_is_refused_and_untouched(run, tmp_path, make, message):
    make(path := tmp_path / "other.csv")
    before = path.read_bytes()
    for action in (lambda: run(db=path), syncline.Database(path).history):
        with pytest.raises(syncline.InputError, match=message):
            action()
    assert path.read_bytes() == before


def test_migrations_run_once_and_all_or_none(run, monkeypatch):
    result, text, steps = run(), schema.sql_text, schema.MIGRATIONS
    more = {"good": "alter table plans add column note varchar;", "bad": "select error('no');"}
    monkeypatch.setattr(schema, "sql_text", lambda name: more.get(name) or text(name))
    monkeypatch.setattr(schema, "MIGRATIONS", [*steps, "good", "bad"])
    with pytest.raises(syncline.SynclineError, match="left as it was"):
        result.database.history()
    monkeypatch.setattr(schema, "MIGRATIONS", [*steps, "good"])
    for _ in range(2):
        found = result.database.query("select syncline_format.version, plan_id, note from syncline_format, plans")
        assert found.iloc[0, :2].tolist() == [len(steps) + 2, 1]


@pytest.mark.parametrize("name", ["derived.zip", "it's mine.zip", "syncline.zip"])
def test_any_file_name_will_do(run, tmp_path, name):
    assert len(run(out=tmp_path / name).table("plans")) == 1
