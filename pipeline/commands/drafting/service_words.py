"""Changes of service in a planner's words."""

from collections import Counter

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.words import counted, duration, line_name, listed, moved_by, time_of_day
from syncline.model.schedule import Schedule
from syncline.optimize.service.changes import Change, Piece
from syncline.optimize.service.floors import MEETS
from syncline.optimize.service.passing import unpacked
from syncline.store.connection import Row

MOST_TIMES_NAMED = 5
MOST_FLOORS_NAMED = 3
BY_DEMAND = {
    "modelled": "The demand is modelled, so it cannot tell which trips are empty. Count riders before any trip is cut.",
    "boardings": "Journeys are fitted to boardings, so who changes between lines is estimated.",
}


def worded(schedule: Schedule, change: Change, has_branches: bool) -> Row:
    """Returns a change's reason, its times, and how many trips it adds, cancels and retimes."""
    feed = schedule.feed
    gone, old_s = unpacked(change.difference.dropped)
    come, new_s = unpacked(change.difference.added)
    old = Counter(feed.direction[schedule.template[gone]].tolist())
    new = Counter(feed.direction[schedule.template[come]].tolist())
    counts = {"added": (new - old).total(), "cancelled": (old - new).total(), "retimed": (old & new).total()}
    name = line_name(feed.lines[change.line])
    pieces = [piece for piece in change.pieces if not np.array_equal(*_times_s(piece))]
    if len({piece.course for piece in pieces}) == 1:
        name += f" to {_end(schedule, pieces[0], -1)}"
    elif _is_one_change(pieces) and has_branches:
        name += f" between {_end(schedule, pieces[0], 0)} and {_end(schedule, pieces[0], -1)}"
    if _is_one_change(pieces):
        what = _what(pieces)
        hours = _hours_of_one_change(pieces)
    else:
        what = listed([f"{counted(number, 'trip')} {done}" for done, number in counts.items() if number])
        if pieces and not (counts["added"] or counts["cancelled"]):
            what += f" by up to {duration(max(np.abs(np.subtract(*_times_s(piece))).max() for piece in pieces))}"
        hours = _hours(np.append(old_s, new_s))
    return {
        "line": feed.lines[change.line],
        "reason": f"{name[0].upper()}{name[1:]}: {what}, {hours}.",
        "times": " ".join(_times(schedule, piece) for piece in pieces),
        **{f"trips_{done}": number for done, number in counts.items()},
    }


def binding_floors(hours_held: dict[str, float], is_list_full: bool) -> str:
    """Says why a budget was not reached, by the floors that hold most of the hours that are left."""
    floors = sorted(filter(None, hours_held), key=lambda floor: -hours_held[floor])[:MOST_FLOORS_NAMED]
    text = "No service was found within the budget, and this is the nearest."
    if floors:
        shares = [f"{floor} hold {hours_held[floor] / sum(hours_held.values()):.0%}" for floor in floors]
        text += f" Of its hours, {listed(shares)}."
    if floors[:1] == [MEETS]:
        text += " The setting limits.keep_pulses = false frees the pulses."
    if is_list_full:
        text += " The list is full, so a higher --max-proposals may come nearer."
    return text


def rests_on(demand: str) -> list[str]:
    sentences = [
        "Ridership is held fixed: better service wins no riders here, and worse service loses none.",
        "Riders set out evenly over each hour, so a bell or a shift's end within it is not known.",
        "Hours are service hours. Drivers' duties are not planned.",
    ]
    if demand in BY_DEMAND:
        sentences.append(BY_DEMAND[demand])
    return sentences


def _is_one_change(pieces: list[Piece]) -> bool:
    """Says whether the pieces are one, or the same thing done on the way out and on the way back."""
    if len(pieces) != 2:
        return len(pieces) == 1
    out, back = pieces
    is_same = (out.headway_s, out.more) == (back.headway_s, back.more)
    return is_same and out.course.direction != back.course.direction


