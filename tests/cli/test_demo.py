"""The demonstration tells the truth, and fits a screen."""

import re
import textwrap

import pytest
from feeds import rows, seconds, unzipped


def hours_by_route(trips, stop_times):
    times_s = {}
    for call in rows(stop_times):
        times_s.setdefault(call["trip_id"], []).append(seconds(call["departure_time"]))
    hours = {}
    for trip in rows(trips):
        own_s = times_s[trip["trip_id"]]
        hours[trip["route_id"]] = hours.get(trip["route_id"], 0) + (max(own_s) - min(own_s)) / 3600
    return hours


@pytest.mark.slow
def test_the_demo_proves_the_papers_example_cuts_the_town_and_ends_with_the_workbench(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    said = cli("demo").stdout
    assert sum(len(textwrap.wrap(line, 80, subsequent_indent=" " * 9)) or 1 for line in said.splitlines()) < 24

    assert "Trying all 840 possible offsets finds none better." in said
    offsets = re.findall(r"(\d+) (?:min|s) for line", said)
    assert [int(each) < headway for each, headway in zip(offsets, (4, 5, 6, 7), strict=True)] == [True] * 4

    # Each line has 60 trips, of 20, 24, 24 and 17 minutes: 85 hours, of which the railway has 20.
    cut = unzipped("demo/cut.zip")
    hours = hours_by_route(cut["trips.txt"].decode(), cut["stop_times.txt"].decode())
    assert hours["Rail"] == pytest.approx(20)
    assert 0.93 * 85 < sum(hours.values()) <= 0.95 * 85
    assert f"{sum(hours.values()):.1f} hours a day, not 85.0" in said
    assert "The average journey takes" in said

    assert said.endswith("syncline open demo/town/feed --boardings demo/town/boardings.csv\n")
    assert (tmp_path / "demo/town/boardings.csv").is_file()
