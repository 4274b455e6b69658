"""A scheduler's work, in Chromium against a real server.

In the crossing, Red reaches Château at :05 and its riders reach Blue's platform at :06:51. Blue leaves at :09:30.
"""

import openpyxl
import pytest
from browsing import (
    HOSTILE,
    choose,
    click,
    column,
    downloaded,
    find,
    fits,
    opened,
    serious_findings,
    settled,
    words,
    workbench,
)
from feeds import COUNTS, crossing, edited, moved, rows, seconds, starts, unzipped

import syncline
from syncline.basics.rounding import roughly
from syncline.fixtures.town import write_town

pytestmark = pytest.mark.slow

RIDERS = "origin,destination,hour,trips\nW,S,9,600\n"
TRIP = "B0-0924"


def type_time(page, text):
    page.fill("#new-time", text)
    page.press("#new-time", "Enter")
    settled(page)


def changed_starts(before, after):
    old, new = starts(before), starts(after)
    return {trip: new[trip] - old[trip] for trip in old if new[trip] != old[trip]}


@pytest.fixture
def files(save):
    return save(crossing(), "gtfs.zip"), "--od", save(RIDERS, "riders.csv")


def test_from_a_bad_upload_to_a_feed_that_is_read_back(browser, save, tmp_path):
    feed = save(crossing(), "gtfs.zip")
    with workbench(tmp_path) as (address, _), opened(browser, address) as page:
        for kind, path in (("feed", save("not a zip", "notes.zip")), ("od", save(RIDERS + "W,S,9,many\n", "bad.csv"))):
            page.set_input_files(f"#file-{kind}", path)
            settled(page)
        click(page, "#do-open")
        assert words(page, "#error").startswith("notes.zip") and str(tmp_path) not in words(page, "#error")
        click(page, "#remove-feed")
        page.set_input_files("#file-feed", feed)
        click(settled(page), "#do-open")
        assert all(part in words(page, "#error") for part in ("bad.csv", "row 3", "many"))
        click(page, "#remove-od")
        page.set_input_files("#file-od", save(RIDERS, "riders.csv"))
        click(settled(page), "#do-open")

        find(page, "chateau")
        assert serious_findings(page) == []
        click(page, "#station-connections a")
        assert words(page, "h1") == "Red to Blue towards Südbahnhof"
        at = column(page, "arrivals", 1).index("09:25")
        assert [column(page, "arrivals", place)[at] for place in (3, 6, 7)] == ["1 min 51 s", "09:29:30", "2 min 39 s"]

        assert serious_findings(page) == []
        click(page, "#arrivals a:text('09:29:30')")
        type_time(page, "09:23")
        assert "layover 1 min at Nørre Park" in words(page, "#rules")
        assert "Made, with 1 min 39 s to spare" in words(page, "#hand")
        assert "Red arrives 09:25; leave from 09:26:51" in page.text_content("#feeder")
        click(page, "#mend")
        assert "No rule is broken" in words(page, "#effect")
        assert "less travel" in words(page, "#effect") and "most from Westend" in words(page, "#effect")
        page.go_back()
        assert column(settled(page), "arrivals", 7)[at] == "1 min 39 s was 2 min 39 s"

        click(page, "#to-drafts")
        assert changed_starts(feed, downloaded(page, "#download-feed", tmp_path)) == {
            TRIP: -60,
            "B1-0912": -60,
        }
        book = openpyxl.load_workbook(downloaded(page, "#download-workbook", tmp_path))
        assert TRIP in [cell.value for row in book.worksheets[0] for cell in row]
        report = downloaded(page, "#download-report", tmp_path)
    assert syncline.check(feed, tmp_path / "Draft-1.zip") == []
    with opened(browser, report) as page:
        assert words(page, "h1").startswith("Moving 2 trips saves")


def test_dragging_shows_the_broken_rule_and_what_must_follow(browser, files, tmp_path):
    with workbench(tmp_path, *files) as (address, _), opened(browser, address) as page:
        find(page, TRIP)
        # The trip runs for ten minutes, which gives the picture's scale. Its middle lies on its stop at Château.
        box = page.locator(".trip.selected .course").evaluate("each => each.getBoundingClientRect().toJSON()")
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + 0.4 * box["width"], y, steps=4)
        page.wait_for_selector("#preview:has-text('4 min later'):has-text('headway'):has-text('more travel')")
        page.mouse.up()
        assert "gap 14 min" in words(settled(page), "#rules")
        assert "headway" in page.locator("#diagram .rule").first.text_content()

        click(page, "#to-drafts")
        page.click("#download-feed")
        assert "breaks the operating rules" in words(page, "dialog")
        forced = downloaded(page, "#download-broken", tmp_path)
        assert changed_starts(files[0], forced) == {TRIP: 240}

        click(page, "#mend")
        assert "No rule is broken" in words(page, "#effect")
        mended = downloaded(page, "#download-feed", tmp_path)
    # A gap of ten minutes may change by a quarter, so each neighbour follows by two whole minutes.
    assert changed_starts(files[0], mended) == {"B0-0914": 120, TRIP: 240, "B0-0934": 120}


