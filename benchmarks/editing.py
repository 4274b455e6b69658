"""The time from an edit to its answer: in Python, and through the workbench's server."""

import random
import re
import subprocess
import sys
from collections import Counter
from statistics import median
from time import perf_counter
from typing import Any

import httpx
from cities import chosen, unit_s
from harness import Bench, Case, print_table

import syncline

EDITS = 9
KINDS = ("move", "hold", "running_time", "headway")


def _edits(timings: list[dict[str, Any]]) -> dict[str, list[dict[str, Any]]]:
    """Some edits of each kind, as the page sends them, to trips whose second stop has times of its own."""
    own = [each for each in timings if each["kinds"][1] and each["kinds"][2:] and not each["is_foreign"]]
    most_days = Counter(str(each["days"]) for each in own for _ in each["runs"]).most_common(1)[0][0]
    edits: dict[str, list[dict[str, Any]]] = {kind: [] for kind in KINDS}
    for each in random.Random(0).sample([each for each in own if str(each["days"]) == most_days], EDITS):
        trip = {"runs": each["runs"][:1], "seconds": 120}
        last = len(each["stations"]) - 1
        hours = {"start": 10 * 3600, "end": 14 * 3600, "first": 10 * 3600, "seconds": 1200}
        edits["move"].append(trip)
        edits["hold"].append(trip | {"position": 1})
        edits["running_time"].append(trip | {"first": 0, "last": last, "seconds": each["arrivals"][last] + 120})
        edits["headway"].append(hours | {"line": each["line"], "direction": each["direction"]})
    return edits


def _answer_s(client: httpx.Client, action: str, edit: dict[str, Any]) -> tuple[float, float]:
    """Returns the seconds to the broken rules and to the effect on riders. The edit is then undone."""
    revision = client.get("state").json()["revision"]
    started = perf_counter()
    answer = client.post("edit", json={"revision": revision, "action": action, **edit}).raise_for_status()
    rules_s = perf_counter() - started
    client.get("effect").raise_for_status()
    effect_s = perf_counter() - started
    client.post("edit", json={"revision": answer.json()["revision"], "action": "undo"}).raise_for_status()
    return rules_s, effect_s


def _in_the_workbench(bench: Bench, case: Case, demand: list[str]) -> tuple[list[str], list[float]]:
    """Returns some trips, and median seconds: to a move's broken rules, and to the effect of each kind of edit."""
    command = [sys.executable, "-m", "syncline", "open", case.feed, *demand, "--no-browser"]
    with subprocess.Popen(
        command, cwd=bench.work, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        try:
            address = re.search(r"http://\S+", server.stdout.readline())[0]
            with httpx.Client(base_url=address, trust_env=False, timeout=600) as client:
                timings = client.get("network").json()["timings"]
                times = {kind: [_answer_s(client, kind, edit) for edit in own] for kind, own in _edits(timings).items()}
        finally:
            server.terminate()
    trips = random.Random(0).sample([each["ids"][0] for each in timings], EDITS)
    rules_s = median(rules_s for rules_s, _ in times["move"])
    return trips, [rules_s, *(median(effect_s for _, effect_s in own) for own in times.values())]


def _in_python(case: Case, trips: list[str]) -> float:
    times = []
    with syncline.Draft(case.feed, dates=case.date) as draft:
        draft.compare()
        for trip in trips:
            started = perf_counter()
            draft.move(trip, 2)
            draft.broken_rules()
            draft.compare()
            times.append(perf_counter() - started)
            draft.undo()
    return median(times)


def editing(bench: Bench) -> None:
    rows, unit = [], unit_s(bench)
    for case, demand in chosen(bench, "cairns-translink-bus", "staten-island"):
        trips, seconds = _in_the_workbench(bench, case, demand)
        rows.append([case.name, *seconds, _in_python(case, trips)])
    print_table(
        f"Seconds from an edit to its answer; a unit is {unit:.2f} s",
        "Case | Broken rules | Effect of a move | Of a hold | Of a running time | Of a headway | `Draft.compare`",
        rows,
    )
