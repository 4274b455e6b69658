"""The report in headless Chromium."""

import shutil
from contextlib import contextmanager

import pytest
from feeds import BEIJING, crossing, edited, moved, rows

import syncline

CHARTS = ("map", "waits", "hours", "timeline", "diagram", "progress")
HOSTILE = "</script><b>"


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=["--disable-quic", "--disable-background-networking"]
        )


@contextmanager
def opened(browser, path, width=1280, ready="body[data-drawn]"):
    """Fails on any request but the page's own, and on any error."""
    trouble = []
    with browser.new_context(viewport={"width": width, "height": 800}, offline=True) as context:
        page = context.new_page()
        page.on("request", lambda request: request.url != path.as_uri() and trouble.append(request.url))
        page.on("console", lambda message: message.type in ("error", "warning") and trouble.append(message.text))
        page.on("pageerror", trouble.append)
        page.goto(path.as_uri())
        page.wait_for_selector(ready)
        yield page
    assert trouble == []


@pytest.fixture(scope="module")
def beijing(tmp_path_factory):
    out = tmp_path_factory.mktemp("report") / "beijing.zip"
    result = syncline.run(BEIJING / "feed", out, counts=BEIJING / "modelled_counts.csv")
    result.database.simulate(replays=5)
    return result, result.database.report()


def number(page, selector):
    return float(page.inner_text(selector).replace(",", ""))


def column(page, place, table="changes"):
    return page.locator(f"#{table} tbody td:nth-child({place})").all_inner_texts()


def traces(page, chart):
    return page.evaluate("id => document.getElementById(id).data", chart)


def test_the_figures_are_the_databases(browser, beijing):
    result, path = beijing
    costs = dict(list(result.table("transfer_costs").groupby("timetable")))
    with opened(browser, path) as page:
        for index, (when, batches) in enumerate(sorted(costs.items(), reverse=True)):
            expected = {
                "cost": batches.cost.sum(),
                "expected-cost": batches.expected_cost.sum(),
                "tight": batches.query("wait_s <= 40").passengers.sum(),
                "just-missed": batches.query("missed_by_s <= 60").passengers.sum(),
            }
            assert {name: number(page, f"#{name} [data-{when}]") for name in expected} == pytest.approx(
                expected, abs=0.5
            )
            assert sum(traces(page, "waits")[index]["y"]) == pytest.approx(batches.passengers.sum(), abs=1)
        waited = {when: (batches.passengers * batches.wait_s).sum() / 60 for when, batches in costs.items()}
        assert number(page, "#minutes-saved") == pytest.approx(waited["before"] - waited["after"], abs=0.5)
        assert number(page, "#runs-moved") == len(result.table("shifts"))
        assert (
            dict(zip(column(page, 1), map(int, column(page, 2)), strict=True))
            == (-result.table("cost_by_station").set_index("station").cost_change).round().to_dict()
        )
        assert column(page, 3, "lines") == [f"{minutes}:00" for minutes in (4, 4, 5, 5, 6, 6, 7, 7)]
        assert f"{result.table('simulations').after.max():,.0f}" in page.inner_text("#simulation")
        assert all(warning in page.inner_text("aside") for warning in result.summary["warnings"])


@pytest.mark.parametrize("width", [1280, 360])
def test_it_opens_with_every_chart_drawn_and_fits_the_window(browser, beijing, width):
    with opened(browser, beijing[1], width) as page:
        assert [chart for chart in CHARTS if not page.locator(f"#{chart} .trace path").count()] == []
        assert (page.input_value("#station"), page.input_value("#line")) == ("Fuxingmen", "2")
        assert page.evaluate("document.documentElement.scrollWidth") == width


def test_the_controls_work_by_keyboard(browser, beijing):
    result, path = beijing
    with opened(browser, path) as page:
        page.focus("#level")
        page.keyboard.press("ArrowDown")  # By connection.
        page.keyboard.press("Tab")
        page.keyboard.press("End")  # Losers.
        losers = result.table("cost_by_connection").query("cost_change > 0.05").cost_change
        assert column(page, 4)[0] == f"-{losers.max():.0f}"
        assert f"of {len(losers)}." in page.inner_text("#tally")
        page.keyboard.press("Tab")
        page.keyboard.type("dongzhi")
        assert set(column(page, 1)) == {"Dongzhimen"}

        page.fill("#filter", "")
        page.select_option("#who", "all")
        page.press("#more", "Enter")
        page.press("#changes th:first-child button", "Enter")
        assert (len(names := column(page, 1)), names) == (48, sorted(names))
        page.keyboard.press("Enter")
        assert column(page, 1)[0] == "Yonghegong"

        page.select_option("#station", "Lishuiqiao")
        assert "13 to Xizhimen" in page.text_content("#timeline")
        page.select_option("#line", "13")
        before, after = (trace["x"][0] for trace in traces(page, "diagram"))
        assert (
            after - before
            == result.table("shifts").query("line == '13' and departure_before_s == @before + 40").shift_s.iloc[0]
        )


