"""What every kind of table has in common: days, hours, repeats, merged cells, and saying how it was read."""

import datetime as dt
import re
from typing import NamedTuple

import openpyxl
import pandas as pd
import pytest
from feeds import COST_BEFORE, COUNTS, DATE, crossing, workbook
from hypothesis import given
from hypothesis import strategies as st

import syncline
from syncline.basics.encoding import decoded
from syncline.basics.times import parse_period
from syncline.ingest.days import read_date
from syncline.settings.model import Settings
from syncline.sheets.columns import split_stamp
from syncline.sheets.reading import read_sheets

# For each kind: the columns that say who is counted, one such row, and the heading of the number.
KINDS = {
    "counts": (
        ["station", "from_line", "from_towards", "to_line", "to_towards"],
        ["X", "Red", "Eastgate", "Blue", "Südbahnhof"],
        "pax",
    ),
    "od": (["origin", "destination"], ["W", "S"], "trips"),
    "boardings": (["stop_id"], ["W"], "boardings"),
}


def text_of(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.fixture(params=KINDS)
def kind(request):
    return request.param


@pytest.fixture
def rows(kind):
    """A table of this kind, from its further columns. N stands for the heading of the number."""
    who, row, amount = KINDS[kind]
    places = [row, ["S"]] if kind == "boardings" else [row]  # People need somewhere to go.
    return lambda header, *rest: [
        [*who, *(amount if name == "N" else name for name in header)],
        *([*place, *cells] for place in places for cells in rest),
    ]


# For each kind: the table that it is read into, and its people from one place.
READ_INTO = {
    "counts": ("count_rows", "passengers"),
    "od": ("od_rows", "trips"),
    "boardings": ("boarding_counts", "boardings / 2"),
}


class Read(NamedTuple):
    people: float  # On a weekday.
    hours: tuple
    rows: list
    warnings: list
    tables: list


@pytest.fixture
def read(kind, ingested):
    def of_a_weekday(table, **options):
        found = ingested(**{"counts": None, kind: text_of(table) if isinstance(table, list) else table}, **options)
        name, people = READ_INTO[kind]
        source = f"from ingested.{name} where day in ('any', 'weekday')"
        ((total, *hours),) = found.sql(f"select sum({people}), min(start_s) / 3600, max(end_s) / 3600 {source}")
        rows = found.sql(f"select columns(lambda name: name not like 'file%') {source} order by all")
        return Read(total, tuple(hours), rows, found.store.warnings, found.store.readings)

    return of_a_weekday


SIXTY_FROM_NINE_TO_TEN = {
    "the mean of three dates": (["date", "hour", "N"], ["2030-01-07", 9, 30], ["2030-01-08", 9, 60], [DATE, 9, 90]),
    "a Saturday apart": (["Business Date", "hour", "N"], ["14/01/2030", 9, 60], ["12/01/2030", 9, 500]),
    "types of day": (["Day type", "hour", "N"], ["Sunday", 9, 7], ["Mon-Fri", 9, 60]),
    "a row pasted twice": (["hour", "N"], [9, 60], [9, 60]),
    "halves and their sum": (["period", "N"], ["9:00-9:30", 25], ["9:30-10:00", 35], ["9:00-10:00", 60]),
    "halves by their starts": (["time", "N"], ["9:00", 25], ["9:30", 35]),
    "a column for each half": (["9:00", "9:30"], [25, 35]),
    "and their total beside them": (["9:00-9:30", "9:30-10:00", "N"], [25, 35, 60]),
    "one am for both ends": (["Time slot", "N"], ["9-10 AM", 60]),
    "a period's name": (["period", "hour", "N"], ["Morning", 9, 60]),
    "dates with times": (["start", "end", "N"], [dt.datetime(2030, 1, 9, 9), dt.datetime(2030, 1, 9, 10), 60]),
}


@pytest.mark.parametrize("form", SIXTY_FROM_NINE_TO_TEN)
def test_the_same_people_in_any_form(read, rows, form):
    figures = read(rows(*SIXTY_FROM_NINE_TO_TEN[form]))
    assert (figures.people, figures.hours) == (pytest.approx(60), (9, 10))


def test_the_sheet_of_the_day_is_read_and_notes_are_passed_over(read, rows):
    sheets = {"About": [["From the gates"]], "Sat": rows(["hour", "N"], [9, 5]), "Mo-Fr": rows(["hour", "N"], [9, 60])}
    assert read(workbook(**sheets)).people == pytest.approx(60)


def test_merged_cells_hold_for_each_of_their_rows(read, rows):
    table = rows(["hour", "N"], [9, 20], [10, 40])
    merged = workbook(*table[:2], [None, *table[2][1:]], *table[3:], merged=["A2:A3"])
    assert read(merged).rows == read(table).rows
    assert read(merged).people == 60


def test_a_merged_number_is_refused(read, rows):
    table = rows(["hour", "N"], [9, 20], [10, None])
    column = "ABCDEFG"[len(table[0]) - 1]
    with pytest.raises(syncline.InputError, match=r"row 3: a number of \w+ is merged"):
        read(workbook(*table, merged=[f"{column}2:{column}3"]))


def test_hours_that_overlap_are_reported(read, rows):
    figures = read(rows(["period", "N"], ["9:00-10:30", 20], ["10:00-11:00", 40]))
    assert any(re.search(r"rows? 3\b.* overlap", warning) for warning in figures.warnings)


def test_a_column_is_used_or_named_and_a_setting_gives_its_meaning(read, rows):
    table = [["Survey"], *rows(["Stunde", "N"], [9, 60])]
    unread, named = read(table), read(table, config={"demand": {"columns": {"Stunde": "hour"}}})
    assert any("not read: Stunde" in warning for warning in unread.warnings)
    (reading,) = named.tables
    assert (reading["header_row"], reading["columns"]["hour"], reading["not_read"]) == (2, "Stunde", [])
    assert reading["daily_totals"] == {"any": 60 * (len(table) - 2)}
    assert named.hours == (9, 10)


def test_a_frame_is_a_table_and_its_people_ride_on_their_day(kind, score, rows):
    header, *body = rows(["day", "hour", "N"], ["Sunday", 9, 7], ["Mon-Fri", 9, 60])
    figures = score(**{"counts": None, kind: pd.DataFrame(body, columns=header)}, dates=DATE)
    people = figures["journeys"]["riders"] if figures["journeys"] else figures["passengers"]
    assert people == pytest.approx(120 if kind == "boardings" else 60, rel=0.001)
    assert "09:00-10:00" in figures["periods"]


def test_places_that_were_each_surveyed_on_a_date_of_their_own_keep_their_people(kind, read):
    who, row, amount = KINDS[kind]
    other = {"counts": ["W", *row[1:]], "od": ["N", "S"], "boardings": ["N"]}[kind]
    figures = read([["date", *who, amount], ["2030-01-08", *row, 60], ["2030-01-09", *other, 60]])
    assert figures.tables[0]["daily_totals"] == {"weekday": 120}
    assert any("only some of the dates" in warning for warning in figures.warnings)


def test_a_huge_line_is_refused_with_its_row(read, rows):
    with pytest.raises(syncline.InputError, match="row 2: is longer than the limit"):
        read(rows(["hour", "N"], [9, "6" * 5000]), config={"input": {"max_line_bytes": 1000}})


@pytest.mark.parametrize(
    "matrix",
    [
        "Riders from May to June\nentry,W,N,S\nW,x,0,60\nN,0,x,0\nS,0,0,x\n",
        "destination,W,N,S\norigin,,,\nW,0,0,60\nN,0,0,0\nS,0,0,0\n",
        "exit,W,N,S\nW,-,0,0\nN,0,-,0\nS,60,0,-\n",
    ],
)
def test_a_matrix_is_read_the_right_way_round(ingested, matrix):
    found = ingested(counts=None, od=matrix)
    assert found.sql("select origin, destination, trips from ingested.od_rows where trips > 0") == [("W", "S", 60)]


def test_two_rows_of_headings_and_a_walk_in_minutes_and_seconds(score):
    top = [[None, "From", None, "To"], ["Station", "Line", "Towards", "Line", "Towards", "Hour", "Riders", "Walk"]]
    book = workbook(*top, ["X", "Red", "Eastgate", "Blue", "Südbahnhof", 9, 60, "1:00"], merged=["B1:C1", "D1:E1"])
    assert score(counts=book)["cost"] == pytest.approx(COST_BEFORE)


@pytest.mark.parametrize(("text", "hours"), [("4-6 PM", (16, 18)), ("11-1 pm", (11, 13)), ("10 to 12 am", (22, 24))])
def test_one_pm_serves_both_ends(text, hours):
    assert parse_period(text) == (3600 * hours[0], 3600 * hours[1])


def test_score_says_how_it_read_a_table(cli, save):
    printed = cli("score", save(crossing()), "--counts", save(COUNTS, "mine.csv")).stdout
    assert "Read mine.csv: header in row 1" in printed


def test_station_codes_after_notes_beside_a_zone_and_without_their_zeros(score):
    codes = workbook(Notes=[["Our gates"]], Codes=[["code", "zone", "stop_id"], ["01", 2, "W"], ["02", 2, "S"]])
    figures = score(counts=None, od="origin,destination,trips\n1,2,60\n", stations=codes)
    assert figures["cost"] == score(counts=None, od="origin,destination,trips\nW,S,60\n")["cost"]


def test_a_workbook_of_1904_a_time_a_moment_short_and_a_formula_without_a_value(save):
    book = openpyxl.Workbook()
    book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    book.active.append([25 / 24, dt.datetime(2030, 1, 9, 9, 59, 59, 997_000)])
    book.active["A1"].number_format = "h:mm"
    book.save(path := save(b"", "book.xlsx"))
    assert read_sheets(path, Settings(), bool)[0].rows == [(1, ["25:00:00", "2030-01-09 10:00:00"])]
    book.active["C1"] = "=60+40"
    book.save(path)
    assert read_sheets(path, Settings(), bool)[0].rows[0][1][2] == "a formula without a value"


@pytest.mark.parametrize("time", [0, 9 / 24])
def test_a_date_that_lost_its_format_counts_from_its_workbooks_first_day(save, time):
    book = openpyxl.Workbook()
    book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    book.active.append([(dt.date(2030, 1, 9) - dt.date(1904, 1, 1)).days + time])
    book.save(path := save(b"", "book.xlsx"))
    (cell,) = read_sheets(path, Settings(), bool)[0].rows[0][1]
    assert read_date(split_stamp(cell)[0] or cell, None) == dt.date(2030, 1, 9)


NAMES = {
    "cp1252": ["Nørre Park", "São João", "Plaça Espanya", "Århus"],
    "cp1250": ["Łódź Fabryczna", "Náměstí Míru"],
    "cp1251": ["Площадь"],
    "cp1253": ["Σύνταγμα"],
    "cp1254": ["Şişli"],
    "cp1255": ["תחנה"],
    "cp1256": ["المحطة"],
    "cp1257": ["Ķīpsala"],
    "cp874": ["สยาม"],
    "cp932": ["東京"],
    "cp936": ["北京站"],
    "cp949": ["서울역"],
    "cp950": ["台北車站"],
    "cp850": ["Südbahnhof"],
    **dict.fromkeys(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"], ("Château", "東京", "West")),
}


@pytest.mark.parametrize(("encoding", "name"), [(encoding, name) for encoding in NAMES for name in NAMES[encoding]])
def test_one_name_is_enough_to_tell_the_encoding(save, encoding, name):
    path = save(f"station,boardings\n{name},5\n".encode(encoding))
    assert read_sheets(path, Settings(), name.__eq__)[0].rows == [(1, ["station", "boardings"]), (2, [name, "5"])]


def test_without_known_names_text_is_western_unless_a_setting_says_otherwise():
    assert decoded("stop\nNørre\n".encode("cp1252")) == "stop\nNørre\n"
    assert decoded("stop\nNørre\n".encode("cp1252"), "windows-1250") == "stop\nNřrre\n"


@given(st.text(st.characters(exclude_categories=["C"]), max_size=40), st.integers(1, 30))
def test_any_utf_8_table_reads_back(cell, rows):
    text = "stop,boardings\n" + f"{cell},5\n" * rows
    assert decoded(text.encode()) == text
