"""A whole service change in Chromium, from the upload to the feed that is read back.

Red and Blue each run every 20 minutes on weekdays, from 06:00 to 12:00, with two buses. On Saturdays they run hourly.
"""

import datetime as dt

import gtfs_kit
import openpyxl
import pytest
from browsing import click, downloaded, find, fits, opened, serious_findings, settled, words, workbench
from feeds import add_trip, edited, empty, unzipped

pytestmark = pytest.mark.slow

RIDERS = "origin,destination,hour,trips\n" + "".join(
    f"{origin},{destination},{hour},{trips}\n"
    for origin, destination, trips in (("W", "E", 90), ("E", "W", 90), ("W", "S", 10), ("N", "S", 2), ("S", "N", 2))
    for hour in range(6, 12)
)
VIEWS = ("network", "line", "vehicles", "proposals", "budget", "riders", "drafts")


def bus_network():
    feed = edited(empty(), "routes.txt", lambda row: {"route_type": 3})
    feed["calendar.txt"] = (
        feed["calendar.txt"].replace("20901231", "20301231") + "sat,0,0,0,0,0,1,0,20300101,20301231\n"
    )
    for service, gap_min, buses in (("week", 20, 2), ("sat", 60, 1)):
        for route, stops, offset_min in (("A", "W XA E", 0), ("B", "N XB S", 4)):
            for number, minute in enumerate(range(360 + offset_min, 720, gap_min)):
                block = f"{service}-{route}{number % buses}"
                back = " ".join(reversed(stops.split()))
                for direction, way in enumerate((stops, back)):
                    start = 60 * (minute + 20 * direction)
                    add_trip(
                        feed, route, way, start, direction, service, block, f"{service}-{route}{direction}-{number}"
                    )
    feed["shapes.txt"] = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n" + "".join(
        f"{shape},{lat},{lon},{place}\n"
        for route, points in (("A", [(50, 7.98), (50, 8.02)]), ("B", [(50.02, 8), (49.98, 8)]))
        for shape, way in ((f"{route}0", points), (f"{route}1", points[::-1]))
        for place, (lat, lon) in enumerate(way)
    )
    return edited(feed, "trips.txt", lambda row: {"shape_id": row["route_id"] + row["direction_id"]})


def trips_on(path, date):
    """Each trip of a date, as another library reads it."""
    feed = gtfs_kit.read_feed(path, dist_units="km")
    starts = feed.stop_times.groupby("trip_id").departure_time.min().str[:5]
    trips = feed.get_trips(f"{date:%Y%m%d}")
    return trips.assign(start=trips.trip_id.map(starts), way=trips.route_id + trips.direction_id.astype(str))


def departures(path, date):
    return {way: sorted(own.start) for way, own in trips_on(path, date).groupby("way")}


def shown_departures(page, line):
    page.evaluate("line => { location.hash = `view=line&line=${line}&direction=both` }", line)
    settled(page)
    links = (page.locator(f"#trips-{direction} tbody tr:not(.cancelled) td:first-child a") for direction in (0, 1))
    return [each.all_inner_texts() for each in links]


