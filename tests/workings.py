"""Days of trips on plain arrays. An empty run takes ten minutes from each of the stops A to D to the next."""

from dataclasses import replace

import numpy as np

from syncline.model.stops import METRES_PER_DEGREE, Stop
from syncline.model.vehicles import KindOfDay, Terminal, TurnRules, Workings

RULES = TurnRules(recovery_share=0.1, least_recovery_s=180, empty_m_per_s=5.0)
STOPS = {
    name: Stop(name, name, 50 + place * 2999.9 / METRES_PER_DEGREE, 8.0, None) for place, name in enumerate("ABCD")
}
STOPS["?"] = Stop("?", "?", None, None, None)
MODES = {"1": "bus", "2": "bus", "T": "tram", "U": "tram"}
TERMINALS = tuple(
    Terminal(line, line, "", mode, mode == "tram", stop) for line, mode in MODES.items() for stop in STOPS.values()
)
_NUMBERS = {(terminal.line, terminal.stop.stop_id): number for number, terminal in enumerate(TERMINALS)}


def workings(*trips, runs=None):
    """A trip is its line, its two stops as in "AB", its start and its end in minutes, and any block."""
    return Workings(
        np.array(range(len(trips)) if runs is None else runs, int),
        np.array([_NUMBERS[trip[0], trip[1][0]] for trip in trips], int),
        np.array([_NUMBERS[trip[0], trip[1][1]] for trip in trips], int),
        np.array([60 * trip[2] for trip in trips], int),
        np.array([60 * trip[3] for trip in trips], int),
        np.array(["".join(trip[4:]) for trip in trips], object),
        TERMINALS,
    )


def kind_of_day(work, seated=(), rules=RULES):
    """`seated` holds pairs of rows."""
    links = np.full(len(work), -1)
    for row, next_row in seated:
        links[row] = next_row
    return KindOfDay([], work, links, rules.with_practice_of(work, work.links()).with_practice_of(work, links))


def with_blocks(work, blocks):
    """Runs that `blocks` does not name keep theirs."""
    return replace(work, block=np.array([blocks.get(*each) for each in zip(work.run, work.block, strict=True)], object))
