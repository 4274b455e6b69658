"""The Python API. Each function loads what it needs when it is called, so that `import syncline` is quick."""

from __future__ import annotations

import atexit
import datetime as dt
import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeAlias, TypedDict, Unpack

from syncline.basics.errors import Fault, InputError
from syncline.basics.times import parse_time
from syncline.settings.model import Goal, JobSettings, Move, SolverName
from syncline.settings.paths import files_of
from syncline.settings.reading import Config, load_settings

if TYPE_CHECKING:
    import gtfs_kit
    import pandas as pd

FilePath: TypeAlias = str | os.PathLike[str]
FeedSource: TypeAlias = "FilePath | gtfs_kit.Feed"


class Options(TypedDict, total=False):
    """The flags of the command line, as keyword arguments. They override `config`."""

    counts: FilePath | pd.DataFrame
    od: FilePath | pd.DataFrame
    boardings: FilePath | pd.DataFrame
    stations: FilePath | pd.DataFrame
    arrivals: FilePath | pd.DataFrame
    duties: FilePath | pd.DataFrame
    meet: FilePath | Sequence[FilePath]
    db: FilePath
    report: FilePath
    changes: FilePath
    dates: str | dt.date | Sequence[str | dt.date]
    all_days: bool
    periods: str | Sequence[str]
    move: Move
    objective: Goal
    solver: SolverName
    step: int
    spread: int
    lock: str | Sequence[str]
    clock_face: bool
    holds: bool
    retime: bool
    max_moved: int | str
    seed: int
    seconds: float


def run(
    feed: FeedSource | None = None,
    out: FilePath | None = None,
    *,
    config: Config = None,
    force: bool = False,
    **options: Unpack[Options],
) -> Result:
    """All four stages. Without `out`, the files lie in a temporary folder until Python exits."""
    from syncline.commands.run import run_command

    if load_settings(config, {"out": out}).out is None:
        out = _temporary("adjusted.zip")
    with _on_disk(feed) as path:
        summary = run_command(load_settings(config, {**_saved(options), "feed": path, "out": out}), force)
    return Result(summary, getattr(feed, "dist_units", "km"))


def propose(
    feed: FeedSource | None = None, out: FilePath | None = None, *, config: Config = None, **options: Unpack[Options]
) -> dict[str, Any]:
    """`run` with a scheduler's defaults. Returns the summary. Unless a file is named, all lie in a temporary folder."""
    from syncline.commands.propose import propose_command

    given = {**_saved(options), "out": out}
    if not any(files_of(load_settings(config, given)).values()):
        given["db"] = _temporary("proposals.duckdb")
    with _on_disk(feed) as path:
        return propose_command(config, {**given, "feed": path})


def retime(
    feed: FeedSource | None = None,
    out: FilePath | None = None,
    *,
    only: str | Sequence[int] | None = None,
    config: Config = None,
    **options: Unpack[Options],
) -> dict[str, Any]:
    """Running times from `arrivals`. Returns the summary; a feed is written only with `out`."""
    from syncline.commands.retime import retime_command

    with _on_disk(feed) as path:
        return retime_command(load_settings(config, {**_saved(options), "feed": path, "out": out}), _listed(only))


def score(feed: FeedSource | None = None, *, config: Config = None, **options: Unpack[Options]) -> dict[str, Any]:
    """The feed's cost as it stands. Writes nothing."""
    from syncline.commands.score import score_command

    with _on_disk(feed) as path:
        return score_command(load_settings(config, {**_saved(options), "feed": path}))


def check(
    original: FeedSource, adjusted: FeedSource, *, config: Config = None, **options: Unpack[Options]
) -> list[Fault]:
    """The rules that `adjusted` breaks. The guard and the last trains are checked only where demand is given."""
    from syncline.commands.check import check_command

    with _on_disk(original) as before, _on_disk(adjusted) as after:
        return check_command(
            load_settings(None, {"feed": after}).feed, load_settings(config, {**_saved(options), "feed": before})
        )


def compare(
    old: FeedSource,
    new: FeedSource | None = None,
    *,
    new_dates: str | dt.date | Sequence[str | dt.date] | None = None,
    config: Config = None,
    **options: Unpack[Options],
) -> dict[str, Any]:
    """Who gains and loses by any other timetable. Returns the summary; with `db`, the tables are kept there."""
    from syncline.commands.compare import compare_command

    with _on_disk(old) as before, _on_disk(new) as after:
        other = load_settings(None, {"feed": after, "dates": new_dates})
        return compare_command(load_settings(config, {**_saved(options), "feed": before}), other.feed, other.dates)


