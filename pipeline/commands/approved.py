"""What a scheduler adopted, night after night. A run is published with its adopted times or else the feed's own."""

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.errors import listing
from syncline.commands.check import broken_rules
from syncline.evaluate.objective import Objective
from syncline.model.solution import Solution
from syncline.store.connection import Row, Store

MOST_NAMED = 10


def remember_approved(store: Store, plan_id: int) -> None:
    """Needs the working tables of that plan."""
    routes = store.column("record/moved_routes", plan_id=plan_id)
    store.run("record/run_times", "record/approved", routes=routes, plan_id=plan_id)


def approved_plan(store: Store, earlier: Row, objective: Objective) -> Solution:
    """The earlier plan's adopted proposals on today's feed. Each is taken whole or left out."""
    routes = store.column("record/approved_routes", plan_id=earlier["plan_id"])
    store.run("record/run_times", "record/approved_runs", routes=routes, plan_id=earlier["plan_id"])
    _report_matches(store, earlier["summary"]["adopted"]["plan_id"])
    found = store.arrays("record/approved_shifts")
    wanted, numbers = objective.score.problem.no_shifts(), objective.score.problem.no_shifts()
    wanted[found["section"]] = found["shift_s"]
    numbers[found["section"]] = found["proposal"]
    obstacles = dict.fromkeys(found["proposal"][~found["has_its_holds"]].tolist(), "it needs --holds")
    offered = sorted(set(found["proposal"].tolist()) - obstacles.keys())
    obstacles |= _obstacles(store, objective, wanted, numbers, offered)
    for number, obstacle in sorted(obstacles.items()):
        store.warn(f"adopted proposal {number} does not fit this feed, so its trips keep the feed's times: {obstacle}")
        numbers[numbers == number] = 0
    shifts = np.where(numbers > 0, wanted, 0)
    steps = ((0.0, objective.stated(objective.score(shifts))),)
    return Solution(shifts, steps=steps, used_earlier_plan=True, proposals=numbers)


def _obstacles(store: Store, objective: Objective, wanted: Ints, numbers: Ints, offered: list[int]) -> dict[int, str]:
    """Where they do not all fit, the proposals that gained most come first."""

    def obstacle(taken: list[int]) -> str:
        faults = broken_rules(store, objective, np.where(np.isin(numbers, taken), wanted, 0))[1]
        return f"{faults[0].rule}: {faults[0].detail}" if faults else ""

    taken: list[int] = []
    obstacles = {}
    for number in offered if obstacle(offered) else ():
        if cause := obstacle([*taken, number]):
            obstacles[number] = cause
        else:
            taken.append(number)
    return obstacles


def _report_matches(store: Store, source_plan: int) -> None:
    store.warn(f"only what was adopted from plan {source_plan} is published; --force plans afresh")
    if in_feed := store.value("record/changes_in_feed"):
        store.warn(
            f"the feed itself now has the adopted times of {in_feed:,} of those trips, so they do not move again"
        )
    lapsed = [
        f"proposal {row['proposal']}, trip '{row['trip_id']}': {row['before']} was to become {row['after']}"
        for row in store.rows("record/lapsed_changes")
    ]
    if lapsed:
        heading = "these adopted changes are dropped, as the planned days have neither their old times nor their new:"
        store.warn(listing(heading, lapsed, most=MOST_NAMED))
