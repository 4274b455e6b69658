"""Spans of dates, and days of the week as people type them."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from syncline.basics.words import listed

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
EVERY_DAY = tuple(range(7))
_GROUPS = {"weekday": range(5), "weekend": range(5, 7), "daily": range(7)}


class Span(NamedTuple):
    """The dates on which edits hold. Both ends are included, and an end that is None is open."""

    starting: dt.date | None = None
    ending: dt.date | None = None
    weekdays: tuple[int, ...] = EVERY_DAY


def parse_weekdays(text: str) -> tuple[int, ...]:
    """Reads mon-thu, 'Sat, Sun', fri-mon and weekdays. Monday is 0."""
    plain = unicodedata.normalize("NFKC", text).lower()
    plain = re.sub(r"\s*(?:[-\u2010-\u2015\u2212]|\bto\b)\s*", "-", plain)
    chosen = set[int]()
    for part in re.findall(r"[^\s,;+/&.]+", plain.replace(" and ", " ")) or [""]:
        if group := _GROUPS.get(part.removesuffix("s")):
            chosen.update(group)
            continue
        ends = [_weekday(name, text) for name in part.split("-", 1)]
        chosen.update((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    return tuple(sorted(chosen))


def _weekday(name: str, text: str) -> int:
    for number, weekday in enumerate(WEEKDAYS):
        if len(name) > 1 and f"{weekday}s".startswith(name):
            return number
    raise ValueError(f"'{text}' does not name days of the week; write them like mon-thu or sat,sun")


def weekdays_text(weekdays: Iterable[int]) -> str:
    days = sorted(weekdays)
    names = [f"{WEEKDAYS[day].title()}s" for day in days]
    if len(days) == 7:
        return "all days"
    if len(days) > 2 and days[-1] - days[0] == len(days) - 1:
        return f"{names[0]} to {names[-1]}"
    return listed(names)
