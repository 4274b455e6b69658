import datetime as dt

import pytest
from feeds import COST_BEFORE, COUNTS, HEADER, crossing, edited, workbook
from hypothesis import given
from hypothesis import strategies as st

import syncline
from syncline.settings.model import Settings
from syncline.sheets.amounts import Amounts
from syncline.sheets.reading import read_sheets

NAMED = (
    "Station,From line,From direction,To line,To direction,Start,End,Passengers,Walk (s)\nChâteau,"
    "Red,Eastgate,Blue,Südbahnhof,9:00,10:00,60,60\n"
)


SAVED = {
    "tabs": COUNTS.replace(",", "\t"),
    "semicolons and decimal commas": COUNTS.replace(",", ";").replace(";60;60", ";60,0;60,00"),
    "excel's hint": "sep=;\n" + COUNTS.replace(",", ";"),
    "utf-16": NAMED.replace(",", "\t").encode("utf-16"),
    "byte-order mark": COUNTS.encode("utf-8-sig"),
    "cp1252": NAMED.encode("cp1252"),
    "title, empty rows and total": "Transfers, March\n\n,,,\n"
    + COUNTS.replace("\n", "\n,,,,,,,,,\n")
    + "Total,,,,,,,,60,\n",
    "headers in any case": HEADER.upper().replace("_", " ").replace(",", " , ") + COUNTS.removeprefix(HEADER),
    "short times": COUNTS.replace("09:00:00,10:00:00", "9:00,10:00 AM"),
    "an hour": NAMED.replace("Start,End", "Hour").replace("9:00,10:00", "9"),
    "a period": NAMED.replace("Start,End", "Period").replace("9:00,10:00", "9:00 \u2013 10:00"),
    "names": NAMED,
    "floats for whole numbers": COUNTS.replace(",0,", ",0.0,").replace("60", "60.0"),
    "a stray byte": "Zählung März \u2013 ".encode() + b"\xff\n" + NAMED.encode(),
    "names, folded": NAMED.replace(
        "Château,Red,Eastgate,Blue,Südbahnhof", "CHATEAU,line red,eastgate,north to south,to sudbahnhof"
    ),
    "a station's id": COUNTS.replace("XA", "X").replace("XB", "X"),
    "xlsx": workbook(
        ["Transfers"],
        [],
        HEADER.strip().split(","),
        ["XA", "A", 0, "XB", "B", 0.0, dt.time(9), dt.timedelta(hours=10), 60.0, 60],
    ),
}


@pytest.mark.parametrize("form", SAVED)
def test_counts_as_people_save_them(score, form):
    assert score(counts=SAVED[form])["cost"] == pytest.approx(COST_BEFORE)


def test_the_code_page_is_the_one_in_which_the_feed_knows_the_names(score):
    feed = edited(crossing(), "stops.txt", lambda row: row["stop_id"][0] == "X" and {"stop_name": "Площадь"})
    counts = NAMED.replace("Château", "Площадь").replace("Südbahnhof", "0").encode("cp1251")
    assert score(feed, counts)["cost"] == pytest.approx(COST_BEFORE)


@pytest.mark.parametrize(
    ("cells", "delimiter", "number"),
    [
        (["1,234", "2,5"], ";", 1.234),
        (["1,234", "2.5"], ";", 1234),
        (["1.234"], ",", 1.234),
        (["1.234,5"], ";", 1234.5),
        (["1 234"], ";", 1234),
        (["1,234,567"], ",", 1234567),
        (["0,125"], ";", 0.125),
    ],
)
def test_numbers_that_the_file_itself_settles(cells, delimiter, number):
    assert Amounts(cells, delimiter, "")(cells[0], "passengers") == number


