"""What callers may give: paths, frames and feeds, each of which becomes a file."""

from __future__ import annotations

import atexit
import datetime as dt
import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict

from syncline.basics.errors import InputError
from syncline.settings.model import Goal, Move, SolverName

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
    over_days: float
    zones: FilePath | pd.DataFrame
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
    starting: str | dt.date
    ending: str | dt.date
    days: str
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


@contextmanager
def as_input_error() -> Iterator[None]:
    try:
        yield
    except (ValueError, OverflowError) as error:
        raise InputError(str(error)) from None


def listed(only: str | Sequence[int] | None) -> str | None:
    return only if only is None or isinstance(only, str) else ",".join(map(str, only))


def saved(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options with a file for each pandas frame."""
    saved = dict(options)
    for name, frame in ((name, each) for name, each in options.items() if hasattr(each, "to_csv")):
        saved[name] = temporary(f"{name}.csv")
        frame.to_csv(saved[name], index=any(frame.index.names) or frame.index.dtype.kind not in "iu")
    return saved


def temporary(name: str) -> Path:
    """It lasts until Python exits."""
    atexit.register(shutil.rmtree, folder := tempfile.mkdtemp(prefix="syncline-"), ignore_errors=True)
    return Path(folder, name)


@contextmanager
def on_disk(feed: FeedSource | None) -> Iterator[FilePath | None]:
    if feed is None or isinstance(feed, str | os.PathLike):
        yield feed
        return
    if not hasattr(feed, "stop_times"):
        raise InputError(f"a feed is a path, a URL or a gtfs-kit Feed, and not {type(feed).__name__}")
    with tempfile.TemporaryDirectory(prefix="syncline-") as folder:
        feed.to_file(Path(folder, "feed"))
        yield Path(folder, "feed")
