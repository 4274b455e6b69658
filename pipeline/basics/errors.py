"""The failures that a user can act on. Each carries the exit status of the command line."""

from collections.abc import Sequence
from typing import NamedTuple

MOST_LISTED = 500


class SynclineError(Exception):
    """The job could not be done, and earlier outputs are as they were."""

    exit_status = 1


class CheckError(SynclineError):
    """A written feed failed a check, and was not published."""


class InputError(SynclineError):
    """A file, a setting or an argument cannot be used."""

    exit_status = 2


class DatabaseBusyError(SynclineError):
    """Another process holds the database."""

    exit_status = 3


class Fault(NamedTuple):
    """A rule that an adjusted feed breaks, and where."""

    rule: str
    detail: str


def listing(heading: str, items: Sequence[str], most: int = MOST_LISTED, total: int = 0) -> str:
    """One message for many faults."""
    unlisted = max(total, len(items)) - most
    rest = [f"and {unlisted:,} more"] if unlisted > 0 else []
    return "\n  ".join([heading, *items[:most], *rest])


def refuse_bad_rows(problems: list[tuple[str, int, str]]) -> None:
    if problems:
        rows = len({problem[:2] for problem in problems})
        places = [f"{file}, row {number}: {cause}" for file, number, cause in sorted(set(problems))]
        raise InputError(listing(f"the counts have {rows:,} bad {'row' if rows == 1 else 'rows'}:", places))
