"""Times of day, periods and dates as people type them. Times are seconds from the start of the service day."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable

DAY = 86_400
HOUR = 3600
LATEST = 96 * HOUR

_TIME = re.compile(r"(\d{1,2})(?:[:.h](\d\d)(?::(\d\d)(?:[.,]0+)?)?|h|(\d\d))?\s*(?:([ap])\.?\s?m\.?)?")
_RANGE = re.compile(r"\s*(?:[-\u2010-\u2015\u2212~]|\bto\b)\s*")
_DAY_AND_MONTH = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})")
_WORDED_DATES = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_DAY_WORDS = {
    "weekday": "week ?day|work(ing)? ?day|wkdy?|wd|m-f|mo-fr|"
    "mon(day)?|tue(s|sday)?|wed(nesday)?|thu(rs|rsday)?|fri(day)?",
    "saturday": "sat(urday)?|week ?end",
    "sunday": "sun(day)?|week ?end",
}


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip().lower()


def parse_time(text: str) -> int:
    """Reads 07:00:00, 7:00, 7.00, 7h00, 0700, 7 and 7:00 am."""
    if match := _TIME.fullmatch(_plain(text)):
        hours = int(match[1])
        minutes = int(match[2] or match[4] or 0)
        seconds = int(match[3] or 0)
        if match[5]:
            hours = hours % 12 + 12 * (match[5] == "p") if 1 <= hours <= 12 else LATEST
        if minutes < 60 and seconds < 60 and hours * HOUR < LATEST:
            return hours * HOUR + minutes * 60 + seconds
    raise ValueError(f"'{text}' is not a time of day; write it like 07:30")


def window(start: int, end: int) -> tuple[int, int]:
    """An evening that ends in the small hours runs on past 24:00."""
    if end < start and (end == 0 or (start >= 18 * HOUR and end <= 6 * HOUR)):
        end += DAY
    if end <= start:
        raise ValueError(f"the end {clock_text(end)} is not after the start {clock_text(start)}")
    return start, end


def parse_period(text: str) -> tuple[int, int]:
    ends = _RANGE.split(_plain(text))
    if len(ends) != 2:
        raise ValueError(f"'{text}' is not a period; write it like 07:00-09:00")
    start, end = map(parse_time, ends)
    if ends[1].rstrip(". ").endswith("m") and not re.search("[ap]", ends[0]) and HOUR <= start < 13 * HOUR:
        # One "pm" for both ends: the start is the latest such time before the end.
        start %= 12 * HOUR
        start += 12 * HOUR * (start + 12 * HOUR < (end or DAY))
    return window(start, end)


def parse_date(text: str, day_first: bool | None = None) -> dt.date:
    """Reads every common spelling that can mean only one day. `day_first` settles 03/04/2026."""
    plain = re.sub(r"[ t]00:00(:00)?$", "", _plain(text))
    orders = []
    if match := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", plain) or re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", plain):
        orders = [match.groups()]
    elif match := _DAY_AND_MONTH.fullmatch(plain):
        orders = [match.group(3, 2, 1)] * (day_first is not False) + [match.group(3, 1, 2)] * (day_first is not True)
    spellings = [("-".join(order), "%Y-%m-%d") for order in orders]
    spellings += [(" ".join(re.findall(r"\w+", plain)), form) for form in _WORDED_DATES]
    days = set()
    for spelling, form in spellings:
        try:
            days.add(dt.datetime.strptime(spelling, form).date())
        except ValueError:
            continue
    if len(days) > 1:
        either = " or ".join(map(str, sorted(days)))
        raise ValueError(f"'{text}' is ambiguous, as day and month could be swapped; write {either}")
    if not days:
        raise ValueError(f"'{text}' is not a date; write it as YYYY-MM-DD")
    return days.pop()


def is_day_first(dates: Iterable[str]) -> bool | None:
    """What dates such as 13/03/2026 prove of the others in their column."""
    matches = (_DAY_AND_MONTH.match(_plain(text)) for text in dates)
    proven = {int(match[1]) > 12 for match in matches if match and max(int(match[1]), int(match[2])) > 12}
    return proven.pop() if len(proven) == 1 else None


def around_the_clock(seconds: int) -> int:
    """A difference of two times of day, where either may have been written for the day before or after."""
    return seconds - DAY * round(seconds / DAY)


def clock_text(seconds: int) -> str:
    return f"{seconds // HOUR:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def period_text(start: int, end: int) -> str:
    return "-".join(clock_text(time)[: -3 if time % 60 == 0 else None] for time in (start, end))


def day_types(text: str) -> tuple[str, ...]:
    """The kinds of day that a label such as 'Mon-Fri' or 'Weekend' stands for; none if it is no such label."""
    plain = _plain(text)
    return tuple(kind for kind, words in _DAY_WORDS.items() if re.search(rf"(?<![a-z])({words})s?(?![a-z])", plain))


def day_type(date: dt.date) -> str:
    return {5: "saturday", 6: "sunday"}.get(date.weekday(), "weekday")
