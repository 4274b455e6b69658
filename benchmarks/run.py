"""Measures Syncline on a folder of cases, and prints a table for each suite."""

import argparse
import compileall
import tempfile
from pathlib import Path

import changes
import cities
import counted
import cuts
import days
import editing
import generated
import lateness
import operating
import regions
import riders
import service
import solvers
import speed
import vehicles
from harness import Bench

import syncline.cli

SUITES = {
    suite.__name__: suite
    for suite in (
        *(cuts.hour, cuts.day, cuts.week, speed.speed, speed.first_job, speed.scale, speed.churn, speed.bare),
        *(riders.journeys, riders.journeys_by_lines, riders.free_pulses, riders.boardings, riders.routing),
        *(riders.clock_face, riders.few, riders.subsets, riders.five_seconds, riders.comparing, riders.proposing),
        *(lateness.replayed, lateness.known_lateness, lateness.many_arrivals),
        *(operating.track, operating.crews, days.retiming, days.unseen),
        *(regions.holds, regions.holds_on_rail, regions.meeting),
        *(solvers.beijing, solvers.pymoo, solvers.validator, generated.generated, generated.growth),
        *(cities.cities, cities.clock_limit, cities.stopping, cities.plain_search, editing.editing),
        *(vehicles.blocks, vehicles.saved_vehicles, vehicles.blocking_time),
        *(changes.changes, changes.free_offsets),
        *(counted.counted_boardings, counted.peak_loads, service.service, service.service_time),
    )
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "cases", type=Path, nargs="?", help="a folder with cases.csv, feeds/ and counts/; without it, a generated town"
    )
    parser.add_argument(
        "--referee", type=Path, help="an independent judge's script; without it, cuts are Syncline's own"
    )
    parser.add_argument("--suite", action="append", choices=SUITES, help="only this suite; repeatable")
    parser.add_argument("--case", action="append", default=[], help="only this case; repeatable")
    arguments = parser.parse_args()
    # An ordinary install has its bytecode, and so have the libraries that it is compared with.
    for package in (syncline, syncline.cli):
        compileall.compile_dir(package.__path__[0], quiet=1)
    for name in arguments.suite or (SUITES if arguments.cases else ["generated", "growth"]):
        with tempfile.TemporaryDirectory() as work:
            SUITES[name](
                Bench((arguments.cases or Path(work)).absolute(), Path(work), arguments.referee, arguments.case)
            )