def template(feed: FeedSource | None = None, *, config: Config = None, **options: Unpack[Options]) -> pd.DataFrame:
    """The network's connections in the form of a counts file, with the passengers left blank."""
    import pandas as pd

    from syncline.commands.template import template_command

    with _on_disk(feed) as path:
        header, rows = template_command(load_settings(config, {**_saved(options), "feed": path}))
    return pd.DataFrame(rows, columns=header)


class Database:
    """A Syncline database. The file is open only while a method runs."""

    def __init__(self, path: FilePath) -> None:
        self.path = Path(path).absolute()

    def ingest(
        self, feed: FeedSource | None = None, *, config: Config = None, **options: Unpack[Options]
    ) -> dict[str, Any]:
        """Reads a feed and its demand, and returns the sizes of the tables."""
        from syncline.commands.ingest import ingest_command

        with _on_disk(feed) as path:
            return ingest_command(config, {**_saved(options), "feed": path, "db": self.path})

    def derive(self, *, config: Config = None, **options: Unpack[Options]) -> dict[str, Any]:
        """Derives lines, connections, batches and limits, and returns their numbers."""
        from syncline.commands.derive import derive_command

        return derive_command(config, {**options, "db": self.path})

    def optimize(self, *, config: Config = None, **options: Unpack[Options]) -> dict[str, Any]:
        """Makes and stores a plan, and returns its summary."""
        from syncline.commands.optimize import optimize_command

        return optimize_command(config, {**options, "db": self.path})

    def export(
        self,
        out: FilePath,
        *,
        plan: int | None = None,
        changes: FilePath | None = None,
        config: Config = None,
        only: str | Sequence[int] | None = None,
        rollback: bool = False,
    ) -> Result:
        """Writes the latest plan's feed, or that of any kept plan. `only` names the proposals to adopt.

        Proposals for an older feed than the latest are refused, unless `rollback` asks to go back to that feed.
        """
        from syncline.commands.export import export_command

        return Result(
            export_command(config, {"out": out, "changes": changes, "db": self.path}, plan, _listed(only), rollback)
        )

    def report(self, out: FilePath | None = None, *, plan: int | None = None) -> Path:
        """Writes a plan's report, by default beside the database."""
        from syncline.commands.report import report_command

        return report_command(None, {"report": out, "db": self.path}, plan)

    def simulate(
        self,
        *,
        replays: int = 200,
        lateness: float = 60,
        seed: int = 0,
        plan: int | None = None,
        arrivals: FilePath | None = None,
    ) -> pd.DataFrame:
        """Replays a plan with random or measured lateness. Returns its rows of the table `simulations`."""
        import pandas as pd

        from syncline.commands.simulate import simulate_command

        return pd.DataFrame(
            simulate_command(
                load_settings(None, {"db": self.path, "arrivals": arrivals}), replays, lateness, seed, plan
            )
        )

    def history(self) -> pd.DataFrame:
        """The kept plans and the failed jobs, oldest first."""
        from syncline.store.connection import sql_text

        return self.query(sql_text("store/history"))

    def query(self, sql: str, parameters: Sequence[Any] = ()) -> pd.DataFrame:
        """Runs SQL that only reads. Each `?` in it takes one of the parameters."""
        from syncline.commands.query import answer

        with answer(self.path, JobSettings.wait_s, sql, parameters) as result:
            return result.df()


