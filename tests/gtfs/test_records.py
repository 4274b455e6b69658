import csv
import io
from unittest.mock import patch

import numpy as np
from feeds import zipped
from hypothesis import given, settings
from hypothesis import strategies as st

from syncline.gtfs.archive import Archive
from syncline.gtfs.blocks import blocks_of
from syncline.gtfs.feed_file import COLUMNS, load_file
from syncline.gtfs.records import Text, cells, rejoined
from syncline.settings.model import InputSettings
from syncline.store.opening import memory_store

texts = st.text("ab7 ,\"#'é\\;\n", max_size=6).map(str.strip)


def loaded(data):
    with memory_store() as store, patch.dict(COLUMNS, stop_times=("key", "one two")):
        (path := store.scratch / "feed.zip").write_bytes(zipped({"stop_times.txt": data}))
        load_file(store, Archive(path, "feed", InputSettings()), "stop_times", "raw")
        return store.connection.execute("select file_line, key, one, two, ragged from raw order by 1").fetchall()


@given(
    st.lists(st.sampled_from([b"a", b",", b'"', b"\n", b"\r", b" ", b"\xe9", b"\xc3\xa9", b"\x0c"])).map(b"".join),
    st.integers(1, 9),
)
@settings(max_examples=400)
def test_any_bytes_split_and_join_to_themselves(data, size):
    text = Text(data[start : start + size] for start in range(0, len(data), size))
    records = [record for _, record in text.records()]
    assert b"".join(text.encoded(rejoined(record, cells(record)) for record in records)) == data
    assert len(records) == len(data.splitlines())
    blocks = blocks_of(Text(data[start : start + size] for start in range(0, len(data), size)))
    numbered = [pair for each in blocks for pair in enumerate(each.lines(np.arange(each.size)), start=each.first)]
    assert numbered == list(enumerate(text.encoded(records), start=1))


@given(
    st.lists(st.tuples(texts, texts), max_size=30),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.booleans(),
)
def test_what_a_csv_writer_writes_is_read_with_no_row_lost(pairs, line_end, quoting, encoding, has_blank_lines):
    text, expected = io.StringIO(), []
    writer = csv.writer(text, lineterminator=line_end, quoting=quoting)
    writer.writerow(["key", "one", "two"])
    for number, (one, two) in enumerate(pairs):
        text.write(line_end * (has_blank_lines and number % 2))
        expected.append((text.getvalue().count("\n") + 1, str(number), one or None, two or None, None))
        writer.writerow([number, one, two])
    assert loaded(text.getvalue().encode(encoding)) == expected


@given(st.lists(st.binary(max_size=12).map(lambda junk: junk.translate(None, b'\r\n"')), max_size=8))
def test_no_junk_crashes_the_reader_or_hides_a_row(junk):
    data = b"key,one,two\n" + b"".join(b"%d,%s\n" % pair for pair in enumerate(junk))
    assert [row[:2] for row in loaded(data)] == [(number + 2, str(number)) for number in range(len(junk))]
