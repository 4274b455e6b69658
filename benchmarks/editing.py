"""The time from an edit to its answer: in Python, and through the workbench's server."""

import random
import re
import subprocess
import sys
from statistics import median
from time import perf_counter

import httpx
from cities import chosen, unit_s
from harness import Bench, Case, print_table

import syncline

EDITS = 9


def _in_the_workbench(bench: Bench, case: Case, demand: list[str]) -> tuple[list[str], float, float, float]:
    """Returns the trips that it moved, and the median seconds to the broken rules, to the riders, and for a hold."""
    command = [sys.executable, "-m", "syncline", "open", case.feed, *demand, "--no-browser"]
    with subprocess.Popen(
        command, cwd=bench.work, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        try:
            address = re.search(r"http://\S+", server.stdout.readline())[0]
            with httpx.Client(base_url=address, trust_env=False, timeout=600) as client:
                timings, revision = client.get("network").json()["timings"], client.get("state").json()["revision"]
                trips = random.Random(0).sample([(each["runs"][0], each["ids"][0]) for each in timings], EDITS)
                held = next(each["runs"][-1] for each in timings if each["kinds"][1] and each["kinds"][2:])
                edits = [{"action": "move", "runs": [run]} for run, _ in trips]
                times = []
                for edit in [*edits, {"action": "hold", "runs": [held], "position": 1}]:
                    started = perf_counter()
                    answer = client.post("edit", json={"revision": revision, "seconds": 120, **edit})
                    revision, rules_s = answer.raise_for_status().json()["revision"], perf_counter() - started
                    client.get("effect").raise_for_status()
                    times.append((rules_s, perf_counter() - started))
        finally:
            server.terminate()
    return [trip for _, trip in trips], *map(median, zip(*times[:-1], strict=True)), times[-1][1]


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
        trips, *seconds = _in_the_workbench(bench, case, demand)
        rows.append([case.name, *seconds, _in_python(case, trips)])
    print_table(
        f"Seconds from an edit to its answer; a unit is {unit:.2f} s",
        "Case | Broken rules | Effect on riders | The first hold at a stop | A whole `Draft.compare`",
        rows,
    )
