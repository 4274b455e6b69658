"""Seeded damage to good input. Each reader gives a result or a clear refusal, and never hangs.

With FUZZ_SECONDS set, each test goes on through further seeds for that long.
"""

import csv
import faulthandler
import io
import os
import random
import time
from contextlib import suppress
from itertools import count

import numpy as np
import pytest
from feeds import COUNTS, clock, crossing, seconds, workbook

from syncline.basics.errors import InputError
from syncline.basics.times import LATEST, clock_text, parse_date, parse_period, parse_time
from syncline.export.stop_times import IN_PLACE, rewritten_stop_times
from syncline.gtfs.archive import Archive
from syncline.gtfs.records import Text
from syncline.ingest.boardings import ingest_boardings
from syncline.ingest.stage import ingest_demand, ingest_feed
from syncline.settings.reading import load_settings
from syncline.store.opening import memory_store

HANG_S = 120
TABLES = [
    ("counts", COUNTS),
    ("counts", "Day,Station,From line,To line,9:00,10:00,Walk\nWeekday,Château,Red,Blue,6,5,2:30\nSat,X,A,B,1,2,60\n"),
    ("od", "date,origin,destination,hour,trips\n2030-01-08,W,S,9,10\n2030-01-09,N,E,4-6 PM,2.5\nTotal,,,,12.5\n"),
    ("od", "Trips,,,\norigin,W,N,S\nW,x,1,2\nN,3,x,4\nS,5,6,x\n"),
    ("od", "2030-01-09,9,W,S,10\n2030-01-09,10,N,E,20\n"),
    ("boardings", "stop_id,line,time,boardings,alightings\nW,Red,9:00,50,0\nS,Blue,9:15,0,50\n"),
    ("stations", "code,zone,stop_id\n01,1,W\n02,1,S\n"),
]
PIECES = [
    *",;\t|\"'\n\r =-:./0179x\x00\ufeff\u00a0\u0663\u00b2\uffff",
    *("1e999", "nan", "inf", "1,234", "9" * 30, "25:61", "0:00", "13/13/2030", "2030-01-09 09:00", "9999-12-31", "pm"),
    *("Total", "Sunday", "hour", "date", "origin", "passengers", "W", " to ", "", "45000.5", "0.375"),
]


def chances(in_ci):
    """A source of chance for each seed."""
    end = time.monotonic() + float(os.environ.get("FUZZ_SECONDS", 0))
    for seed in count():
        if seed >= in_ci and time.monotonic() > end:
            break
        if seed % in_ci == 0:
            faulthandler.dump_traceback_later(HANG_S, exit=True, file=2)
        yield random.Random(seed)
    faulthandler.cancel_dump_traceback_later()
    print(seed, "seeds")


def damaged(text, chance):
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(text) + 1)
        end, piece = start + chance.choice([0, 0, 1, 3, 12]), chance.choice(PIECES)
        if chance.random() < 0.5:  # A whole cell.
            start = max(text.rfind(sign, 0, start) for sign in ",\n") + 1
            end = min(text.find(sign, start) % (len(text) + 1) for sign in ",\n")
        text = text[:start] + (text[start:end] * 2 if chance.random() < 0.1 else piece) + text[end:]
    return text


def as_cell(text):
    with suppress(ValueError):
        return float(text)
    return "".join(filter(str.isprintable, text))


def test_the_table_reader(save):
    outcomes = set()
    with memory_store() as store:
        settings = load_settings()
        ingest_feed(store, Archive(save(crossing()), "feed", settings.input), settings)
        for chance in chances(150):
            kind, text = chance.choice(TABLES)
            text = damaged(text, chance)
            data = text.encode(chance.choice(["utf-8", "utf-8", "utf-16", "cp1252"]), errors="replace")
            if chance.random() < 0.2:
                data = workbook(*([as_cell(cell) for cell in line.split(",")] for line in text.split("\n")))
            store.connection.begin()
            try:
                read = ingest_boardings if kind == "boardings" else ingest_demand
                read(store, load_settings(None, {kind: save(data, "table.csv")}))
                outcomes.add("read")
            except InputError as error:
                assert "table.csv" in str(error), text
                outcomes.add("refused")
            except Exception as error:
                pytest.fail(f"{kind} {text!r}: {error!r}")
            store.connection.rollback()
            store.warnings.clear()
    assert outcomes == {"read", "refused"}


def test_the_time_parser():
    for chance in chances(3000):
        text = damaged(
            chance.choice(["07:30:00", "7.30 pm", "4-6 PM", "23:00 to 1:00", "9 Jan 2030", "13/1/2030"]), chance
        )
        for parse in (parse_time, parse_period, parse_date):
            try:
                found = parse(text)
            except ValueError as error:
                assert any(words in str(error) for words in ("write", "is not after")), text
                continue
            if parse is parse_time:
                assert parse_time(clock_text(found)) == found < LATEST
            if parse is parse_period:
                assert 0 <= found[0] < found[1]


def test_the_record_patcher():
    """Held against the csv module, which also has to agree that every other cell is as it was."""
    for chance in chances(1000):
        end, text, shifts, expected = chance.choice(["\n", "\r\n"]), io.StringIO(), {}, []
        writer = csv.writer(text, lineterminator=end, quoting=chance.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]))
        writer.writerow(["trip_id", "arrival_time", "stop_headsign", "departure_time"])
        for trip in range(chance.randrange(12)):
            text.write(end * (chance.random() < 0.1))
            sign = damaged("to town", chance).replace("\r", "")
            times = [clock(chance.randrange(600, 30 * 3600)) if chance.random() < 0.9 else "" for _ in range(2)]
            shift = shifts[text.getvalue().count("\n") + 1] = chance.choice([0, chance.randint(-600, 600)])
            writer.writerow([trip, times[0], sign, times[1]])
            arrival, departure = (each and clock(seconds(each) + shift) for each in times)
            expected.append([str(trip), arrival, sign, departure])
        data, size = text.getvalue().encode(encoding := chance.choice(["utf-8-sig", "utf-16"])), chance.randint(4, 200)

        def patched(factor, data=data, size=size, shifts=shifts):
            lines = Text(data[start : start + size] for start in range(0, len(data), size))
            numbers, shift_s = np.array(list(shifts.items()), np.int64).reshape(-1, 2).T
            changed = {"file_line": numbers, "fate": np.full(len(numbers), IN_PLACE)}
            changed |= dict.fromkeys(("arrival_s", "departure_s"), factor * shift_s)
            return b"".join(rewritten_stop_times(lines, changed, copies=[]))

        assert patched(0) == data
        assert list(filter(None, csv.reader(io.StringIO(patched(1).decode(encoding), newline=""))))[1:] == expected
