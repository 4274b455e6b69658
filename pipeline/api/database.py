"""A database, and one published plan in it."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from syncline.api.inputs import FeedSource, FilePath, Options, listed, on_disk, saved
from syncline.basics.errors import InputError
from syncline.settings.model import JobSettings
from syncline.settings.reading import Config, load_settings

if TYPE_CHECKING:
    import gtfs_kit
    import pandas as pd


class Database:
    """A Syncline database. The file is open only while a method runs."""

    def __init__(self, path: FilePath) -> None:
        self.path = Path(path).absolute()

    def ingest(
        self, feed: FeedSource | None = None, *, config: Config = None, **options: Unpack[Options]
    ) -> dict[str, Any]:
        """Reads a feed and its demand, and returns the sizes of the tables."""
        from syncline.commands.ingest import ingest_command

        with on_disk(feed) as path:
            return ingest_command(config, {**saved(options), "feed": path, "db": self.path})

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
            export_command(config, {"out": out, "changes": changes, "db": self.path}, plan, listed(only), rollback)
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
