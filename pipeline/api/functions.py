"""One function for each command that starts from a feed."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Unpack

from syncline.api.database import Result
from syncline.api.inputs import FeedSource, FilePath, Options, listed, on_disk, saved, temporary
from syncline.basics.errors import Fault
from syncline.settings.model import FOR_ONES_OWN_EDITS
from syncline.settings.paths import files_of
from syncline.settings.reading import Config, load_settings

if TYPE_CHECKING:
    import pandas as pd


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
        out = temporary("adjusted.zip")
    with on_disk(feed) as path:
        summary = run_command(load_settings(config, {**saved(options), "feed": path, "out": out}), force)
    return Result(summary, getattr(feed, "dist_units", "km"))


def propose(
    feed: FeedSource | None = None, out: FilePath | None = None, *, config: Config = None, **options: Unpack[Options]
) -> dict[str, Any]:
    """`run` with a scheduler's defaults. Returns the summary. Unless a file is named, all lie in a temporary folder."""
    from syncline.commands.propose import propose_command

    given = {**saved(options), "out": out}
    if not any(files_of(load_settings(config, given)).values()):
        given["db"] = temporary("proposals.duckdb")
    with on_disk(feed) as path:
        return propose_command(config, {**given, "feed": path})


def retime(
    feed: FeedSource | None = None,
    out: FilePath | None = None,
    *,
    only: str | Sequence[int] | None = None,
    line: str | Sequence[str] = (),
    config: Config = None,
    **options: Unpack[Options],
) -> dict[str, Any]:
    """Running times from `arrivals`. Returns the summary; a feed is written only with `out`."""
    from syncline.commands.retime import retime_command

    with on_disk(feed) as path:
        settings = load_settings(config, {**saved(options), "feed": path, "out": out})
        return retime_command(settings, listed(only), [line] if isinstance(line, str) else line)


def blocks(
    feed: FeedSource | None = None,
    out: FilePath | None = None,
    *,
    shift: float = 0,
    write_frequencies: bool = False,
    config: Config = None,
    **options: Unpack[Options],
) -> dict[str, Any]:
    """Blocks for the fewest vehicles, for which trips may `shift` so many minutes. Returns the summary."""
    from syncline.commands.blocks import blocks_command

    with on_disk(feed) as path:
        settings = load_settings(config, {**saved(options), "feed": path, "out": out}, FOR_ONES_OWN_EDITS)
        return blocks_command(settings, shift, write_frequencies)


def service(
    feed: FeedSource | None = None,
    out: FilePath | None = None,
    *,
    hours: float | str = "",
    vehicles: int | str = "",
    max_proposals: int = 25,
    config: Config = None,
    **options: Unpack[Options],
) -> dict[str, Any]:
    """The best service for `hours`, such as "95%", and `vehicles`, such as 43 or "+1". Returns the summary."""
    from syncline.commands.service import Budget, service_command

    with on_disk(feed) as path:
        settings = load_settings(config, {**saved(options), "feed": path, "out": out}, FOR_ONES_OWN_EDITS)
        return service_command(settings, Budget(str(hours), str(vehicles), max_proposals))


def score(feed: FeedSource | None = None, *, config: Config = None, **options: Unpack[Options]) -> dict[str, Any]:
    """The feed's cost as it stands. Writes nothing."""
    from syncline.commands.score import score_command

    with on_disk(feed) as path:
        return score_command(load_settings(config, {**saved(options), "feed": path}))


def check(
    original: FeedSource,
    adjusted: FeedSource,
    *,
    service_change: bool = False,
    config: Config = None,
    **options: Unpack[Options],
) -> list[Fault]:
    """The rules that `adjusted` breaks. The guard and the last trains are checked only where demand is given."""
    from syncline.commands.check import check_command

    with on_disk(original) as before, on_disk(adjusted) as after:
        settings = load_settings(config, {**saved(options), "feed": before})
        return check_command(load_settings(None, {"feed": after}).feed, settings, service_change)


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

    with on_disk(old) as before, on_disk(new) as after:
        other = load_settings(None, {"feed": after, "dates": new_dates})
        return compare_command(load_settings(config, {**saved(options), "feed": before}), other.feed, other.dates)


def template(feed: FeedSource | None = None, *, config: Config = None, **options: Unpack[Options]) -> pd.DataFrame:
    """The network's connections in the form of a counts file, with the passengers left blank."""
    import pandas as pd

    from syncline.commands.template import template_command

    with on_disk(feed) as path:
        header, rows = template_command(load_settings(config, {**saved(options), "feed": path}))
    return pd.DataFrame(rows, columns=header)
