"""A genetic algorithm made for the pair tables: integer genes, locally improved offspring, and restarts."""

from collections.abc import Iterator

import numpy as np

from syncline.basics.arrays import Ints
from syncline.optimize.lines.moves import SMALLEST_GAIN, Moves
from syncline.settings.model import SearchSettings


def generations(moves: Moves, settings: SearchSettings, random: np.random.Generator) -> Iterator[Ints]:
    """Each generation's distinct plans, the cheapest first, until restarts stop finding better ones."""
    tables = moves.tables
    record = np.inf
    fruitless = -1
    while fruitless < settings.restarts:
        wishes = random.integers(tables.low, tables.high + 1, (settings.population, tables.lines + 1))
        wishes[0] = 0
        population = _fittest(
            moves, moves.improved(tables.repaired(wishes, random.permutation(tables.lines))), settings.population
        )
        best = float(tables.score(population[0]))
        stalled = 0
        yield population
        while stalled < settings.patience:
            children = moves.improved(_offspring(moves, population, settings.population, random))
            population = _fittest(moves, np.concatenate([population, children]), settings.population)
            cost = float(tables.score(population[0]))
            best, stalled = cost, 0 if cost < best * (1 - SMALLEST_GAIN) else stalled + 1
            yield population
        record, fruitless = min(best, record), 0 if best < record * (1 - SMALLEST_GAIN) else fruitless + 1


def _fittest(moves: Moves, plans: Ints, size: int) -> Ints:
    """Plans of equal cost count as one, which keeps the population varied."""
    _, distinct = np.unique(moves.tables.score(plans), return_index=True)
    return plans[distinct[:size]]


def _offspring(moves: Moves, population: Ints, size: int, random: np.random.Generator) -> Ints:
    tables = moves.tables
    mothers, fathers = population[random.integers(len(population), size=(2, 2, size)).min(0)]
    # Noise that is blurred along the coupling takes whole neighbourhoods of lines from one parent.
    blur = moves.coupling / np.maximum(moves.coupling.sum(0), SMALLEST_GAIN)
    noise = random.normal(size=mothers.shape)
    noise += 2 * noise @ blur
    children = tables.repaired(np.where(noise > 0, mothers, fathers), random.permutation(tables.lines))
    for _ in range(2):
        lines = random.choice(moves.free, size)
        children = tables.pushed(children, lines, random.integers(tables.low[lines], tables.high[lines] + 1))
    return children
