"""What the rows of a table ask for, before they are held against one another and made into edits."""

import re
import unicodedata
from typing import NamedTuple

from syncline.basics.times import parse_time
from syncline.sheets.amounts import Amounts
from syncline.sheets.columns import split_stamp
from syncline.sheets.reading import Number

_AMOUNT = re.compile(r"([-+\u2212\u2013]?)\s*(.*?)\s*(?:(min(?:ute)?s?)|(s|sec(?:ond)?s?))?\.?", re.IGNORECASE)
Written = dict[tuple[str, str, int], list[str]]  # By sheet, trip and start: the minutes later, and then the times.


class Wish(NamedTuple):
    """About one run of today's feed, or about a copy of it that starts at `added_s`."""

    place: str
    run: int
    shift_s: int | None = None
    holds: tuple[tuple[int, int], ...] = ()  # A position, and seconds.
    running_times: tuple[tuple[int, int, int], ...] = ()  # Two positions, and the seconds between them.
    block_id: str = ""
    added_s: int | None = None
    is_cancelled: bool = False
    is_typed: bool = True  # Or else it stands as the workbook was written.


class LineWish(NamedTuple):
    """About a line's trips that start in some hours: a headway, or else a running time."""

    place: str
    line: str
    direction: str
    start_s: int
    end_s: int
    headway_s: int | None = None
    first_s: int | None = None
    template: int | None = None
    running_time: tuple[str, str, int] | None = None


def number_in(cell: str) -> str:
    match = _AMOUNT.fullmatch(unicodedata.normalize("NFKC", cell))
    number = match[2] if match else cell
    return Number(number) if isinstance(cell, Number) else number


def seconds_in(amounts: Amounts, cell: str, unit_s: int, what: str = "the shift") -> int:
    """A unit that is typed in the cell beats that of its column."""
    match = _AMOUNT.fullmatch(unicodedata.normalize("NFKC", cell))
    sign, _, minutes, seconds = match.groups() if match else ("", "", "", "")
    unit_s = 60 if minutes else 1 if seconds else unit_s
    return (1 if sign in "+" else -1) * round(unit_s * amounts(number_in(cell) or cell, what))


def time_in(cell: str) -> int:
    return parse_time(split_stamp(cell)[1])