class Draft:
    """A timetable with edits. The feed is read once, so each answer is quick. Close it, or use it in `with`."""

    def __init__(self, feed: FeedSource | None = None, *, config: Config = None, **options: Unpack[Options]) -> None:
        from syncline.commands import draft

        with _on_disk(feed) as path:
            self._settings = load_settings(config, {**_saved(options), "feed": path})
            self._draft, self._units = draft.Draft(self._settings), getattr(feed, "dist_units", "km")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self._draft.close()

    def move(self, trip_id: str, minutes: float, *, departure: str | None = None) -> None:
        """Further than it has moved so far; later if positive. `departure` chooses one of a frequency-based trip."""
        from syncline.store.trips import Edit

        with _as_input_error():
            runs = self._draft.trips.runs(str(trip_id), parse_time(departure) if departure else None)
            self._draft.edit([Edit(run, 0, round(60 * minutes)) for run in runs])

    def hold(self, trip_id: str, stop: str, minutes: float) -> None:
        """The trip stands this much longer at a stop, which is given by its id or name."""
        trips = self._draft.trips
        with _as_input_error():
            self._draft.edit([trips.hold(run, str(stop), round(60 * minutes)) for run in trips.runs(str(trip_id))])

    def lock(self, name: str) -> None:
        """A trip or a line stays as it now is."""
        with _as_input_error():
            self._draft.lock(str(name))

    def adopt(self, proposal: Mapping[str, Any]) -> None:
        """Makes the `moves` of what `propose` or `mend` returned."""
        with _as_input_error():
            self._draft.adopt(proposal["moves"])

    def undo(self) -> bool:
        """Takes back the last move, hold, lock or adoption. Returns whether there was one."""
        return self._draft.undo()

    def broken_rules(self) -> list[Fault]:
        return self._draft.broken_rules()

    def mend(self) -> dict[str, Any]:
        """The fewest further `moves` that keep every rule; or, if there are none, the rules that it is `blocked_by`."""
        return self._draft.mend()

    def compare(self) -> dict[str, Any]:
        """With the feed as it was read."""
        return self._draft.compare()

    def propose(
        self, at: str = "", from_line: str = "", to_line: str = "", *, towards: str = "", period: str | None = None
    ) -> list[dict[str, Any]]:
        """Further proposals, which leave edited and locked trips alone; or the ways to make one connection work."""
        from syncline.commands.connection import Wanted, ways_to_connect

        if not (at or from_line or to_line):
            return self._draft.propose()
        periods = load_settings(None, {"periods": period}).periods
        return ways_to_connect(self._draft, Wanted(at, from_line, to_line, towards, periods))["ways"]

    def export(
        self,
        out: FilePath,
        *,
        db: FilePath | None = None,
        report: FilePath | None = None,
        changes: FilePath | None = None,
        force: bool = False,
    ) -> Result:
        """Stores the edits as a plan and writes its feed. A broken rule is a CheckError, unless `force`."""
        files = load_settings(None, {"out": out, "db": db, "report": report, "changes": changes}, self._settings)
        return Result(self._draft.export(files, force), self._units)


class Result:
    """A published plan. `summary` is what `syncline run --json` prints."""

    def __init__(self, summary: dict[str, Any], _units: str = "km") -> None:
        self.summary = summary
        self.out = Path(summary["out"])
        self.database = Database(summary["db"])
        self._units = _units

    def table(self, name: str) -> pd.DataFrame:
        """This plan's rows of one of the documented tables."""
        from syncline.basics.names import nearest
        from syncline.store.schema import PLAN_TABLES, VIEWS

        if name not in (public := [table for table in (*PLAN_TABLES, *VIEWS) if "." not in table]):
            raise InputError(f"unknown table '{name}'{nearest(name, public)}")
        return self.database.query(f"from {name} where plan_id = ? order by all", [self.summary["plan_id"]])

    def feed(self, dist_units: str | None = None) -> gtfs_kit.Feed:
        """The adjusted feed as gtfs-kit reads it. That drops some tables, so publish `out` and not this."""
        import gtfs_kit

        from syncline.gtfs.archive import Archive
        from syncline.settings.model import InputSettings

        archive = Archive(self.out, str(self.out), InputSettings())
        with tempfile.TemporaryDirectory(prefix="syncline-") as folder:
            for name, entry in archive.files.items():
                Path(folder, name).write_bytes(b"".join(archive.chunks(entry)))
            return gtfs_kit.read_feed(folder, dist_units=dist_units or self._units)


@contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except (ValueError, OverflowError) as error:
        raise InputError(str(error)) from None


def _listed(only: str | Sequence[int] | None) -> str | None:
    return only if only is None or isinstance(only, str) else ",".join(map(str, only))


def _saved(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options with a file for each pandas frame."""
    saved = dict(options)
    for name, frame in ((name, each) for name, each in options.items() if hasattr(each, "to_csv")):
        saved[name] = _temporary(f"{name}.csv")
        frame.to_csv(saved[name], index=any(frame.index.names) or frame.index.dtype.kind not in "iu")
    return saved


def _temporary(name: str) -> Path:
    """It lasts until Python exits."""
    atexit.register(shutil.rmtree, folder := tempfile.mkdtemp(prefix="syncline-"), ignore_errors=True)
    return Path(folder, name)


@contextmanager
def _on_disk(feed: FeedSource | None) -> Iterator[FilePath | None]:
    if feed is None or isinstance(feed, str | os.PathLike):
        yield feed
        return
    if not hasattr(feed, "stop_times"):
        raise InputError(f"a feed is a path, a URL or a gtfs-kit Feed, and not {type(feed).__name__}")
    with tempfile.TemporaryDirectory(prefix="syncline-") as folder:
        feed.to_file(Path(folder, "feed"))
        yield Path(folder, "feed")
