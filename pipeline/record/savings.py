"""Why some shifts save a vehicle, in words that a scheduler can check against today's timetable."""

from syncline.basics.words import counted, duration, line_name, time_of_day
from syncline.evaluate.vehicles.turns import NearMiss, turns_at
from syncline.model.vehicles import KindOfDay

MOST_NAMED = 3


def saving_reason(day: KindOfDay, near_misses: list[NearMiss], saves_alone: bool) -> str:
    """Names the near misses that lack most, in the order of the day."""
    rows = {run: row for row, run in enumerate(day.work.run.tolist())}
    named = sorted(near_misses, key=lambda miss: -miss.lacks_s)[:MOST_NAMED]
    named.sort(key=lambda miss: day.work.end_s[rows[miss.run]])
    sentences = ["Saves a vehicle." if saves_alone else "Saves a vehicle, but only with the proposals before it."]
    sentences += [_too_late(day, rows[miss.run], rows[miss.next_run], miss.lacks_s) for miss in named]
    if others := len(near_misses) - len(named):
        least_s = min(miss.lacks_s for miss in named)
        sentences.append(f"So it is with {counted(others, 'more turn')}, by up to {duration(least_s)}.")
    return " ".join(sentences)


def _too_late(day: KindOfDay, row: int, next_row: int, lacks_s: int) -> str:
    work = day.work
    here = work.terminals[work.destination[row]]
    there = work.terminals[work.origin[next_row]]
    turns = turns_at(day.rules, work.terminals)
    needed_s = work.start_s[next_row] - work.end_s[row] + lacks_s
    empty_s = float(turns.empty_s(work.destination[row], work.origin[next_row]))
    is_practice = turns.practice_s(work.destination[row], work.origin[next_row]) <= needed_s
    purpose = "in today's blocks" if is_practice else "to recover and run empty" if empty_s else "to recover"
    origin = "" if there.stop.name == here.stop.name else f" from {there.stop.name}"
    return (
        f"The {time_of_day(work.start_s[row])} of {line_name(here.line)} reaches {here.stop.name} at "
        f"{time_of_day(work.end_s[row])}, {duration(lacks_s)} too late to work the "
        f"{time_of_day(work.start_s[next_row])} of {line_name(there.line)}{origin}, as it needs "
        f"{duration(needed_s)} {purpose}."
    )
