"""Whole jobs of blocks."""

import json

import openpyxl
import pytest
from feeds import add_trip, edited, empty, rows, starts, unzipped

import syncline


def shuttles():
    """The 09:12 leaves a minute too soon for the bus of the 09:00, whose block also overlaps."""
    feed = edited(empty(), "routes.txt", lambda row: {"route_type": 3})
    for name, route, stops, start, block in (
        ("early", "A", "W XA E", "05:00:00", ""),
        ("out", "A", "W XA E", "09:00:00", "x"),
        ("late", "A", "W XA E", "20:00:00", ""),
        ("first", "B", "E XB N", "06:00:00", ""),
        ("on", "B", "E XB N", "09:12:00", ""),
        ("last", "B", "E XB N", "21:00:00", ""),
    ):
        add_trip(feed, route, stops, start, block=block, trip=name)
    return feed


def blocks_in(path):
    return {row["trip_id"]: row["block_id"] for row in rows(unzipped(path)["trips.txt"].decode())}


def test_blocks_are_written_and_nothing_else_changes(save, tmp_path):
    feed = shuttles()
    add_trip(feed, "B", "N XB S", "09:04:00", block="x", trip="overlaps")
    source, out, book = save(feed), tmp_path / "out.zip", tmp_path / "out.xlsx"
    summary = syncline.blocks(source, out, changes=book, report=tmp_path / "out.html")
    assert [name for name, data in unzipped(out).items() if data != unzipped(source)[name]] == ["trips.txt"]
    blocks = blocks_in(out)
    assert len({blocks["out"], blocks["on"], blocks["overlaps"]}) == len(set(blocks.values())) == 3
    assert summary["operating"]["fleet_after"] == summary["operating"]["fleet_of_blocks_after"] == 3
    assert any("block 'x'" in warning and "leaves 6 min before" in warning for warning in summary["warnings"])
    table = syncline.Database(summary["db"]).query("select trip_id, block_id from blocks")
    assert dict(table.itertuples(index=False)) == blocks
    sheets = openpyxl.load_workbook(book)
    printed = {row[-1]: name for name in set(blocks.values()) for row in list(sheets[f"Block {name}"].values)[2:]}
    assert printed == blocks


def test_a_saved_vehicle_is_a_proposal_with_its_reason(save, tmp_path, cli):
    source, out = save(shuttles()), tmp_path / "out.zip"
    summary = json.loads(cli("blocks", source, "--shift", 3, "--lock", "Red", "--out", out, "--json").stdout)
    assert (summary["operating"]["fleet_before"], summary["operating"]["fleet_after"]) == (2, 1)
    assert starts(out) == starts(source) | {"on": 9 * 3600 + 13 * 60}
    assert len(set(blocks_in(out).values())) == 1
    (proposal,) = summary["proposals"]
    assert proposal["reason"] == (
        "Saves a vehicle. The 09:00 of Red reaches Eastgate at 09:10, 1 min too late to work the 09:12 of Blue, "
        "as it needs 3 min to recover."
    )


def test_adopting_some_savings_makes_the_blocks_afresh(save, tmp_path, cli):
    feed = shuttles()
    add_trip(feed, "A", "E XA W", "09:01:00", trip="back")
    for name, start in (("dawn", "04:00:00"), ("too soon", "09:13:00"), ("night", "22:00:00")):
        add_trip(feed, "B", "W XB S", start, trip=name)
    summary = syncline.blocks(save(feed), tmp_path / "all.zip", shift=3, lock=["Red"])
    assert (len(summary["proposals"]), summary["operating"]["fleet_after"]) == (2, 2)
    cli("export", "--db", summary["db"], "--only", 2, "--out", tmp_path / "some.zip")
    assert len(set(blocks_in(tmp_path / "some.zip").values())) == 3


def test_a_draft_is_blocked_with_its_edits_and_a_locked_trip_keeps_its_block(save):
    with syncline.Draft(save(shuttles())) as draft:
        draft.move("on", 1)
        assert draft.blocks()["kinds_of_day"][0]["blocks"] == 1
        assert draft.broken_rules() == []
        draft.undo()
        draft.lock("out")
        assert draft.blocks()["kinds_of_day"][0]["blocks"] == 2


@pytest.mark.parametrize(("is_asked", "trips", "blocks"), [(False, 1, {""}), (True, 6, {"1", "2"})])
def test_frequency_based_trips_are_counted_and_written_out_only_if_asked(save, tmp_path, is_asked, trips, blocks):
    """A round of 10 minutes and its recovery take two vehicles at a headway of 10."""
    feed = empty()
    add_trip(feed, "A", "W XA W", "09:00:00", trip="round")
    feed["frequencies.txt"] = "trip_id,start_time,end_time,headway_secs\nround,09:00:00,10:00:00,600\n"
    summary = syncline.blocks(save(feed), tmp_path / "out.zip", write_frequencies=is_asked)
    written = blocks_in(tmp_path / "out.zip")
    assert (summary["operating"]["fleet_after"], len(written), set(written.values())) == (2, trips, blocks)


@pytest.mark.parametrize("minutes", [-1, 61, float("nan"), 0.5])
def test_a_shift_that_cannot_be_used_is_refused_before_the_feed_is_read(tmp_path, minutes):
    with pytest.raises(syncline.InputError, match="shift: "):
        syncline.blocks(tmp_path / "missing.zip", shift=minutes)


@pytest.mark.parametrize(("walk_s", "saved"), [(10, 1), (140, 0)])
def test_no_vehicle_is_saved_by_leaving_people_without_an_onward_trip(save, walk_s, saved):
    """Only the 09:00 may move. A minute sooner it leaves Château 90 s after the feeder comes, not 150 s."""
    feed = shuttles()
    add_trip(feed, "B", "S XB", "08:58:00", trip="feeder")
    feed["routes.txt"] += "C,Green,,0\n"
    feed = edited(feed, "trips.txt", lambda row: row["trip_id"] == "feeder" and {"route_id": "C"})
    counts = save(
        "from_stop_id,from_route_id,to_stop_id,to_route_id,start_time,end_time,passengers,walk_seconds\n"
        f"XB,C,XA,A,09:00,10:00,10,{walk_s}\n"
    )
    assert len(syncline.blocks(save(feed), shift=3, lock=["Blue", "Green"], counts=counts)["proposals"]) == saved
