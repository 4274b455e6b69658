"""The genetic algorithm of Li and Shi (2015), as published."""

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.model.solution import Proof
from syncline.optimize.lines.guarded import best_that_passes
from syncline.optimize.lines.judge import Judge
from syncline.optimize.lines.moves import Moves
from syncline.optimize.lines.tables import PairTables
from syncline.settings.model import PaperSettings, Settings


def term_widths(headway: int) -> list[int]:
    """Splits headway - 1 greedily into terms 2^n - 1, and gives each n."""
    widths = []
    rest = headway - 1
    while rest > 0:
        widths.append((rest + 1).bit_length() - 1)
        rest -= 2 ** widths[-1] - 1
    return widths


def place_values(headways: Ints) -> Ints:
    """A matrix that turns rows of bits into rows of offsets."""
    bits = [
        (line, 2**power)
        for line, headway in enumerate(headways.tolist())
        for width in term_widths(headway)
        for power in reversed(range(width))
    ]
    matrix = np.zeros((len(bits), len(headways)), np.int64)
    for bit, (line, value) in enumerate(bits):
        matrix[bit, line] = value
    return matrix


def plans_of(offsets: Ints, tables: PairTables) -> Ints:
    """An offset stands for the smallest shift that leads to it from today's, repaired to keep the limits."""
    half = tables.headway // 2
    wishes = (offsets - tables.offset + half) % tables.headway - half
    return tables.repaired(np.pad(wishes, ((0, 0), (0, 1))))


def solve_as_published(judge: Judge, settings: Settings, random: np.random.Generator) -> Proof:
    """Its fitness knows the period alone, so the guard may reject all that it breeds. Only then is more tried."""
    plans = _evolve(judge, settings.paper, random)
    if judge.tests and not judge.best.any() and len((moves := Moves(judge.tables)).free):
        best_that_passes(judge, moves, plans, settings.search.guard_tests, random)
    return Proof()


def _evolve(judge: Judge, settings: PaperSettings, random: np.random.Generator) -> Ints:
    """Returns the plans of the last generation."""
    tables = judge.tables
    values = place_values(tables.headway)
    population = random.integers(2, size=(settings.population, len(values)))
    elite = population[0]
    elite_fitness = 0.0
    stalled = 0
    for _ in range(settings.max_generations):
        plans = plans_of(population @ values, tables)
        fitness = 1 / np.maximum(tables.score(plans), 1e-9)
        judge.test_in_order(plans)
        judge.record()
        stalled += 1
        if fitness.max() > elite_fitness:
            elite = population[fitness.argmax()].copy()
            elite_fitness = fitness.max()
            stalled = 0
        worst = fitness.argmin()
        population[worst] = elite
        fitness[worst] = elite_fitness
        has_converged = fitness.max() - fitness.min() <= fitness.max() * settings.converged_percent / 100
        if has_converged or stalled >= settings.stall_generations or judge.progress.is_out_of_time():
            break
        population = offspring(population, fitness, settings, random)
    return plans


def offspring(population: Ints, fitness: Floats, settings: PaperSettings, random: np.random.Generator) -> Ints:
    """Roulette wheel, uniform crossover, mutation."""
    chosen = population[random.choice(len(population), len(population), p=fitness / fitness.sum())]
    pairs = len(chosen) // 2
    mothers = chosen[:pairs]
    fathers = chosen[pairs : 2 * pairs]
    is_swapped = (random.random((pairs, 1)) < settings.crossover) & (random.random(mothers.shape) < 0.5)
    mothers[:], fathers[:] = np.where(is_swapped, fathers, mothers), np.where(is_swapped, mothers, fathers)
    return chosen ^ (random.random(chosen.shape) < settings.mutation)
