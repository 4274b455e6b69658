from syncline.store.opening import memory_store

ASOF = "explain select * from range(10) as few(a) asof join range(1000000) as many(b) on a <= b"


def test_an_asof_join_never_pairs_every_row_with_every_other():
    with memory_store() as store, store.fork() as other:
        plans = [str(each.connection.execute(ASOF).fetchall()).lower() for each in (store, other)]
        store.connection.execute("reset global asof_loop_join_threshold")
        plans.append(str(store.connection.execute(ASOF).fetchall()).lower())
    assert ["nested" in plan for plan in plans] == [False, False, True]
