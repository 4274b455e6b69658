"""Small feeds for tests. A feed is a dict of file names and their text.

In `crossing`, lines A (W-X-E) and B (N-X-S) run every ten minutes and meet at X, where they stand for 30 s.
"""

import csv
import io
import random
import zipfile
from pathlib import Path

import openpyxl

import syncline.fixtures

BEIJING = Path(syncline.fixtures.__file__).parent / "beijing"
DATE = "2030-01-09"  # A Wednesday.
HEADER = (
    "from_stop_id,from_route_id,from_direction_id,to_stop_id,to_route_id,to_direction_id,start_time,"
    "end_time,passengers,walk_seconds\n"
)
COUNTS = HEADER + "XA,A,0,XB,B,0,09:00:00,10:00:00,60,60\n"
ALL_PAIRS = "origin,destination,hour,trips\n" + "".join(
    f"{a},{b},{hour},{10 + hour}\n" for a in "WENS" for b in "WENS" if a != b for hour in range(7, 12)
)

# A reaches X at :05 and its passengers reach B's platform at :06. B comes at :09. Equation 4, in minutes:
SLOPE = 2.7 * (1 + 0.67 / (10 - 0.5 - 0.67))
COST_BEFORE = 60 * SLOPE * (3 - 0.67)
COST_AT_BEST = 60 * SLOPE * (1 - 0.67)


def clock(seconds):
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def seconds(text):
    hours, minutes, rest = map(int, text.split(":"))
    return 3600 * hours + 60 * minutes + rest


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def as_text(table):
    text = io.StringIO()
    writer = csv.DictWriter(text, list({name: None for row in table for name in row}), lineterminator="\n")
    writer.writeheader()
    writer.writerows(table)
    return text.getvalue()


def edited(feed, name, change):
    """`change` gives the cells to replace in a row, or None."""
    return {**feed, name: as_text([{**row, **(change(row) or {})} for row in rows(feed[name])])}


def empty():
    return {
        "agency.txt": "agency_name,agency_url,agency_timezone\nExample,https://example.org,UTC\n",
        "stops.txt": (
            "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station\n"
            "W,Westend,50.0,7.98,0,\nE,Eastgate,50.0,8.02,0,\nN,Nørre Park,50.02,8.0,0,\nS,Südbahnhof,49.98,8.0,0,\n"
            "X,Château,50.0,8.0,1,\nXA,Château,50.0,8.0,0,X\nXB,Château,50.001,8.0,0,X\n"
        ),
        "routes.txt": (
            "route_id,route_short_name,route_long_name,route_type\nA,Red,West to East,1\nB,Blue,North to South,1\n"
        ),
        "calendar.txt": (
            "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
            "week,1,1,1,1,1,0,0,20300101,20901231\n"
        ),
        "trips.txt": "route_id,service_id,trip_id,direction_id,block_id\n",
        "stop_times.txt": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n",
    }


def trip_id(route, direction, start):
    return f"{route}{direction}-{clock(start)[:5].replace(':', '')}"


def add_trip(feed, route, stops, start, direction=0, service="week", block="", trip=None):
    """Five minutes from stop to stop. Returns the trip's id."""
    start = seconds(start) if isinstance(start, str) else start
    trip = trip or trip_id(route, direction, start)
    feed["trips.txt"] += f"{route},{service},{trip},{direction},{block}\n"
    for place, stop in enumerate(stops.split()):
        arrival, dwell = start + 300 * place, 30 * (0 < place < len(stops.split()) - 1)
        feed["stop_times.txt"] += f"{trip},{clock(arrival)},{clock(arrival + dwell)},{stop},{place + 1}\n"
    return trip


def crossing(first="07:00:00", last="12:00:00", service="week", feed=None, prefix=""):
    feed = feed or empty()
    for start in range(seconds(first), seconds(last), 600):
        for route, stops, direction, offset in (
            ("A", "W XA E", 0, 0),
            ("A", "E XA W", 1, 480),
            ("B", "N XB S", 0, 240),
            ("B", "S XB N", 1, 120),
        ):
            trip = prefix + trip_id(route, direction, start + offset)
            add_trip(feed, route, stops, start + offset, direction, service, trip=trip)
    return feed


