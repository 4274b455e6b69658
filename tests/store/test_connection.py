from syncline.store import connection
from syncline.store.opening import memory_store

ASOF = "explain select * from range(10) as few(a) asof join range(1000000) as many(b) on a <= b"


def test_an_asof_join_never_pairs_every_row_with_every_other():
    with memory_store() as store, store.fork() as other:
        plans = [str(each.connection.execute(ASOF).fetchall()).lower() for each in (store, other)]
        store.connection.execute("reset global asof_loop_join_threshold")
        plans.append(str(store.connection.execute(ASOF).fetchall()).lower())
    assert ["nested" in plan for plan in plans] == [False, False, True]


def test_an_option_that_duckdb_lacks_is_left_out(monkeypatch):
    monkeypatch.setattr(connection, "_OPTIONS", {"dropped_in_a_later_release": 1, "pivot_limit": 7})
    with connection.connect() as opened:
        assert opened.execute("select current_setting('pivot_limit')").fetchall() == [(7,)]


def test_this_duckdb_has_every_option():
    with connection.connect() as opened:
        known = {name for (name,) in opened.execute("select name from duckdb_settings()").fetchall()}
    assert {name.split()[-1] for name in connection._OPTIONS | connection._WRITE_EARLY} <= known
