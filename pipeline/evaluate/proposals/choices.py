"""Which choices among a plan's proposals pass the guard, so that a report offers none that `export` would refuse."""

from collections.abc import Callable, Iterator
from itertools import combinations, islice

from syncline.basics.progress import counting
from syncline.evaluate.objective import Objective
from syncline.evaluate.scoring import Score

MOST_TESTED = 255  # Every choice among eight.
ROUTED_CELLS = 2e8
SCORED_BATCHES = 3e6

Choice = tuple[int, ...]


def tested_choices(objective: Objective, offered: Choice, score: Callable[[Choice], Score] | None) -> dict[Choice, str]:
    """Each with the harm that it would do, if any. There are too many to test them all, so the likeliest come first.

    Without a `score`, no guard stands in the way of any.
    """
    problem = objective.score.problem
    affordable = min(ROUTED_CELLS / problem.routed_cells, SCORED_BATCHES / max(len(problem.transfers.ready), 1))
    # Each proposal alone, and all of them together, passed before the plan was stored.
    harms = dict.fromkeys([offered, *combinations(offered, 1)], "")
    wanted = dict.fromkeys(islice(_likeliest_first(offered), int(min(affordable, MOST_TESTED))))
    for choice in counting("Testing choices of proposals", [each for each in wanted if each not in harms]):
        harms[choice] = next((breach.detail for breach in objective.breaches(score(choice))), "") if score else ""
    return harms


def _likeliest_first(offered: Choice) -> Iterator[Choice]:
    yield from (offered[:size] for size in range(2, len(offered)))
    for last in range(1, len(offered)):
        for size in range(1, last + 1):
            yield from ((*others, offered[last]) for others in combinations(offered[:last], size))