def untidy():
    """The crossing as buses, with what real feeds have and the crossing lacks.

    Its trips have shapes and blocks: three buses work Red, and four Blue. At weekends the trips of 09:00 to 11:00 run,
    with `we` before their ids. On all days, Green leaves Farm for X and Eastgate every 20 minutes from 08:03 to 10:43,
    as the frequency-based trip `C0`.
    """
    feed = crossing("09:00:00", "11:00:00", service="weekend", feed=crossing(), prefix="we")
    feed["stops.txt"] += "F,Farm,49.98,7.98,0,\n"
    feed["routes.txt"] = feed["routes.txt"].replace(",1\n", ",3\n") + "C,Green,Farm to East,3\n"
    feed["calendar.txt"] += "weekend,0,0,0,0,0,1,1,20300101,20901231\ndaily,1,1,1,1,1,1,1,20300101,20901231\n"
    add_trip(feed, "C", "F XB E", "08:03:00", service="daily", trip="C0")
    feed["frequencies.txt"] = "trip_id,start_time,end_time,headway_secs,exact_times\nC0,08:03:00,11:00:00,1200,1\n"

    stops = {stop["stop_id"]: stop for stop in rows(feed["stops.txt"])}
    feed["shapes.txt"] = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n"
    for shape, way in {"A0": "W XA E", "A1": "E XA W", "B0": "N XB S", "B1": "S XB N", "C0": "F XB E"}.items():
        for number, stop in enumerate(way.split()):
            feed["shapes.txt"] += f"{shape},{stops[stop]['stop_lat']},{stops[stop]['stop_lon']},{number}\n"

    def shape_and_block(trip):
        route = trip["route_id"]
        cells = {"shape_id": route + trip["direction_id"]}
        if route != "C":
            start_min = 60 * int(trip["trip_id"][-4:-2]) + int(trip["trip_id"][-2:])
            set_out_min = start_min - 18 * int(trip["direction_id"])  # A bus comes back 18 minutes after it set out.
            buses = {"A": 3, "B": 4}[route]
            cells["block_id"] = f"{trip['service_id']}-{route}{set_out_min // 10 % buses}"
        return cells

    return edited(feed, "trips.txt", shape_and_block)


def untidy_arrivals():
    """Four Wednesdays of `untidy`, on which Red loses about 90 s from stop to stop, and Blue about 20 s."""
    chance = random.Random(0)
    calls = [call for call in rows(untidy()["stop_times.txt"]) if call["trip_id"][0] in "AB"]
    text = "date,trip_id,stop_sequence,delay\n"
    for day in (9, 16, 23, 30):
        for call in calls:
            lost_s = {"A": 90, "B": 20}[call["trip_id"][0]] * (int(call["stop_sequence"]) - 1)
            text += f"2030-01-{day:02},{call['trip_id']},{call['stop_sequence']},{lost_s + chance.randrange(20)}\n"
    return text


def moved(feed, shifts):
    def change(row):
        shift = shifts.get(row["trip_id"], 0)
        return {name: clock(seconds(row[name]) + shift) for name in ("arrival_time", "departure_time") if row[name]}

    return edited(feed, "stop_times.txt", change)


def zipped(feed):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in feed.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def unzipped(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def starts(path):
    """Each trip's first departure in a tidy zip."""
    table = rows(unzipped(path)["stop_times.txt"].decode())
    return {row["trip_id"]: seconds(row["departure_time"]) for row in table if row["stop_sequence"] == "1"}


def sparse(*trips, files=None):
    """The given trips, between a first and a last train that are too far off to matter."""
    feed = {**empty(), **(files or {})}
    for route, stops in {trip[:2] for trip in trips}:
        for start in ("03:00:00", "20:00:00"):
            add_trip(feed, route, stops, start, trip=f"{route}{stops}{start}")
    for name, (route, stops, start, *block) in zip("abc", trips, strict=False):
        add_trip(feed, route, stops, start, block="".join(block), trip=name)
    return feed


def standing(feed, **calls):
    """Gives new times to calls, which are named by trip and stop."""

    def change(row):
        times = calls.get(f"{row['trip_id']}_{row['stop_id']}")
        return times and dict(zip(("arrival_time", "departure_time"), times.split("-"), strict=True))

    return edited(feed, "stop_times.txt", change)


def workbook(*rows, merged=(), **sheets):
    """One sheet of these rows, or several by their names."""
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, own in (sheets or {"Sheet": rows}).items():
        page = book.create_sheet(title)
        for row in own:
            page.append(row)
        for cells in merged:
            page.merge_cells(cells)
    book.save(data)
    return data.getvalue()
