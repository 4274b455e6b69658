from itertools import accumulate, pairwise

import numpy as np
import pytest
from feeds import COST_AT_BEST, COUNTS, add_trip, clock, empty, rows, seconds, unzipped
from hypothesis import given, settings
from hypothesis import strategies as st

import syncline
from syncline.export import writing
from syncline.export.frequencies import FrequencyRow, pieces_of, rewritten_frequencies
from syncline.export.rewriting import Rewriting, Version
from syncline.export.stop_times import IN_PLACE, moved_cell, rewritten_stop_times
from syncline.gtfs.records import Text


@pytest.mark.parametrize(
    ("cell", "shift_s", "expected"),
    [
        ("23:58:00", 300, "24:03:00"),
        ("9:58:00", 300, "10:03:00"),
        (' "9:05:00" ', -60, ' "9:04:00" '),
        ("10:01:00", -120, "09:59:00"),
        (" ", 60, " "),
    ],
)
def test_a_cell_keeps_its_form(cell, shift_s, expected):
    assert moved_cell(cell, shift_s) == expected


@given(
    st.lists(
        st.tuples(
            st.none() | st.integers(600, 170_000),
            st.sampled_from([0, 0, -600, 10, 599]),
            st.sampled_from(["{}", '"{}"', " {} ", ' "{}"']),
            st.sampled_from(["", "09:00:00", '"a,09:00:00,b"', '"say ""hi"""', "é", "#1", '"two\nlines"']),
            st.sampled_from(["\n", "\r\n", "\n\n", "\r"]),
        ),
        max_size=40,
    ),
    st.sampled_from(["utf-8-sig", "utf-16", "cp1252"]),
    st.integers(16, 200),
)
@settings(max_examples=200)
def test_no_byte_changes_but_the_moved_times(calls, encoding, chunk):
    before = after = "note,departure_time,arrival_time\n"
    lines, shifts = [], []
    for time_s, shift_s, form, note, end in calls:
        if shift_s:
            lines.append(len(before.splitlines()) + 1)
            shifts.append(shift_s)
        old, new = (form.format("" if time_s is None else clock(time_s + each)) for each in (0, shift_s))
        before, after = f"{before}{note},{old},{old}{end}", f"{after}{note},{new},{new}{end}"
    data = before.encode(encoding)
    text = Text(data[start : start + chunk] for start in range(0, len(data), chunk))
    changed = {"file_line": np.array(lines, int), "fate": np.full(len(lines), IN_PLACE)}
    changed |= dict.fromkeys(("arrival_s", "departure_s"), np.array(shifts))
    assert b"".join(rewritten_stop_times(text, changed, [])) == after.encode(encoding)


@given(
    st.lists(st.tuples(st.integers(1, 3000), st.integers(150, 900)), min_size=1, max_size=4),
    st.data(),
    st.sampled_from(["", ",exact_times"]),
)
@settings(max_examples=200)
def test_split_frequencies_give_exactly_the_moved_runs(bands, data, column):
    edges = list(accumulate((length for length, _ in bands), initial=20_000))
    given_rows = [
        FrequencyRow(line, *ends, headway)
        for line, (ends, (_, headway)) in enumerate(zip(pairwise(edges), bands, strict=True), start=2)
    ]
    shift_at, last = {}, 0
    for start in (start for row in given_rows for start in range(*row[1:])):
        shift_at[start] = max(data.draw(st.sampled_from([0, 0, 60, -60])), last + 1 - start)  # Runs keep their order.
        last = start + shift_at[start]
    lines = [f"t,{clock(row.start_s)},{clock(row.end_s)},{row.headway_s}{column and ',0'}" for row in given_rows]
    source = "\r\n".join([f"trip_id,start_time,end_time,headway_secs{column}", *lines])
    rewriting = Rewriting({"t": [Version("t", {}, starts=shift_at)]})
    patch, _ = rewritten_frequencies({"t": given_rows}, rewriting, "")
    written = b"".join(patch(Text(iter([source.encode()])))).decode()
    spans = [(seconds(row["start_time"]), seconds(row["end_time"]), int(row["headway_secs"])) for row in rows(written)]
    assert [start for span in spans for start in range(*span)] == [start + shift for start, shift in shift_at.items()]
    assert all(a[1] <= b[0] for a, b in pairwise(spans))
    assert all(None not in row and None not in row.values() for row in rows(written))
    assert (written == source) == (not any(shift_at.values()))


def test_a_frequency_based_feed_is_split_with_a_warning(run, save):
    feed = empty()
    add_trip(feed, "A", "W XA E", 0, trip="a")
    add_trip(feed, "B", "N XB S", 0, trip="b")
    feed["frequencies.txt"] = (
        "trip_id,start_time,end_time,headway_secs\na,07:00:00,12:00:00,600\nb,07:04:00,12:00:00,600\n"
    )
    result = run(feed, lock="Red")
    assert result.summary["after"]["cost"] == pytest.approx(COST_AT_BEST)
    assert unzipped(result.out)["stop_times.txt"].decode() == feed["stop_times.txt"]
    table = rows(unzipped(result.out)["frequencies.txt"].decode())
    assert [(row["trip_id"], row["exact_times"]) for row in table] == [("a", ""), ("b", "1"), ("b", "1"), ("b", "1")]
    assert all(
        any(words in warning for warning in result.summary["warnings"])
        for words in ("only if those times are operated", "exact_times=1")
    )
    assert syncline.check(save(feed), result.out, counts=save(COUNTS)) == []


def test_a_wrongly_written_feed_never_replaces_the_old_one(run, tmp_path, monkeypatch):
    (out := tmp_path / "out.zip").write_bytes(b"old")

    def without_the_first_line(text, changed, copies):
        return rewritten_stop_times(text, {name: column[1:] for name, column in changed.items()}, copies)

    monkeypatch.setattr(writing, "rewritten_stop_times", without_the_first_line)
    with pytest.raises(syncline.CheckError, match="running time changed"):
        run(out=out)
    assert out.read_bytes() == b"old"
    assert syncline.Database(tmp_path / "out.duckdb").history().status.tolist() == ["failed"]


@given(
    st.lists(st.tuples(st.integers(0, 20), st.integers(1, 12), st.integers(1, 4)), min_size=1, max_size=4), st.randoms()
)
def test_overlapping_frequency_rows_give_each_run_once(spans, random):
    listed = [FrequencyRow(line, 300 * a, 300 * (a + b), 300 * h) for line, (a, b, h) in enumerate(spans)]
    shift_at = {start: random.choice([0, 0, 60, 100]) for row in listed for start in range(*row[1:])}
    pieces = pieces_of(listed, shift_at)
    written = [
        start
        for row in listed
        for ends in pieces.get(row.file_line, [row[1:3]])
        for start in range(*ends, row.headway_s)
    ]
    assert sorted(written) == sorted(start + shift for start, shift in shift_at.items())