def test_from_an_upload_through_a_headway_a_cancellation_and_a_budget_to_the_feed(browser, save, tmp_path):
    feed = save(bus_network(), "gtfs.zip")
    with (
        workbench(tmp_path, "--config", save("seconds = 3\n", "brief.toml")) as (address, _),
        opened(browser, address) as page,
    ):
        page.set_input_files("#file-feed", feed)
        settled(page).set_input_files("#file-od", save(RIDERS, "riders.csv"))
        click(settled(page), "#row-feed b")
        assert "gtfs.zip" in words(page, "#has-feed")
        assert serious_findings(page) == []
        page.fill("#open-date", "2030-01-09")
        click(page, "#do-open")

        click(page, "#all-lines a:has-text('Red')")
        assert words(page, "#periods-0 tbody").startswith("06:00\u201311:40 20 min 18 10 min 2 ")
        click(page, "#periods-0 button")
        for name, text in (("headway", "10"), ("period-from", "8"), ("period-until", "9"), ("first-departure", "8:00")):
            page.fill(f"#{name}", text)
        click(page, "#try-headway")
        assert "+0.5 service hours" in words(page, "#preview")
        assert page.locator("#diagram .proposed").count() == 3
        assert serious_findings(page) == []
        page.dblclick("#take-trial")
        assert words(settled(page), "#draft-bar").startswith("3 trips added")

        find(page, "Blue 10:24 Süd")
        click(page, "#cancel-trip")
        assert words(page, "#draft-bar").startswith("3 trips added, 1 trip cancelled")
        assert "+0.3 service hours" in words(page, "#effect")

        click(page, "#to-budget")
        page.fill("#budget-hours", "90%")
        click(page, "#do-budget")
        before = words(page, "#total-hours")
        assert before.startswith("12.3 of 10.8 service hours 1.5 over")
        click(page, "article .take")
        assert words(page, "#total-hours") != before

        click(page, "#to-drafts")
        page.fill("#starting", "2030-03-04")
        page.uncheck("#on-Friday")
        click(page, "#set-dates")
        page.fill("#draft-name", "Spring change")
        click(page, "#rename")
        effect = words(page, "#effect")
        page.reload()
        assert words(settled(page), "#effect") == effect
        assert "from 2030-03-04 to 2030-12-31, on Mondays to Thursdays" in words(page, "#dates-changed")

        shown = dict(
            zip(("A0", "A1", "B0", "B1"), shown_departures(page, "Red") + shown_departures(page, "Blue"), strict=True)
        )
        for width in (400, 1280):
            page.set_viewport_size({"width": width, "height": 800})
            for view in VIEWS:
                click(page, f"#to-{view}")
                assert fits(page)
                assert serious_findings(page) == []
                assert page.locator("footer").bounding_box()["height"] < 160
        written, book, report = (
            downloaded(page, f"#download-{kind}", tmp_path) for kind in ("feed", "workbook", "report")
        )
    assert [each.name for each in (written, book, report)] == [
        f"Spring-change.{end}" for end in ("zip", "xlsx", "html")
    ]

    monday = dt.date(2030, 3, 4)
    assert departures(written, monday) == shown
    assert {"08:10", "08:30", "08:50"} <= set(shown["A0"])
    assert "10:24" not in shown["B0"]
    for days in (-7, 4, 5):
        assert departures(written, monday + dt.timedelta(days)) == departures(feed, monday + dt.timedelta(days))
    trips = trips_on(written, monday)
    assert (trips.shape_id == trips.way).all()
    assert trips.block_id.notna().all()
    assert unzipped(written)["shapes.txt"] == unzipped(feed)["shapes.txt"]
    assert "Spring change" in str(
        [cell.value for sheet in openpyxl.load_workbook(book) for row in sheet for cell in row]
    )

    with opened(browser, report) as page:
        assert words(page, "#key-figures") in effect
        assert "every 10 min, not 20 min, from 08:00 to 09:00" in words(page, "#decision")
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 688, "height": 1000})  # The printed part of a sheet of A4.
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        box = page.locator("#decision").bounding_box()
        assert box["y"] + box["height"] < 1000
        assert "The first " not in " ".join(page.locator(".note").all_inner_texts())


def tab_to(page, selector):
    for _ in range(120):
        page.keyboard.press("Tab")
        if page.evaluate("selector => document.activeElement.matches(selector)", selector):
            return
    raise AssertionError(f"the keyboard does not reach {selector}")


def press(page, *keys):
    """Focus must never fall to the page, nor lie behind the bar."""
    for key in keys:
        page.keyboard.press(key)
        assert settled(page).evaluate(
            """() => {
                const [focused, bar] = [document.activeElement, document.querySelector("footer")];
                const isSeen = bar.contains(focused) || focused.getBoundingClientRect().top < bar.offsetTop;
                return focused !== document.body && isSeen;
            }"""
        )


def test_a_headway_and_a_cancellation_by_keyboard_alone(browser, save, tmp_path):
    feed = save(bus_network())
    arguments = feed, "--od", save(RIDERS), "--date", "2030-01-09"
    with workbench(tmp_path, *arguments) as (address, _), opened(browser, address, 400) as page:
        page.keyboard.type("/blue")
        press(page, "Enter")
        tab_to(page, "#periods-0 button")
        press(page, "Enter")
        for text in ("30", "9", "11", "9:04"):
            page.keyboard.type(text)
            page.keyboard.press("Tab")
        tab_to(page, "#try-headway")
        press(page, "Enter", "Enter")
        tab_to(page, "#diagram .trip")
        press(page, "ArrowDown", "Delete")
        assert "cancelled" in words(page, "#trip")
        assert words(page, "#trip h3").startswith("The 06:24")
        tab_to(page, "#show-copy")
        press(page, "Enter", "Tab", "2", "Enter", "Control+z")
        tab_to(page, "#to-drafts")
        press(page, "Enter")
        tab_to(page, "#download-feed")
        with page.expect_download() as download:
            page.keyboard.press("Enter")
        download.value.save_as(written := tmp_path / "new.zip")

        click(settled(page), "#date")
        page.fill("#shown-date", "2030-01-12")
        click(page, "#show-date")
        assert shown_departures(page, "Blue")[0] == [f"{hour:02}:04" for hour in range(6, 12)]
    early = ["06:04", "06:44", "07:04", "07:24", "07:44", "08:04", "08:24", "08:44"]
    late = ["09:04", "09:34", "10:04", "10:34", "11:04", "11:24", "11:44"]
    wednesday = dt.date(2030, 1, 9)
    assert departures(written, wednesday) == departures(feed, wednesday) | {"B0": early + late}
