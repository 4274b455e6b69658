"""A feed that is derived in memory, so that a test can ask about rules and plans without a whole job."""

import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from feeds import zipped

from syncline.commands.arrivals import read_arrivals
from syncline.commands.check import faults_of
from syncline.commands.drafting.base import Base
from syncline.derive.calendar.dates import choose_dates
from syncline.derive.stage import derive, derive_network
from syncline.evaluate.choosing import objective_for
from syncline.evaluate.figures import figures
from syncline.gtfs.fetching import open_feeds
from syncline.ingest.stage import ingest
from syncline.model.solution import Solution
from syncline.optimize.stage import optimize
from syncline.settings.reading import is_url, load_settings
from syncline.store.opening import memory_store

INPUTS = ("feed", "counts", "od", "boardings", "arrivals", "stations", "meet")


class Plan(NamedTuple):
    solution: Solution
    before: dict  # The figures of the summary's `before`.
    after: dict
    shifts: dict  # The seconds by which each moved trip leaves later.
    lines: set  # The lines that have a moved trip.


class Ingested:
    """The tables of a feed and its demand. An input is a path, a feed's dict, or a table's text or bytes."""

    def __init__(self, config=None, **flags):
        self._open = ExitStack()
        folder = Path(self._open.enter_context(tempfile.TemporaryDirectory()))
        self.config = config
        self.flags = {name: _saved(folder, name, given) for name, given in flags.items()}
        self.settings = load_settings(config, self.flags)
        self.store = self._open.enter_context(memory_store())
        ingest(self.store, open_feeds(self.store, self.settings), self.settings)
        self.arrivals = read_arrivals(self.store, self.settings.arrivals, self.settings)

    def sql(self, query):
        """Returns the rows of a query, as tuples."""
        return self.store.connection.execute(query).fetchall()

    def network(self):
        return derive_network(self.store, self.settings)

    def dates(self):
        """Returns the dates that a job would plan."""
        self.network()
        return [str(date) for date in choose_dates(self.store, self.settings)]

    def close(self):
        self._open.close()


class Derived(Ingested):
    """With `judged`, the limits are those by which `check` would judge a move of these trips."""

    def __init__(self, judged=None, **options):
        super().__init__(**options)
        network = self.network()
        self.sections = dict(self.sql("select trip_id, run from derived.runs"))
        edited = None if judged is None else list(judged)
        if edited is not None:
            self.store.run("derive/free_held_trips")
        self.derivation = derive(self.store, self.settings, network, edited, may_model=edited is None)
        self.problem = self.derivation.problem
        self.objective = objective_for(self.problem, self.settings)

    def broken(self, shifts):
        """Returns the rules that these shifts of whole trips break."""
        base = Base(self.store, None, None, self.settings, self.derivation)
        schedule = base.today.copy()
        schedule.shift_s[[self.sections[trip] for trip in shifts]] = list(shifts.values())
        return {fault.rule for fault in faults_of(base, schedule)}

    def plan(self, config=None, **flags):
        """Searches as a job does. Give only settings that leave the derivation alone, such as a solver or a step."""
        settings = load_settings(config or self.config, self.flags | flags)
        objective = objective_for(self.problem, settings)
        solution = optimize(self.problem, objective, settings)
        runs = self.sql("select trip_id, line, run from derived.runs")
        moved = [(trip, line, int(solution.shifts[run])) for trip, line, run in runs if solution.shifts[run]]
        return Plan(
            solution,
            before=figures(objective.score.input),
            after=figures(objective.score(solution.shifts)),
            shifts={trip: shift_s for trip, _, shift_s in moved},
            lines={line for _, line, _ in moved},
        )


def _saved(folder, name, given):
    if name not in INPUTS or not isinstance(given, dict | str | bytes) or is_url(given):
        return given
    if isinstance(given, dict):
        path = folder / f"{name}.zip"
        path.write_bytes(zipped(given))
    else:
        path = folder / f"{name}.csv"
        path.write_bytes(given.encode() if isinstance(given, str) else given)
    return path