@pytest.mark.parametrize(
    "counts", [COUNTS.replace(",60,", ',"1,234",'), COUNTS.replace(",", ";").replace(";60;", ";1.234;")]
)
def test_an_ambiguous_number_is_never_guessed(score, counts):
    with pytest.raises(syncline.InputError, match=r"row 2: passengers '1.234' is ambiguous.*decimal_mark"):
        score(counts=counts)
    assert (
        score(counts=counts, config={"demand": {"decimal_mark": "." if '"' in counts else ","}})["passengers"] == 1234
    )


@given(st.integers(0, 10**9), st.sampled_from([(",", "."), (".", ","), (" ", ","), ("", ".")]))
def test_any_number_with_two_decimals_reads_back(cents, marks):
    cell = f"{cents / 100:,.2f}".translate({ord(","): marks[0], ord("."): marks[1]})
    assert Amounts([cell], ";", "")(cell, "passengers") == cents / 100


@given(st.binary(max_size=80) | st.text('a1,;\t"\n\r é', max_size=80).map(str.encode))
def test_no_file_crashes_the_reader(tmp_path, data):
    (path := tmp_path / "counts.csv").write_bytes(data)
    try:
        sheets = read_sheets(path, Settings(), bool)
    except syncline.InputError as error:
        assert str(path) in str(error)
    else:
        assert all(any(cells) for _, cells in sheets[0].rows)


def test_all_bad_rows_are_reported_at_once(score):
    good = NAMED.splitlines()[1]
    changes = [
        ("Château", "Chateua"),
        (",60,60", ",-5,60"),
        ("Red", "Rde"),
        ("Eastgate", "Eastgat"),
        ("10:00", "8:00"),
        (",60,60", ",many,60"),
        (",60,60", ",60,5,60"),
    ]
    with pytest.raises(syncline.InputError) as caught:
        score(counts=NAMED + "\n" + "".join(good.replace(*change) + "\n" for change in changes))
    causes = [
        "unknown stop 'Chateua'; nearest: 'Château'",
        "passengers '-5' is negative",
        "unknown line 'Rde'; nearest: 'Red'",
        "unknown direction 'Eastgat'",
        "the end 08:00:00 is not after the start 09:00:00",
        "passengers 'many' is not a number",
        "has 10 values where the header has 9",
    ]
    for row, cause in enumerate(causes, start=4):
        assert f".csv, row {row}: {cause}" in str(caught.value)


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ("", "is empty"),
        (HEADER, "no rows below"),
        (COUNTS.replace("passengers", "pasengers"), "no column passengers; nearest: 'pasengers'"),
        (COUNTS.replace(",60,", ",,"), "no row has a number"),
        (COUNTS.replace(",A,", ",Z,"), "row 2: unknown route 'Z'"),
    ],
)
def test_a_table_that_cannot_be_used(score, counts, message):
    with pytest.raises(syncline.InputError, match=message):
        score(counts=counts)


@pytest.mark.parametrize(
    ("counts", "connections"),
    [
        ("station,hour,passengers\nChâteau,9,80\n", 8),
        ("from_line,to_line,hour,passengers\nRed,Blue,9,80\n", 4),
        (HEADER + "XA,A,,XB,B,0,9:00,10:00,80,\n", 2),
    ],
)
def test_a_wider_count_is_split_equally(run, counts, connections):
    assert run(counts=counts).table("transfer_counts").passengers.tolist() == [80 / connections] * connections


def test_counts_that_cannot_be_served_are_shown(run):
    result = run(counts=COUNTS + "XA,A,0,XB,B,0,03:00:00,04:00:00,7,60\nXB,A,0,XB,B,0,09:00:00,10:00:00,2,60\n")
    assert (result.summary["unserved"], result.summary["before"]["passengers"]) == (9, 60)
    reasons = result.table("unserved_counts").set_index("file_row").reason.to_dict()
    assert reasons == {3: "no feeder run arrives in the window", 4: "the timetable has no such connection"}


def test_people_with_no_onward_run_are_stranded(score):
    figures = score(counts=HEADER + "XA,A,1,XB,B,1,12:00:00,13:00:00,5,60\n")
    assert (figures["stranded"], figures["mean_wait_s"]) == (5, 3600)
