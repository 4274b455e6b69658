"""The limits as a graph. No shift at all keeps every limit, so no edge is negative and Dijkstra applies."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra

from syncline.basics.arrays import Bools, Ints, stable_order
from syncline.model.limits import OPEN
from syncline.model.problem import Problem
from syncline.settings.model import Settings

HEAVIEST = 2**14  # More steps than two runs can ever differ by, twice over.


@dataclass(frozen=True)
class Edges:
    """steps[head] - steps[tail] <= weight, in whole steps, because of a limit. Sorted by tail, then by head."""

    tail: Ints
    head: Ints
    weight: Ints
    limit: Ints
    nodes: int

    @classmethod
    def of(cls, problem: Problem, step_s: int, keeps_ties: Bools | bool = True) -> "Edges":
        """Only the limits that a move of a connecting run could reach.

        Edges cannot say that tied runs may also part widely. So a tie is either kept, or left for the caller to watch.
        """
        limits = problem.limits
        clock = problem.clock
        between_runs = limits.first != clock
        links = (limits.first[between_runs], limits.second[between_runs])
        _, part = connected_components(csr_matrix((np.ones(len(links[0])), links), (clock, clock)), directed=False)
        connecting = np.isin(
            problem.sections.line,
            [
                *problem.transfers.onward.line_of_side,
                *np.unique(problem.sections.line[problem.transfers.batches.feeder]),
            ],
        )
        reached = np.isin(part[limits.second], part[connecting]) | bool(problem.demands)
        has_top = np.where(limits.clear_s < OPEN, keeps_ties & (limits.clear_s > step_s), limits.high_s < OPEN)
        up = np.flatnonzero(reached & has_top)
        down = np.flatnonzero(reached & (limits.low_s > -OPEN))
        return cls(
            np.concatenate([limits.first[up], limits.second[down]]),
            np.concatenate([limits.second[up], limits.first[down]]),
            np.concatenate([limits.high_s[up], -limits.low_s[down]]) // step_s,
            np.concatenate([up, down]),
            clock + 1,
        ).lightest()

    def lightest(self) -> "Edges":
        """One edge for each pair of nodes, since scipy would add up parallel ones."""
        pair = self.tail * self.nodes + self.head
        order = np.argsort(pair * HEAVIEST + np.minimum(self.weight, HEAVIEST - 1), kind="stable")
        kept = order[(np.diff(pair[order], prepend=-1) != 0) & (self.tail != self.head)[order]]
        return Edges(self.tail[kept], self.head[kept], self.weight[kept], self.limit[kept], self.nodes)

    def tightened(self) -> "Edges":
        """The same shifts are allowed, by each node's true range and only the edges that say more than two ranges.

        On a crowded network few are left. The ranges come from no one limit, and name none.
        """
        clock = self.nodes - 1
        up, down = (dijkstra(each.matrix(), indices=clock) for each in (self, self.reversed()))
        kept = np.flatnonzero(self.weight < down[self.tail] + up[self.head])
        tops, floors = (np.flatnonzero(np.isfinite(each)) for each in (up, down))
        return Edges(
            np.concatenate([self.tail[kept], np.full(len(tops), clock), floors]),
            np.concatenate([self.head[kept], tops, np.full(len(floors), clock)]),
            np.concatenate([self.weight[kept], up[tops], down[floors]]).astype(np.int64),
            np.append(self.limit[kept], np.full(len(tops) + len(floors), -1)),
            self.nodes,
        ).lightest()

    def pinned(self, nodes: Ints) -> "Edges":
        """The same, where these nodes may not move."""
        clock = np.full(len(nodes), self.nodes - 1)
        none = np.zeros(2 * len(nodes), np.int64)
        tail = np.concatenate([self.tail, nodes, clock])
        head = np.concatenate([self.head, clock, nodes])
        return Edges(tail, head, np.append(self.weight, none), np.append(self.limit, none), self.nodes).lightest()

    def after(self, steps: Ints) -> "Edges":
        """The room that is left once the runs have moved."""
        return Edges(self.tail, self.head, self.weight - steps[self.head] + steps[self.tail], self.limit, self.nodes)

    def merged(self, node: Ints, nodes: int) -> "Edges":
        """Runs with the same node move as one."""
        return Edges(node[self.tail], node[self.head], self.weight, self.limit, nodes).lightest()

    def reversed(self) -> "Edges":
        order = stable_order(self.head)
        return Edges(self.head[order], self.tail[order], self.weight[order], self.limit[order], self.nodes)

    def matrix(self, dead_end: int = -1) -> csr_matrix:
        """Built from its parts, which keeps the edges of weight zero. No path goes on from `dead_end`."""
        kept = self.tail != dead_end
        starts = np.append(0, np.cumsum(np.bincount(self.tail[kept], minlength=self.nodes)))
        return csr_matrix((self.weight[kept].astype(float), self.head[kept], starts), shape=(self.nodes, self.nodes))

    def limit_between(self, tail: int, head: int) -> int:
        start, stop = np.searchsorted(self.tail, [tail, tail + 1])
        return int(self.limit[start + np.argmax(self.head[start:stop] == head)])

    def shrunk(self, steps: Ints, strides: Ints | int = 1) -> Ints:
        """The given steps, taken back towards zero only as far as the limits demand, and to whole strides."""
        steps = _towards_zero(steps, strides)
        while len(broken := np.flatnonzero(steps[self.head] - steps[self.tail] > self.weight)):
            tail = self.tail[broken]
            head = self.head[broken]
            weight = self.weight[broken]
            lowered = np.maximum(steps[tail] + weight, 0)
            raised = np.minimum(steps[head] - weight, 0)
            np.minimum.at(steps, head, lowered)
            np.maximum.at(steps, tail, raised)
            steps = _towards_zero(steps, strides)
        return steps


def _towards_zero(steps: Ints, strides: Ints | int) -> Ints:
    return steps - np.fmod(steps, strides)


def strides_of(problem: Problem, settings: Settings) -> Ints:
    """How many steps each run moves at a time. Unless a step is given, times in whole minutes stay so."""
    stride = 1 if settings.step else 60 // settings.step_s
    return np.append(np.where(problem.sections.is_in_whole_minutes, stride, 1), 1)


def leaders_of(problem: Problem) -> Ints:
    """Runs that must have equal shifts have one leader: the first of them that runs on a planned date."""
    limits = problem.limits
    size = problem.clock + 1
    is_equal = (limits.low_s == 0) & (limits.high_s == 0) & (limits.clear_s == OPEN) & (limits.first != problem.clock)
    links = csr_matrix((np.ones(is_equal.sum()), (limits.first[is_equal], limits.second[is_equal])), (size, size))
    _, part = connected_components(links, directed=False)
    order = np.argsort(~problem.is_planned(), kind="stable")
    return order[np.unique(part[order], return_index=True)[1]][part]
