"""Changes of service in a planner's words."""

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.words import counted, duration, line_name, listed, moved_by, time_of_day
from syncline.model.schedule import Schedule
from syncline.optimize.service.changes import Change, Piece, Times
from syncline.optimize.service.floors import MEETS
from syncline.optimize.service.passing import unpacked
from syncline.store.connection import Row

MOST_TIMES_NAMED = 5
MOST_FLOORS_NAMED = 3
RETIMED_S = 1800  # A trip that moves further counts as one cancelled and one added.
BY_DEMAND = {
    "modelled": "The demand is modelled, so it cannot tell which trips are empty. Count riders before any trip is cut.",
    "boardings": "Journeys are fitted to boardings, so changes and loads are estimates. Loads come out low.",
}


def worded(schedule: Schedule, change: Change, has_branches: bool) -> Row:
    """Returns a change's reason, its times, and how many trips it adds, cancels and retimes."""
    feed = schedule.feed
    gone, old_s = unpacked(change.difference.dropped)
    come, new_s = unpacked(change.difference.added)
    old_way = feed.direction[schedule.template[gone]]
    new_way = feed.direction[schedule.template[come]]
    retimed = sum(_paired(old_s[old_way == way], new_s[new_way == way]) for way in np.unique(old_way))
    counts = {"added": len(come) - retimed, "cancelled": len(gone) - retimed, "retimed": retimed}
    names = feed.station_names
    name = line_name(feed.lines[change.line])
    pieces = [piece for piece in change.pieces if not np.array_equal(*_times_s(piece))]
    is_one_change = bool(pieces) and change.parts == 1
    if len({piece.course for piece in pieces}) == 1:
        name += f" to {names[pieces[0].course.destination]}"
    elif is_one_change and has_branches:
        name += f" between {names[pieces[0].course.origin]} and {names[pieces[0].course.destination]}"
    if is_one_change:
        what = _what(pieces)
        hours = _hours_of_one_change(pieces)
    else:
        what = listed([f"{counted(number, 'trip')} {done}" for done, number in counts.items() if number])
        if pieces and retimed == len(gone) and not any(piece.more_trips for piece in pieces):
            what += f" by up to {duration(max(np.abs(new - old).max() for old, new in map(_times_s, pieces)))}"
        hours = _hours(np.append(old_s, new_s))
    return {
        "line": feed.lines[change.line],
        "reason": f"{name[0].upper()}{name[1:]}: {what}, {hours}.",
        "times": " ".join(_times(schedule, piece) for piece in pieces),
        **{f"trips_{done}": number for done, number in counts.items()},
    }


def binding_floors(hours_held: dict[str, float], keeps_pulses: bool) -> str:
    """Names the floors that hold most of the hours that are left."""
    floors = sorted(filter(None, hours_held), key=lambda floor: -hours_held[floor])[:MOST_FLOORS_NAMED]
    if not floors:
        return ""
    shares = [f"{floor} hold {hours_held[floor] / sum(hours_held.values()):.0%}" for floor in floors]
    text = f" Of its hours, {listed(shares)}."
    if floors[0] == MEETS and keeps_pulses:
        text += " The setting limits.keep_pulses = false frees any pulses."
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


def _paired(old_s: Ints, new_s: Ints) -> int:
    """Returns how many old times can each have a new one nearby."""
    waiting_s = sorted(new_s.tolist())
    count = 0
    for time_s in sorted(old_s.tolist()):
        waiting_s = [each for each in waiting_s if each >= time_s - RETIMED_S]
        if waiting_s and waiting_s[0] <= time_s + RETIMED_S:
            del waiting_s[0]
            count += 1
    return count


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
        todays = _minutes(np.concatenate([_todays_gaps_s(each) for each in pieces]))
        if todays != str(piece.headway_s // 60):
            return f"every {piece.headway_s // 60} minutes, not {todays}"
        more = sum(each.more_trips for each in pieces)
        return f"every {todays} minutes as today, but " + (f"with {_more(more)}" if more else "at other times")
    trips = "trips spaced anew"
    if piece.more:
        trips = _more(piece.more) + (" each way" if len(pieces) > 1 else "")
    around = list(map(_with_neighbours_s, pieces))
    old = _minutes(np.concatenate([np.diff(each.old_s) for each in around]))
    new = _minutes(np.concatenate([np.diff(each.new_s) for each in around]))
    return f"{trips}, with gaps of {new} minutes, not {old}" if old and new and old != new else trips


def _more(trips: int) -> str:
    return f"{counted(abs(trips), 'trip')} {'more' if trips > 0 else 'fewer'}"


def _times_s(piece: Piece) -> Times:
    times_s = piece.times_s(piece.course.starts_s)
    assert times_s
    return times_s


def _with_neighbours_s(piece: Piece) -> Times:
    """Returns a piece's times between the trips that stay on either side."""
    starts_s = piece.course.starts_s
    earlier_s = starts_s[starts_s < piece.start_s][-1:]
    later_s = starts_s[starts_s >= piece.end_s][:1]
    return Times._make(np.concatenate([earlier_s, own_s, later_s]) for own_s in _times_s(piece))


def _todays_gaps_s(piece: Piece) -> Ints:
    old_s = _times_s(piece).old_s
    return np.diff(old_s if len(old_s) > 1 else _with_neighbours_s(piece).old_s)


def _hours_s(piece: Piece) -> Ints:
    old_s, new_s = _times_s(piece)
    if piece.more is not None:
        return np.append(old_s, _with_neighbours_s(piece).new_s)
    return new_s if piece.headway_s else old_s


def _minutes(gaps_s: Ints) -> str:
    if not len(gaps_s):
        return ""
    least = round(gaps_s.min() / 60)
    most = round(gaps_s.max() / 60)
    if least == most:
        return str(least)
    usual_s = np.sort(gaps_s)[len(gaps_s) // 2]
    is_mostly_one = len(gaps_s) > 4 and (np.abs(gaps_s - usual_s) <= 60).mean() >= 2 / 3
    return f"mostly {round(usual_s / 60)}" if is_mostly_one and most - least > 2 else f"{least} to {most}"


def _times(schedule: Schedule, piece: Piece) -> str:
    old_s, new_s = _times_s(piece)
    names = schedule.feed.station_names
    way = f"From {names[piece.course.origin]} to {names[piece.course.destination]}"
    if len(old_s) and len(new_s):
        return f"{way}: {_some_times(new_s)} in place of {_some_times(old_s)}."
    times_s = np.append(old_s, new_s)
    verb = "is" if len(times_s) == 1 else "are"
    return f"{way}: {_some_times(times_s)} {verb} {'added' if len(new_s) else 'cancelled'}."


def _some_times(times_s: Ints) -> str:
    times = [time_of_day(time_s) for time_s in times_s.tolist()]
    if len(times) <= MOST_TIMES_NAMED:
        return listed(times)
    return f"{times[0]}, {times[1]} and {len(times) - 2} more up to {times[-1]}"