def test_keyboard_series_holds_locks_and_a_kill(browser, files, tmp_path):
    with workbench(tmp_path, *files) as (address, process), opened(browser, address) as page:
        find(page, TRIP)
        page.focus(".trip.selected")
        for key in ("ArrowRight", "ArrowRight", "Control+z", "Control+z", "Control+y"):
            page.keyboard.press(key)
        assert words(settled(page), "#trip h3") == "The 09:25 to Südbahnhof"
        click(page, "#show-hold")
        page.dblclick("#do-hold")
        settled(page)
        assert "1 min later; held 1 min at Château" in words(page, "#trip")
        assert column(page, "trip-calls", 3) == ["09:25", "09:30\u201309:31:30", "09:36"]
        click(page, "#lock")
        click(page, "#plus")
        assert "it is locked" in words(page, "#error")

        find(page, "A0-0820")
        choose(page, "#scope", "series")
        assert words(page, "#in-scope") == "5 trips"
        type_time(page, "\u22121")
        click(page, "#to-drafts")
        page.fill("#draft-name", HOSTILE)
        click(page, "#rename")
        click(page, "#undo")
        process.kill()
    with workbench(tmp_path, *files) as (address, _), opened(browser, address, view="drafts") as page:
        assert HOSTILE in words(page, "#identity")
        assert page.locator("#steps li").count() == 3
        click(page, "#redo")
        page.click("#download-feed")
        written = downloaded(page, "#download-broken", tmp_path)
    assert changed_starts(files[0], written) == {TRIP: 60} | {f"A0-{hour:02}20": -60 for hour in range(7, 12)}
    calls = [row for row in rows(unzipped(written)["stop_times.txt"].decode()) if row["trip_id"] == TRIP]
    assert seconds(calls[1]["departure_time"]) - seconds(calls[1]["arrival_time"]) == 90


def test_two_tabs_and_three_comparisons(browser, files, save, tmp_path):
    with workbench(tmp_path, *files) as (address, _), opened(browser, address) as page:
        with opened(browser, address) as other:
            for each in (page, other):
                find(each, TRIP)
            click(page, "#minus")
            click(other, "#plus")
            assert "another tab" in words(other, "#error")
            assert words(other, "#trip h3") == words(page, "#trip h3") == "The 09:23 to Südbahnhof"

        def compared(against):
            click(page, "#to-riders")
            choose(page, "#against", against)
            if against == "feed":
                page.select_option("#order", "earlier")
                page.set_input_files("#file-other", save(moved(crossing(), {TRIP: -60, "B1-0922": 60})))
            click(settled(page), "#do-compare")
            return words(page, "#in-short h2"), words(page, "#in-short")

        # One in six riders arrives a minute sooner, but those who miss the tighter connection lose ten.
        with syncline.Draft(files[0], od=files[2], config={"demand": {"bus_spread_s": 120}}) as draft:
            draft.move(TRIP, -1)
            saved = roughly(draft.compare()["journeys"]["clock_saved_s"])
        assert saved in compared("today")[0]
        assert "119 unchanged, 1 moved" in compared("feed")[1]
        click(page, "#to-drafts")
        click(page, "#new-draft")
        assert compared("1")[0] == f"The average journey takes {saved} longer"
        assert "Move the 09:24 of Blue" in words(page, "#side-0") and "Nobody gains" in words(page, "#side-1")
        click(page, "#swap")
        assert words(page, "#order-words").startswith("Before: Draft 2. After: Draft 1.")
        assert words(page, "#in-short h2") == f"The average journey takes {saved} less"
        assert serious_findings(page) == []


def test_with_counts_alone_a_draft_is_judged_by_the_cost_of_transfers(browser, save, tmp_path):
    with (
        workbench(tmp_path, save(crossing()), "--counts", save(COUNTS)) as (address, _),
        opened(browser, address) as page,
    ):
        find(page, TRIP)
        click(page, "#minus")
        # Ten of the sixty passengers wait two minutes in place of three.
        assert "10 min less waiting" in words(page, "#effect") and "2 min 50 s each, against 3 min" in words(
            page, "#effect"
        )
        click(page, "#to-riders")
        click(page, "#do-compare")
        assert words(page, "#in-short h2") == "Moving 1 trip saves 10 minutes of waiting a day"


