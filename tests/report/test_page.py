"""The report in headless Chromium."""

import re

import pytest
from browsing import HOSTILE, choose, click, column, figure, fits, opened, serious_findings, settled, words
from feeds import BEIJING, add_trip, crossing, edited, moved, rows

import syncline
from syncline.basics.rounding import roughly
from syncline.basics.words import busiest_hour
from syncline.report.wording import in_page_words

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def beijing(tmp_path_factory):
    out = tmp_path_factory.mktemp("report") / "beijing.zip"
    result = syncline.run(BEIJING / "feed", out, counts=BEIJING / "modelled_counts.csv")
    result.database.simulate(replays=5)
    return result, result.database.report()


@pytest.fixture(scope="module")
def riders(tmp_path_factory):
    folder = tmp_path_factory.mktemp("riders")
    result = syncline.run(
        BEIJING / "feed", folder / "out.zip", move="trips", max_moved="20%", report=folder / "out.html"
    )
    return result, folder / "out.html"


def test_the_figures_are_the_databases(browser, beijing):
    result, path = beijing
    costs = dict(list(result.table("transfer_costs").groupby("timetable")))
    with opened(browser, path) as page:
        for when, batches in costs.items():
            expected = {
                "cost": batches.cost.sum(),
                "expected-cost": batches.expected_cost.sum(),
                "tight": batches.query("wait_s <= 40").passengers.sum(),
                "just-missed": batches.query("missed_by_s <= 60").passengers.sum(),
            }
            shown = {name: figure(words(page, f"#{name} [data-{when}]")) for name in expected}
            assert shown == pytest.approx(expected, abs=0.5)
        waited = {when: (batches.passengers * batches.wait_s).sum() / 60 for when, batches in costs.items()}
        saved = f"{waited['before'] - waited['after']:,.0f}"
        assert (
            words(page, "h1") == f"Moving {len(result.table('shifts')):,} trips saves {saved} minutes of waiting a day"
        )
        assert all(in_page_words(warning) in words(page, "#in-short") for warning in result.summary["warnings"])
        click(page, "#to-transfers")
        assert "only waits at transfers" in words(page, "main")
        assert (
            dict(zip(column(page, "changes", 1), map(figure, column(page, "changes", 2)), strict=True))
            == (-result.table("cost_by_station").set_index("station").cost_change).round().to_dict()
        )
        assert column(page, "line-parameters", 2) == [f"{minutes} min" for minutes in (4, 4, 5, 5, 6, 6, 7, 7)]
        assert f"{result.table('simulations').after.max():,.0f}" in words(page, "#simulation")


@pytest.mark.parametrize("width", [1280, 360])
def test_every_view_fits_the_window_and_shows_whole_hours(browser, riders, width):
    result, path = riders
    with opened(browser, path, width) as page:
        assert f"modelled rider {roughly(result.summary['journeys']['clock_saved_with_a_way_s'])}" in words(page, "h1")
        for view in ("result", "proposals", "network", "vehicles", "transfers", "line"):
            click(page, f"#to-{view}")
            assert fits(page) and page.locator("main svg path, main svg rect").count() > 3
            assert serious_findings(page) == []
        choose(page, "#hour", "11")
        assert {"11:00", "12:00"} <= set(page.locator("#diagram text").all_text_contents())


def test_the_tables_sort_and_filter_by_keyboard(browser, beijing):
    with opened(browser, beijing[1], view="transfers") as page:
        page.press("#level", "ArrowDown")
        settled(page).press("#all-changes", "Enter")
        settled(page).press("#sort-changes-1", "Enter")
        assert (len(names := column(settled(page), "changes", 1)), names[0][:11]) == (56, "Chongwenmen")
        page.keyboard.press("Enter")
        assert column(settled(page), "changes", 1)[0].startswith("Yonghegong")
        page.fill("#filter", "lishui")
        page.keyboard.press("Enter")
        assert {name.split(":")[0] for name in column(settled(page), "changes", 1)} == {"Lishuiqiao"}


def test_ticks_follow_back_and_a_reload_and_their_command_works(browser, riders, cli, monkeypatch):
    result, path = riders
    table = result.table("proposals").set_index("proposal")
    with opened(browser, path, view="proposals") as page:
        for number in (1, 3, 2):
            page.press(f"#tick-{number}", "Space")
            settled(page)
        page.go_back()
        settled(page).reload()
        assert [settled(page).is_checked(f"#tick-{number}") for number in (1, 2, 3)] == [True, False, True]
        assert words(page, "#total").startswith(f"2 ticked: {table.runs[[1, 3]].sum()} trips")
        click(page, "#copy")
        command = page.evaluate("navigator.clipboard.readText()")
        click(page, "#open-1")
        assert page.locator("#trips-of-1 tbody tr").count() == table.runs[1]
        click(page, "#proposal-1 a:text('In the diagram')")
        assert page.locator("#diagram .changed.selected").count() == 1
    monkeypatch.chdir(path.parent)
    assert f"{table.runs[[1, 3]].sum()} trips move" in cli(*command.split()[1:]).stdout


