"""Figures as a scheduler says them."""

import datetime as dt
from collections.abc import Sequence

from syncline.basics.times import clock_text

DEMANDS = {
    "counted": "counted",
    "ridership": "routed from ridership",
    "boardings": "fitted to boardings, not counted",
    "modelled": "modelled, not counted",
}
_RULES = {  # The names that programs know, where a scheduler has others.
    "first train": "first trip",
    "last train": "last trip",
    "last train connection": "last connection",
    "run added or lost": "trip added or lost",
    "holds in a run": "holds in a trip",
}
ONE_HOUR_SHARE = 0.5
_PLURALS = {"person": "people"}


def counted(number: float, noun: str) -> str:
    whole = round(number)
    return f"{whole:,} {noun if whole == 1 else _PLURALS.get(noun, noun + 's')}"


def duration(seconds: float) -> str:
    minutes, rest = divmod(abs(round(seconds)), 60)
    text = " ".join([f"{minutes:,} min"] * bool(minutes) + [f"{rest} s"] * bool(rest or not minutes))
    return "-" * (round(seconds) < 0) + text


def moved_by(seconds: float) -> str:
    return f"{duration(abs(seconds))} {'later' if seconds > 0 else 'earlier'}"


def time_of_day(seconds: int) -> str:
    """As the feed has it, with seconds only if it has any."""
    return clock_text(int(seconds)).removesuffix(":00")


def day(date: dt.date | str) -> str:
    return f"{dt.date.fromisoformat(str(date)):%A} {date}"


def signed(number: float, digits: int = 1) -> str:
    """Nothing has no sign."""
    return f"{number:+,.{digits}f}" if round(number, digits) else f"{0:.{digits}f}"


def gain(seconds: float, digits: int = 1) -> str:
    return f"{'lose' if round(seconds, digits) < 0 else 'save'} {abs(seconds):,.{digits}f}"


def line_name(line: str) -> str:
    """'3 trips of 2' would read as a share."""
    return f"line {line}" if line[:1].isdigit() or len(line) < 3 else line


def rule_name(rule: str) -> str:
    return _RULES.get(rule, rule)


def listed(phrases: Sequence[str], most: int | None = None) -> str:
    if most is not None and len(phrases) > most:
        phrases = [*phrases[:most], f"{len(phrases) - most:,} more"]
    return " and ".join(filter(None, (", ".join(phrases[:-1]), *phrases[-1:])))


def busiest_hour(gains: dict[str, float]) -> str:
    """A warning, where the gain of a whole day rests on one of its hours."""
    gained = sum(each for each in gains.values() if each > 0)
    hour = max(gains, key=gains.__getitem__, default="")
    if len(gains) < 2 or sum(gains.values()) <= 0 or gains[hour] < ONE_HOUR_SHARE * gained:
        return ""
    return f"{gains[hour] / gained:.0%} of the gain comes from one hour, the one from {hour}."


def lateness_text(spread_s: int, bus_spread_s: int | None, is_measured: bool) -> str:
    if is_measured:
        return "the measured lateness"
    by_mode = f"{bus_spread_s} s for buses and {spread_s} s on rails"
    return f"lateness of about {by_mode if bus_spread_s else f'{spread_s} s'}"
