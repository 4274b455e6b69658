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
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict, Unpack

from syncline.basics.errors import Fault, InputError
from syncline.settings.model import Goal, JobSettings, Move, SolverName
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

        chosen = only if only is None or isinstance(only, str) else ",".join(map(str, only))
        return Result(export_command(config, {"out": out, "changes": changes, "db": self.path}, plan, chosen, rollback))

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