def test_a_choice_that_export_would_refuse_gets_no_command(browser, riders, tmp_path):
    harmful = tmp_path / "harmful.html"
    harmful.write_text(riders[1].read_text(encoding="utf-8").replace('"1,2":""', '"1,2":"the cost rises"'), "utf-8")
    with opened(browser, harmful, view="proposals&ticks=1,2") as page:
        assert "the cost rises" in words(page, "#verdict") and page.locator("#command").count() == 0
        click(page, "#nearest")
        assert page.locator("#command").is_visible()


def test_each_example_journey_differs_by_what_its_heading_says(browser, riders):
    with opened(browser, riders[1]) as page:
        examples = page.locator(".journey").all()
        assert examples
        for example in examples:
            before, after = (each.text_content() for each in example.locator("ol").all())
            assert before != after and re.search(r"arrives .* (sooner|later)", example.locator("summary").inner_text())


def test_a_gain_from_one_hour_is_named():
    assert (
        busiest_hour({"08:00": 90, "09:00": 10, "10:00": -20})
        == "90% of the gain comes from one hour, the one from 08:00."
    )
    assert busiest_hour({"08:00": 40, "09:00": 35, "10:00": 25}) == busiest_hour({"08:00": 5, "09:00": -9}) == ""


def test_a_hold_a_branch_and_an_early_trip_are_all_shown(browser, save, tmp_path):
    add_trip(feed := crossing(), "A", "W XA N", "03:10:00")
    with syncline.Draft(save(feed), od=save("origin,destination,hour,trips\nW,S,9,60\n")) as draft:
        draft.hold("B0-0924", "XB", 1)
        draft.export(tmp_path / "out.zip", report=(path := tmp_path / "report.html"))
    with opened(browser, path, view="proposals&open=1") as page:
        cells = [column(page, "trips-of-1", place)[0] for place in (2, 3, 4)]
        assert cells == ["09:24\u201309:34", "09:24\u201309:35", "held 1 min at Château"]
        page.fill("#search", "west to east")
        click(page, "#found a")
        choose(page, "#hour", "3")
        choose(page, "#length", "2")
        assert page.locator("#diagram .trip").count() == 1
        assert all(name in page.text_content("#diagram") for name in ("Eastgate", "Nørre Park"))


def test_names_stay_text(browser, run, tmp_path):
    feed = edited(
        crossing(),
        "stops.txt",
        lambda row: {"stop_name": HOSTILE if row["stop_id"][0] == "X" else f"<q href='x'>{row['stop_id']}"},
    )
    feed = edited(feed, "routes.txt", lambda row: {"route_short_name": f"<i>{row['route_id']}", "route_color": '"><b>'})
    feed["stop_times.txt"] += "<b>trip,09:00:00,09:00:00,W,1\n"
    run(feed, report=(path := tmp_path / "report.html"))
    with opened(browser, path) as page:
        assert "'<b>trip'" in words(page, "#in-short")
        for view in ("transfers", "line", "network", "proposals"):
            click(page, f"#to-{view}")
            assert HOSTILE in page.text_content("main") and page.locator("q, i, td a b").count() == 0


def test_several_dates_and_nothing_to_show(browser, run, tmp_path):
    run(dates=["2030-01-09", "2030-01-10"], report=(path := tmp_path / "report.html"))
    with opened(browser, path, view="transfers") as page:
        choose(page, "#date", "1")
        assert column(page, "changes", 3) == ["60"]
    feed = crossing()
    feed["stops.txt"] = feed["stops.txt"].replace("XB,Château,50.001,8.0,0,X", "XB,Far,,,0,")
    run(feed, counts=None, report=path)
    with opened(browser, path) as page:
        assert words(page, "h1") == "The timetable stays as it is"
        for view in ("network", "line", "transfers"):
            click(page, f"#to-{view}")


@pytest.mark.parametrize("width", [1280, 360])
def test_the_pages_of_a_comparison_and_of_running_times(browser, save, tmp_path, width):
    feed = edited(crossing(), "stops.txt", lambda row: {"stop_name": HOSTILE} if row["stop_id"][0] == "X" else None)
    calls = rows(feed["stop_times.txt"])
    late = "".join(
        f"2030-01-{day},{each['trip_id']},{each['stop_id']},{60 * int(each['stop_sequence'])}\n"
        for day in (14, 15)
        for each in calls
    )
    syncline.retime(save(feed), arrivals=save("date,trip_id,stop_id,delay\n" + late), report=tmp_path / "times.html")
    syncline.compare(save(feed), save(moved(feed, {"B0-0924": -240})), report=tmp_path / "compared.html")
    for name in ("times", "compared"):
        with opened(browser, tmp_path / f"{name}.html", width) as page:
            assert HOSTILE in words(page, "main") and fits(page)
            assert serious_findings(page) == []
            if name == "times":
                assert set(column(page, "by-band", 3)) == {"+1.0"}