def test_names_stay_text(browser, run, tmp_path):
    feed = edited(
        crossing(),
        "stops.txt",
        lambda row: {"stop_name": HOSTILE if row["stop_id"][0] == "X" else f"<a href='x'>{row['stop_id']}"},
    )
    feed = edited(feed, "routes.txt", lambda row: {"route_short_name": f"<i>{row['route_id']}", "route_color": '"><b>'})
    feed["stop_times.txt"] += "<b>trip,09:00:00,09:00:00,W,1\n"
    run(feed, report=(path := tmp_path / "report.html"))
    with opened(browser, path) as page:
        assert column(page, 1) == [HOSTILE]
        for place in ("#station", "#map", "#diagram"):
            assert HOSTILE in page.text_content(place)
        assert "<i>A to <a href='x'>E" in page.text_content("#timeline")
        assert "'<b>trip'" in page.inner_text("aside")
        assert page.locator("a, i, td b, svg [style*=bold]").count() == 0


def test_several_dates_and_nothing_to_show(browser, run, tmp_path):
    run(dates=["2030-01-09", "2030-01-10"], report=(path := tmp_path / "report.html"))
    with opened(browser, path) as page:
        page.select_option("#date", "2030-01-10")
        assert column(page, 4) == ["60"]
    feed = crossing()
    feed["stops.txt"] = feed["stops.txt"].replace("XB,Château,50.001,8.0,0,X", "XB,Far,,,0,")
    run(feed, counts=None, report=path)
    with opened(browser, path) as page:
        assert page.inner_text("h1") == "The timetable stays as it is"


@pytest.fixture(scope="module")
def riders(tmp_path_factory):
    folder = tmp_path_factory.mktemp("riders")
    result = syncline.run(
        BEIJING / "feed", folder / "out.zip", move="trips", max_moved="20%", report=folder / "out.html"
    )
    return result, folder / "out.html"


@pytest.mark.parametrize("width", [1280, 360])
def test_with_journeys_it_leads_with_riders(browser, riders, width):
    result, path = riders
    with opened(browser, path, width) as page:
        assert number(page, "#seconds-saved") == pytest.approx(result.summary["journeys"]["clock_saved_s"], abs=0.05)
        assert "modelled rider" in page.inner_text("h1") and "minutes" not in page.inner_text("h1")
        assert len(traces(page, "origins")[-1]["x"]) == len(result.table("journey_cost_by_origin"))
        page.locator("#journeys summary").first.press("Enter")
        assert page.locator("#journeys li").first.is_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_proposals_are_ticked_by_keyboard_and_their_command_works(browser, riders, cli, monkeypatch):
    result, path = riders
    table = result.table("proposals").set_index("proposal")
    with opened(browser, path) as page:
        page.locator("#proposals input").first.focus()
        for key in ("Space", "Tab", "Enter", "Tab", "Tab", "Tab", "Space"):
            page.keyboard.press(key)
        assert page.locator("#proposals tbody").first.locator("tr:visible").count() == table.runs[1]
        assert page.inner_text("#total").startswith(f"2 ticked: {table.runs[[1, 3]].sum()} trips move")
        assert traces(page, "curve")[1]["y"] == pytest.approx([table.saved_s[[1, 3]].sum()], abs=0.01)
        command = page.inner_text("#command").split()
    monkeypatch.chdir(path.parent)
    assert f"{table.runs[[1, 3]].sum()} trips move" in cli(*command[1:]).stdout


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
        with opened(browser, tmp_path / f"{name}.html", width, ready="h1") as page:
            assert HOSTILE in page.inner_text("main") and page.locator("td b").count() == 0
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            if name == "times":
                assert set(column(page, 4, "picture-1")) == {"+1.0"}