def test_proposals_and_running_times_in_the_town_on_a_narrow_screen(browser, save, tmp_path):
    feed, arrivals = write_town(tmp_path / "town")
    endless = save("[search]\neffort = 10000\nmoves_per_run = 200000\n", "endless.toml")
    with (
        workbench(tmp_path, feed, "--arrivals", arrivals, "--config", endless) as (address, _),
        opened(browser, address, 400) as page,
    ):
        assert "early" in words(page, "#lateness") and fits(page)
        click(page, "#next-connection")
        assert fits(page)
        click(page, "#arrivals tr:has-text('Just missed') button, #arrivals tr:has-text('Too tight') button")
        assert words(page, "article h3").startswith("Way 1") and fits(page)
        assert serious_findings(page) == []
        click(page, "a:text('In the diagram')")
        assert page.locator("#diagram .proposed").count() > 0 and fits(page)
        click(page, ".take")
        assert page.locator("#diagram .proposed").count() == 0 < page.locator("#diagram .changed").count()
        click(page, "#undo")

        click(page, "#to-proposals")
        page.click("#propose")
        page.wait_for_selector("#task:has-text('s left')")
        click(page, "#cancel")
        assert "Cancelled" in words(page, "#error")

        click(page, "#to-running-times")
        click(page, "#retime")
        assert column(page, "on-time", 2) == column(page, "on-time", 3) != column(page, "on-time", 4)
        assert fits(page)
        assert serious_findings(page) == []
        click(page, "#new-times a")
        assert page.locator("#diagram .proposed").count() > 0
        click(page, ".take")
        click(page, "#to-drafts")
        assert fits(page)
        written = downloaded(page, "#download-feed", tmp_path)
    syncline.retime(feed, tmp_path / "retimed.zip", arrivals=arrivals, only=[1])
    assert unzipped(written) == unzipped(tmp_path / "retimed.zip")


def test_names_stay_text_and_proposals_keep_to_the_line(browser, save, tmp_path):
    feed = edited(crossing(), "stops.txt", lambda row: {"stop_name": f"{HOSTILE}{row['stop_id'][0]}"})
    feed = edited(feed, "routes.txt", lambda row: {"route_short_name": f"<i>{row['route_id']}"})
    feed = moved(feed, {TRIP: 120})
    riders = save(RIDERS.replace("600", "6000"))
    with workbench(tmp_path, save(feed), "--od", riders) as (address, _), opened(browser, address) as page:
        find(page, "<i>B")
        assert words(page, "h1") == "Line <i>B North to South" and HOSTILE in page.text_content("#diagram")
        click(page, "#propose-line")
        click(page, "article .quiet")
        assert set(page.locator("article table .badge").all_inner_texts()) == {"<i>B"} and HOSTILE in words(
            page, "article"
        )
        click(page, ".take")
        assert "less travel" in words(page, "#effect")
        assert page.locator("i, td a b").count() == 0


def test_a_stretch_of_the_day_a_finger_and_the_map(browser, files, tmp_path):
    with workbench(tmp_path, *files) as (address, _), opened(browser, address) as page:
        page.hover("#all-lines tr:has-text('Blue')")
        assert set(page.locator("#map .lit").all_text_contents()) == {"Line Blue"}
        whole = page.locator("#map .track").first.get_attribute("d")
        page.press("#map", "+")
        assert page.locator("#map .track").first.get_attribute("d") != whole
        click(page, "#map-whole")
        assert page.locator("#map .track").first.get_attribute("d") == whole

        find(page, TRIP)
        choose(page, "#scope", "stretch")
        page.fill("#since", "10")
        page.press("#since", "Tab")
        settled(page).fill("#until", "10:30")
        click(page, "#plus")
        moved_by_a_minute = page.locator("#trips-0 tr.changed a").all_inner_texts()
        assert moved_by_a_minute == ["10:05", "10:15", "10:25"]
        find(page, "10:15")
        assert words(page, "#trip h3") == "The 10:15 to Südbahnhof"
        choose(page, "#scope", "line")
        choose(page, "#line", "Red")
        click(page, "#trips-0 a:text('10:20')")
        assert words(page, "#in-scope") == "1 trip"

        box = page.locator(".trip.selected .course").evaluate("each => each.getBoundingClientRect().toJSON()")
        finger = page.context.new_cdp_session(page)
        finger.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
        for kind, share in (("touchStart", 0.5), ("touchMove", 0.9), ("touchMove", 1.1), ("touchMove", 0.7)):
            point = {"x": box["x"] + share * box["width"], "y": box["y"] + box["height"] / 2}
            finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
        finger.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        assert words(settled(page), "#trip h3") == "The 10:22 to Eastgate"
