"""The trips that vehicles must work on a day, and the rules of a turn from one to the next."""

import datetime as dt
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Ints
from syncline.model.stops import Stop


class Terminal(NamedTuple):
    """A stop where trips of one route start or end."""

    route_id: str
    line: str
    agency_id: str
    mode: str
    on_track: bool
    stop: Stop


@dataclass(frozen=True, eq=False)
class Workings:
    """One day's trips, in any order. Links between them are an array of the row that each leads to, or -1."""

    run: Ints  # Names a trip on all of its days.
    origin: Ints  # Among the terminals.
    destination: Ints
    start_s: Ints
    end_s: Ints
    block: np.ndarray  # Empty text where it has none.
    terminals: tuple[Terminal, ...]

    def __len__(self) -> int:
        return len(self.run)

    def taken(self, rows: np.ndarray) -> "Workings":
        """Returns these rows, given by number or by a mask. A row may be taken twice, as the start of a new trip."""
        columns = {name: values[rows] for name, values in vars(self).items() if name != "terminals"}
        return replace(self, **columns)

    def shifted(self, shifts: Ints) -> "Workings":
        """Returns the trips moved whole, each by the shift at its run's number."""
        return replace(self, start_s=self.start_s + shifts[self.run], end_s=self.end_s + shifts[self.run])

    @property
    def line(self) -> np.ndarray:
        return np.array([terminal.line for terminal in self.terminals], object)[self.origin]

    def links(self) -> Ints:
        """Returns the row that follows each in its block, or -1."""
        rows = np.flatnonzero(self.block != "")
        _, block = np.unique(self.block[rows].astype(str), return_inverse=True)
        order = np.lexsort((self.end_s[rows], self.start_s[rows], block))
        goes_on = np.diff(block[order]) == 0
        links = np.full(len(self), -1)
        links[rows[order][:-1][goes_on]] = rows[order][1:][goes_on]
        return links

    def pairs(self, links: Ints) -> list[tuple[int, int]]:
        """Returns links as runs, in the order of the day."""
        rows = np.flatnonzero(links >= 0)
        rows = rows[np.argsort(self.start_s[rows], kind="stable")]
        return list(zip(self.run[rows].tolist(), self.run[links[rows]].tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class TurnRules:
    """What a vehicle needs between two trips. It names things by id, so it holds for another feed too."""

    recovery_share: float
    least_recovery_s: int
    empty_m_per_s: float
    recovery_by_line: dict[str, int] = field(default_factory=dict)
    empty_runs: dict[tuple[str, str], int] = field(default_factory=dict)  # The seconds from one stop to another.
    kinds: dict[str, str] = field(default_factory=dict)  # By line.
    depots: dict[str, Stop] = field(default_factory=dict)  # By kind or mode.
    practice: dict[tuple[Terminal, Terminal], int] = field(default_factory=dict)  # Today's quickest turns.

    def with_practice_of(self, today: Workings, links: Ints) -> "TurnRules":
        """Returns rules under which a turn may be as quick as the quickest of these links at the same terminals."""
        practice = dict(self.practice)
        rows = np.flatnonzero(links >= 0)
        gaps_s = today.start_s[links[rows]] - today.end_s[rows]
        turns = np.column_stack((today.destination[rows], today.origin[links[rows]], gaps_s))[gaps_s >= 0]
        for here, there, gap_s in np.unique(turns, axis=0).tolist():
            turn = today.terminals[here], today.terminals[there]
            practice[turn] = min(gap_s, practice.get(turn, gap_s))
        return replace(self, practice=practice)


class KindOfDay(NamedTuple):
    """The dates on which the same trips run."""

    dates: list[dt.date]
    work: Workings
    seated: Ints  # The links on which riders stay aboard, or that transfers.txt promises.
    rules: TurnRules

    def with_work(self, work: Workings) -> "KindOfDay":
        """Returns the day with other trips. Riders stay seated between those that are left."""
        row_of = {run: row for row, run in enumerate(work.run.tolist())}
        seated = np.full(len(work), -1)
        for run, next_run in self.work.pairs(self.seated):
            if run in row_of and next_run in row_of:
                seated[row_of[run]] = row_of[next_run]
        return self._replace(work=work, seated=seated)
