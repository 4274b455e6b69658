"""Where a job writes, which is never to its own input."""

from dataclasses import replace
from itertools import combinations
from pathlib import Path

from syncline.basics.errors import InputError
from syncline.settings.model import Settings


def database_of(settings: Settings) -> Path:
    if settings.db:
        return settings.db
    if settings.out:
        return settings.out.with_suffix(".duckdb")
    raise InputError("name the database with --db, or with `db` in --config")


def files_of(settings: Settings) -> dict[str, str | None]:
    return {name: (path := getattr(settings, name)) and str(path) for name in ("out", "db", "report", "changes")}


def with_papers(settings: Settings) -> Settings:
    """A report, a workbook and a database in any case: beside the files that are named, or else here."""
    named = settings.out or settings.db or settings.report or settings.changes or Path("proposals").absolute()
    return replace(
        settings,
        db=settings.db or named.with_suffix(".duckdb"),
        report=settings.report or named.with_suffix(".html"),
        changes=settings.changes or named.with_suffix(".xlsx"),
    )


def check_paths(settings: Settings, *other_inputs: Path) -> None:
    outputs = {name: path for name in ("out", "db", "report", "changes") if (path := getattr(settings, name))}
    inputs = [
        settings.feed,
        settings.od,
        settings.boardings,
        settings.stations,
        settings.zones,
        settings.vehicles.empty_runs,
        settings.arrivals,
        settings.duties,
        *settings.meet,
        *other_inputs,
        *settings.counts_by_day.values(),
    ]
    for name, path in outputs.items():
        if path.is_dir():
            raise InputError(f"{name}: {path} is a folder; name a file")
        for source in inputs:
            if isinstance(source, Path) and (_is_same(path, source) or _is_same(path.resolve().parent, source)):
                raise InputError(f"{name}: {path} would be written over or into the input {source}; name another file")
    for (name, path), (other, other_path) in combinations(outputs.items(), 2):
        if _is_same(path, other_path):
            raise InputError(f"{name} and {other} are both {path}; name two files")


def _is_same(a: Path, b: Path) -> bool:
    return a.resolve() == b.resolve() or (a.exists() and b.exists() and a.samefile(b))
