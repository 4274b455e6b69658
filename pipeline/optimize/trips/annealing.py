"""Simulated annealing over single runs.

Each round cuts the day into regions that share no limit, and searches them side by side. The regions depend on the
network and the seed alone, so the result is the same on any number of cores.
"""

import copy
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.basics.cores import usable_cores
from syncline.basics.stopping import heed
from syncline.basics.times import HOUR
from syncline.evaluate.guard import Harm
from syncline.evaluate.objective import Objective
from syncline.optimize.graph import Edges
from syncline.optimize.pushing import in_whole_strides, pushed
from syncline.optimize.retreat import retreated
from syncline.optimize.trips import kernel
from syncline.optimize.trips.model import State, followers, layout_of, runs_to_try, scales_of, state_of, weights_for
from syncline.optimize.trips.near_misses import near_misses
from syncline.optimize.trips.weeding import weeded
from syncline.settings.model import Settings

WIDEST = (0.7, 0.2)  # The longest move at the start and at the end, as a share of the run's headway.
MOST_REGIONS = 16
MOST_WIDE_SHARE = 0.25
RETURNING = 0.2
PRICE_RESPONSE = 0.5
MOST_RISES = 200
CAUTION = 3.0
TRUSTED_SHARE = 0.4


class Annealing:
    """`shifts` is where the search stands, and `best` the last of its plans that passed the guard and gained."""

    def __init__(self, objective: Objective, start: Ints, settings: Settings) -> None:
        self.objective = objective
        self.settings = settings
        self.start = start
        self.shifts = start.copy()
        self.best = objective.score(start, near=objective.score.input)
        self._all_edges = Edges.of(objective.score.problem, settings.step_s, keeps_ties=False)
        self._random = np.random.default_rng(settings.seed)
        self._punctual_share = 0.0
        self._walk_up = 1.0
        self._price = 1.0
        self._pinned = np.empty(0, np.int64)
        self._over_budget = self.shifts  # The latest state that moved too many runs.
        self._lay_out(objective.approximate(self.best))
        self.edges = self._all_edges.merged(self.layout.leader, self._all_edges.nodes)
        self._headway_s = self._headways()
        # Leaders of runs at other times of the day, as with a clock face, lie in no one region.
        start_s = self.problem.sections.start_s
        planned = np.flatnonzero(self.problem.is_planned())
        leader = self.layout.leader[planned]
        self._is_wide = np.bincount(leader, np.abs(start_s[planned] - start_s[leader]) >= HOUR, len(start)) > 0
        self.latest_cost = objective.stated(self.best)

    @property
    def is_routed(self) -> bool:
        """Whether it searches on fixed paths, which go stale as runs move."""
        return self.local is not self.objective

    def _lay_out(self, local: Objective) -> None:
        self.local = local
        self.problem = local.score.problem
        self.layout = layout_of(local, self._all_edges, self.settings)
        self.runs = runs_to_try(self.problem, self.layout)
        self._reweigh(self._price)
        self._temperature_scale = self._temperature_scales()

    def round(self, temperature: float, moves: int, done: float = 1, in_regions: bool = True) -> None:
        """Moves get shorter as more of the search is `done`."""
        heat = self._temperature_scale * temperature
        widest_s = self._headway_s * np.interp(done, (0, 1), WIDEST)
        runs = self.runs
        if self.objective.most_moved is not None:  # Runs that were only pushed use up the budget too.
            runs = np.union1d(runs, self.layout.leader[np.flatnonzero(self.shifts)])
        everywhere = np.zeros_like(self.shifts)
        wide = runs[self._is_wide[runs]]
        wide_share = len(wide) / max(len(runs), 1)
        in_regions &= wide_share < MOST_WIDE_SHARE
        self._anneal(runs, self._regions() if in_regions else everywhere, moves, heat, widest_s)
        if in_regions and len(wide):
            self._anneal(wide, everywhere, int(moves * wide_share), heat, widest_s)

    def _anneal(self, runs: Ints, region: Ints, moves: int, heat: Floats, widest_s: Floats) -> None:
        state = self._state()
        parts = [own for number in range(region.max() + 1) if len(own := runs[region[runs] == number])]
        seeds = self._random.integers(2**62, size=len(parts))

        def search(runs: Ints, seed: int) -> Ints:
            heed()
            own = copy.deepcopy(state)
            scratch = kernel.scratch_for(own, seed)
            kernel.anneal(
                self.layout, own, self._weights, scratch, region, runs, -(-moves // len(parts)), heat, widest_s
            )
            return own.shift - state.shift

        with ThreadPoolExecutor(usable_cores()) as pool:
            self.shifts = (self.shifts + sum(pool.map(search, parts, seeds.tolist())))[self.layout.leader]

    def steer(self, slack: float) -> None:
        """Under a budget, sets the price of moving a run so that about `slack` times as many move as may."""
        if (most := self.objective.most_moved) is not None:
            excess = (self.problem.runs_moved(self.shifts) + 1) / (slack * most + 1)
            self._over_budget = self.shifts if self.problem.runs_moved(self.shifts) > most else self._over_budget
            self._reweigh(price=self._price * np.clip(excess**PRICE_RESPONSE, 0.8, 1.6))

    def meet_budget(self) -> None:
        """Takes back the runs that gain least, until few enough move."""
        price = self._price
        most = self.objective.most_moved
        if most is None:
            return
        for _ in range(MOST_RISES):
            if self.problem.runs_moved(self.shifts) <= most:
                break
            self._over_budget = self.shifts
            self._reweigh(price=self._price * 1.05)
            self.take_back()
        if self.problem.runs_moved(self.shifts) < most / 2 < self.problem.runs_moved(self._over_budget):
            # Where all runs gain alike, no price takes back only some of them.
            self._search_busiest_stretch(most)
        self._reweigh(price)

    def _search_busiest_stretch(self, most: int) -> None:
        """Afresh, among only as many runs as may move."""
        leader = self.layout.leader
        kept = self.shifts
        runs = self.runs[self._over_budget[self.runs] != 0]
        runs = runs[np.argsort(self.problem.sections.start_s[runs], kind="stable")]
        if not len(runs):
            return
        runs = runs[np.convolve(self._temperature_scale[runs], np.ones(min(most, len(runs))), "valid").argmax() :]
        sizes = np.bincount(leader, self.problem.is_planned())[runs]
        if len(runs := runs[np.cumsum(sizes) <= most]):
            self.shifts = np.zeros_like(kept)
            region = np.where(np.isin(leader, runs), 0, -1)
            self._reweigh(price=1)
            for temperature in (0.1, 0.03, 0.01, 0):
                self._anneal(runs, region, 300 * len(runs), self._temperature_scale * temperature, self._headway_s / 2)
            if self.problem.runs_moved(self.shifts) > most or self._total(kept) < self._total(self.shifts):
                self.shifts = kept

    def _reweigh(self, price: float) -> None:
        self._price = float(np.clip(price, 1, 1e12))
        returning = RETURNING * (self.objective.most_moved is not None)
        self._weights = weights_for(
            self.local.planned_lateness,
            scales_of(self.problem.transfers),
            self._punctual_share,
            self._walk_up,
            self._price,
            returning,
        )

    def take_back(self) -> None:
        state = self._state()
        scratch = kernel.scratch_for(state, 0)
        region = np.zeros_like(self.shifts)
        while kernel.take_back(self.layout, state, self._weights, scratch, region) < -1e-6:
            continue
        self.shifts = state.shift[self.layout.leader]

    def prefer(self, shifts: Ints) -> None:
        """Goes on from other shifts, if they are better than its own."""
        if self._total(shifts) < self._total(self.shifts):
            self.shifts = shifts.copy()
            self.review()

    def reroute(self) -> None:
        """While the search is hot, its timetable is no plan worth judging, but it shows riders new ways."""
        self._lay_out(self.objective.roughly(self.shifts, self.local))

    def review(self, goes_on: bool = True) -> bool:
        """Keeps the plan if it passes the guard and gains. Otherwise gives more weight to what it fails on."""
        objective = self.objective
        pins = len(self._pinned)
        score = retreated(objective, objective.score(self.shifts), self._without)
        harms = {breach.harm for breach in objective.breaches(score)}
        if Harm.WALK_UP in harms:
            self._walk_up *= 1.6
        if Harm.COST in harms:
            self._punctual_share += 0.3 * (1 - self._punctual_share)
        if Harm.EXPECTED_COST in harms:
            self._punctual_share *= 0.7
        if Harm.JOURNEY_COST in harms and not goes_on:
            # Melting did more harm than the paths could make good. Only the clearest gains are tried from here on.
            self.shifts = self.best.shifts.copy()
            self._price = self._price * CAUTION
        gains = objective.stated(score) < objective.stated(objective.score.input)
        if not harms and gains and not (self.is_routed and objective(score) >= objective(self.best)):
            self.best = score
        if self.is_routed:
            self.latest_cost = objective.stated(self.best)
            if goes_on or harms or len(self._pinned) > pins:
                self._lay_out(objective.approximate(score, self.local))
        self._reweigh(self._price)
        return not harms

    @property
    def is_misled(self) -> bool:
        """Whether far less is gained than the fixed paths foretell."""
        foretold, found = (
            each(each.score.input) - each(each.score(self.shifts)) for each in (self.local, self.objective)
        )
        return self.is_routed and found < TRUSTED_SHARE * foretold

    def weed(self, routings: int) -> None:
        self.shifts = weeded(self.objective, self.objective.score(self.shifts), routings).shifts.copy()
        self.review(goes_on=False)

    def mend_near_misses(self, most_tried: int, goes_on: bool = True) -> None:
        """Tries the best plan with such connections made."""
        objective = self.objective
        stride_s = self.layout.step_s[self.layout.leader]
        known = self.best
        tried = 0
        limits = objective.score.problem.limits
        sections = np.arange(len(stride_s))
        for section, more_s in near_misses(known, self.settings.limits.max_shift_s, self.settings.spread_s):
            wanted = known.shifts[section] + in_whole_strides(more_s, stride_s[section])
            shifts = pushed(
                limits, np.where(sections == section, wanted, self.best.shifts), sections == section, stride_s
            )
            if not limits.broken_by(shifts).any():
                score = objective.score(shifts)
                if objective(score) < objective(self.best) and objective.passes(score):
                    self.best = score
                if (tried := tried + 1) == most_tried:
                    break
        if goes_on and self.best is not known:
            self.shifts = self.best.shifts.copy()
            self._lay_out(objective.approximate(self.best, self.local))

    def _without(self, sections: Ints) -> Ints:
        """These stay at today's times for the rest of the search."""
        self._pinned, self._all_edges = np.union1d(self._pinned, sections), self._all_edges.pinned(sections)
        leader = self.layout.leader
        step_s = self.settings.step_s
        self.edges = self._all_edges.merged(leader, self._all_edges.nodes)
        edges = Edges.of(self.objective.score.problem, step_s).pinned(self._pinned).merged(leader, len(leader))
        self.shifts = step_s * edges.shrunk(self.shifts // step_s, self.layout.step_s // step_s)[leader]
        return self.shifts

    def _total(self, shifts: Ints) -> float:
        if self.is_routed:
            return self.objective(self.objective.score(shifts))
        return kernel.rescore(self.layout, state_of(self.problem.transfers, shifts), self._weights)

    def _state(self) -> State:
        state = state_of(self.problem.transfers, self.shifts)
        kernel.rescore(self.layout, state, self._weights)
        if not self.is_routed:
            self.latest_cost = float(state.cost[self.problem.transfers.batches.in_period].sum())
        return state

    def _temperature_scales(self) -> Floats:
        """Busy runs need more heat to move than quiet ones."""
        batches = self.problem.transfers.batches
        before = self.local.score.input
        cost = before.expected_cost * batches.weight * ~before.is_stranded
        bearers = self.layout.leader[np.append(batches.feeder, before.boards.taken())]
        borne = np.bincount(bearers, np.tile(cost, 2), self.problem.clock + 1) / 2
        usual = borne[self.runs].mean() if len(self.runs) else 0.0
        return np.sqrt(np.maximum(borne, 0.05 * usual) * usual)

    def _headways(self) -> Floats:
        follower = followers(self.problem)[0]
        start_s = self.problem.sections.start_s
        return np.clip(start_s[follower] - start_s, 180.0, 600.0)

    def _regions(self) -> Ints:
        """Slices of the day with equally many runs. Runs on a cut, or tied across it, rest this round: -1."""
        runs = self.problem.sections
        edges = self.edges
        clock = self.problem.clock
        start_s = runs.start_s[self.runs]
        end_s = runs.end_s[self.runs]
        room = (start_s.max() - start_s.min()) / (3 * np.median(end_s - start_s) + 1800)
        count = min(2 * int(room / 2), MOST_REGIONS)
        if count < 2:
            return np.zeros_like(self.shifts)
        cuts = np.quantile((start_s + end_s) / 2, (np.arange(count) + self._random.random()) / count)
        first = np.searchsorted(cuts, runs.start_s)
        last = np.searchsorted(cuts, runs.end_s)
        planned = np.concatenate(runs.on_day)
        np.minimum.at(first, self.layout.leader[planned], first[planned])
        np.maximum.at(last, self.layout.leader[planned], last[planned])
        region = np.append(np.where(first == last, first % count, -1), -1)
        crosses = (region[edges.tail] != region[edges.head]) & (region[edges.tail] >= 0) & (edges.head != clock)
        region[edges.head[crosses]] = -1
        feeder, onward = self._near_stranding
        region[feeder[(region[feeder] != region[onward]) & (region[onward] >= 0)]] = -1
        return region

    @cached_property
    def _near_stranding(self) -> tuple[Ints, Ints]:
        """Feeders and onward runs that must not move apart in two regions at once, or a batch could lose its run.

        Where journeys are routed, such riders take another way.
        """
        boards = self.objective.score.input.boards
        transfers = self.problem.transfers
        leader = self.layout.leader
        if self.is_routed:
            return leader[:0], leader[:0]
        slot = boards.caught(ready := boards.ready())
        next_wait_s = boards.arrival[np.minimum(slot + 1, len(boards.arrival) - 1)] - ready
        reach_s = 2 * self.settings.limits.max_shift_s
        near = np.flatnonzero((next_wait_s + reach_s >= transfers.longest_wait_s) & (boards.taken() >= 0))
        return leader[transfers.batches.feeder[near]], leader[boards.taken(near)]
