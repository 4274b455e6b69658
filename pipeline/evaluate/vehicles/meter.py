"""The hours and the vehicles that a day's trips take, by one method whether or not they have blocks."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.basics.times import HOUR
from syncline.evaluate.vehicles.matching import cheapest_links, rows_by
from syncline.evaluate.vehicles.turns import turns_at
from syncline.model.vehicles import TurnRules, Workings


class Reading(NamedTuple):
    trips: int = 0
    service_hours: float = 0.0
    fleet: int = 0
    layover_hours: float = 0.0
    empty_hours: float = 0.0


class Meter(NamedTuple):
    """A line's fleet is what it would need alone. Its other hours are those that follow its trips in the whole."""

    whole: Reading
    by_line: dict[str, Reading]
    fleet_of_blocks: int | None  # The agency's own count, where it has blocks.


def least_fleet(work: Workings, rules: TurnRules) -> int:
    return int((cheapest_links(turns_at(rules, work.terminals), work) < 0).sum())


@lru_cache(maxsize=16)
def meter(work: Workings, rules: TurnRules) -> Meter:
    turns = turns_at(rules, work.terminals)
    links = cheapest_links(turns, work)
    seconds = _seconds(work, rules, links)
    by_line = {}
    for rows in rows_by(turns.line[work.origin]):
        line = work.terminals[work.origin[rows[0]]].line
        by_line[line] = _reading(seconds[rows], least_fleet(work.taken(rows), rules))
    own = as_blocked(work, rules).fleet if (work.block != "").any() else None
    return Meter(_reading(seconds, int((links < 0).sum())), dict(sorted(by_line.items())), own)


def over_days(days: Sequence[Meter]) -> Meter:
    """Trips and hours add up, and a fleet is that of the busiest day."""
    lines = sorted({line for day in days for line in day.by_line})
    by_line = {line: _total([day.by_line.get(line, Reading()) for day in days]) for line in lines}
    own = max((day.fleet_of_blocks for day in days if day.fleet_of_blocks is not None), default=None)
    return Meter(_total([day.whole for day in days]), by_line, own)


def block_links(work: Workings, rules: TurnRules) -> Ints:
    """Returns the links of the blocks, and those by which one vehicle works a block or a loose trip after another."""
    return cheapest_links(turns_at(rules, work.terminals), work, kept=work.links())


def as_blocked(work: Workings, rules: TurnRules) -> Reading:
    """Returns what the trips take if each block stays with one vehicle."""
    links = block_links(work, rules)
    return _reading(_seconds(work, rules, links), int((links < 0).sum()))


def _seconds(work: Workings, rules: TurnRules, links: Ints) -> Floats:
    """Returns a row for each trip, with its seconds of service, of layover and of empty running."""
    turns = turns_at(rules, work.terminals)
    spent = turns.spent_after(work, links)
    pull_out_s = turns.pull_out_s[work.origin]
    pull_out_s[links[links >= 0]] = 0
    return np.column_stack((work.end_s - work.start_s, spent.layover_s, spent.empty_s + pull_out_s))


def _reading(seconds: Floats, fleet: int) -> Reading:
    service_hours, layover_hours, empty_hours = (seconds.sum(axis=0) / HOUR).tolist()
    return Reading(len(seconds), service_hours, fleet, layover_hours, empty_hours)


def _total(days: Sequence[Reading]) -> Reading:
    summed = Reading(*map(sum, zip(*days, strict=True)))
    return summed._replace(fleet=max((day.fleet for day in days), default=0))