def _hours_of_one_change(pieces: list[Piece]) -> str:
    times_s = list(map(_hours_s, pieces))
    if pieces[0].headway_s and np.ptp([each[0] for each in times_s]) > pieces[0].headway_s:
        return f"{_hours(times_s[0])}, and back {_hours(times_s[1])}"
    return _hours(np.concatenate(times_s))


def _hours(times_s: Ints) -> str:
    first = time_of_day(times_s.min())
    last = time_of_day(times_s.max())
    return f"at {first}" if first == last else f"from {first} to {last}"


def _what(pieces: list[Piece]) -> str:
    piece = pieces[0]
    moves_s = [new_s - old_s for old_s, new_s in map(_times_s, pieces) if len(old_s) == len(new_s)]
    if len(moves_s) == len(pieces) and not any(map(np.ptp, moves_s)):
        moves = list(dict.fromkeys(moved_by(own_s[0]) for own_s in moves_s))
        return moves[0] if len(moves) == 1 else f"{moves[0]} one way and {moves[1]} the other"
    if piece.headway_s:
        todays = _minutes(np.concatenate([_gaps_s(each, _times_s(each)[0]) for each in pieces]))
        if todays == str(piece.headway_s // 60):
            return f"every {todays} minutes as today, but at other times"
        return f"every {piece.headway_s // 60} minutes, not {todays}"
    trips = "trips spaced evenly"
    if piece.more:
        trips = f"{counted(abs(piece.more), 'trip')} {'more' if piece.more > 0 else 'fewer'}"
        if len(pieces) > 1:
            trips += " each way"
    old, new = (_minutes(np.concatenate([np.diff(_with_neighbours_s(each, n)) for each in pieces])) for n in (0, 1))
    return f"{trips}, with gaps of {new} minutes, not {old}" if old and new and old != new else trips


def _times_s(piece: Piece) -> tuple[Ints, Ints]:
    times_s = piece.times_s(piece.course.starts_s)
    assert times_s
    return times_s


def _with_neighbours_s(piece: Piece, which: int) -> Ints:
    """Returns a piece's old times or its new ones, between the trips that stay on either side."""
    starts_s = piece.course.starts_s
    earlier_s = starts_s[starts_s < piece.start_s][-1:]
    return np.concatenate([earlier_s, _times_s(piece)[which], starts_s[starts_s >= piece.end_s][:1]])


def _gaps_s(piece: Piece, old_s: Ints) -> Ints:
    return np.diff(old_s if len(old_s) > 1 else _with_neighbours_s(piece, 0))


def _hours_s(piece: Piece) -> Ints:
    old_s, new_s = _times_s(piece)
    if piece.more is not None:
        return np.append(old_s, _with_neighbours_s(piece, 1))
    return new_s if piece.headway_s else old_s


def _minutes(gaps_s: Ints) -> str:
    if not len(gaps_s):
        return ""
    least = round(gaps_s.min() / 60)
    most = round(gaps_s.max() / 60)
    return str(least) if least == most else f"{least} to {most}"


def _end(schedule: Schedule, piece: Piece, position: int) -> str:
    return schedule.feed.station_names[(piece.course.origin, piece.course.destination)[position]]


def _times(schedule: Schedule, piece: Piece) -> str:
    old, new = map(_some_times, _times_s(piece))
    way = f"From {_end(schedule, piece, 0)} to {_end(schedule, piece, -1)}"
    if not old:
        return f"{way}: {new} is added."
    return f"{way}: {new} in place of {old}." if new else f"{way}: {old} is cancelled."


def _some_times(times_s: Ints) -> str:
    times = [time_of_day(time_s) for time_s in times_s.tolist()]
    if len(times) <= MOST_TIMES_NAMED:
        return listed(times)
    return f"{times[0]}, {times[1]} and {len(times) - 2} more up to {times[-1]}"
