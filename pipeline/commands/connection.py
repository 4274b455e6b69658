"""One connection: how it stands, and the ways to make it work."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.basics.errors import Fault, InputError
from syncline.basics.names import folded, nearest
from syncline.basics.normal import chance_within
from syncline.basics.times import DAY
from syncline.basics.words import counted, day, duration, line_name, time_of_day
from syncline.commands.drafting.shifting import Shifting
from syncline.model.schedule import Schedule
from syncline.settings.model import Hours
from syncline.store.connection import Row

SPARES_S = (60, 120, 180, 240)  # A connection works with between the first and the last to spare, after the walk.
FEEDER_SHARES = (0, 1, 0.5)  # Of a move: the onward trip makes all of it, or the feeder, or each half.
MOST_WAYS = 3


class Wanted(NamedTuple):
    at: str
    from_line: str
    to_line: str
    towards: str
    periods: Sequence[Hours]


class _Link(NamedTuple):
    """An arrival and a departure, as rows of calls."""

    feeder: Row
    onward: Row
    walk_s: int
    spare_s: int


class _Arrival(NamedTuple):
    """What one arrival finds in one onward direction."""

    missed: _Link | None
    caught: _Link | None

    @property
    def link(self) -> _Link:
        return next(filter(None, self))

    @property
    def works(self) -> bool:
        return self.caught is not None and SPARES_S[0] <= self.caught.spare_s <= SPARES_S[-1]

    @property
    def nearest_s(self) -> int:
        """How far it is from working."""
        return min(abs(link.spare_s - np.clip(link.spare_s, SPARES_S[0], SPARES_S[-1])) for link in filter(None, self))


class _Way(NamedTuple):
    """Further shifts, with the links that they make and what riders gain by them."""

    more: Ints
    made: list[_Link]
    gains: Floats

    def merit(self) -> tuple[int, float]:
        return len(self.made), self.gains.sum()


def ways_to_connect(shifting: Shifting, wanted: Wanted, date: str = "") -> Row:
    """Of several directions, the one is mended that is nearest to working."""
    date = date if date in (dates := shifting.base.derivation.basis["dates"]) else dates[0]
    arrivals, riders = _arrivals(shifting, wanted, date)
    failing = defaultdict(list)
    for arrival in (each for each in arrivals if not each.works):
        failing[arrival.link.feeder["direction"], arrival.link.onward["direction"]].append(arrival)
    chosen = min(
        failing.values(),
        key=lambda own: (min(each.nearest_s for each in own), -sum(map(riders.__getitem__, map(_key, own)))),
        default=[],
    )
    ways, faults = _ways(shifting, chosen, riders)
    return {
        "date": date,
        "standing": [_standing(shifting, each, riders[_key(each)], each in chosen) for each in arrivals],
        "ways": ways,
        "blocked_by": [fault._asdict() for fault in faults if not ways],
    }


def _key(arrival: _Arrival) -> tuple[int, int]:
    return arrival.link.feeder["run"], arrival.link.onward["direction"]


def _arrivals(shifting: Shifting, wanted: Wanted, date: str) -> tuple[list[_Arrival], dict[tuple[int, int], float]]:
    """With the people who make each change today."""
    try:
        stops = shifting.draft.trips.stops.find(wanted.at)
        to_lines = sorted(shifting.base.derivation.network.find_lines(wanted.to_line))
        feeders = _calls(
            shifting, date, stops, sorted(shifting.base.derivation.network.find_lines(wanted.from_line)), "alights"
        )
        onwards = _calls(shifting, date, stops, to_lines, "boards")
    except ValueError as error:
        raise InputError(str(error)) from None
    ends = {call["towards"] for call in onwards}
    if not (onwards := [call for call in onwards if folded(wanted.towards) in folded(call["towards"])]):
        raise InputError(
            f"{line_name(to_lines[0])} goes to no '{wanted.towards}' from there{nearest(wanted.towards, ends)}"
        )
    links: dict[tuple[int, int], dict[int, _Link]] = defaultdict(dict)
    for feeder, onward in product(_within(feeders, wanted.periods), onwards):
        walk = shifting.base.derivation.walks.on_foot(
            feeder["stop"], feeder["route_id"], onward["stop"], onward["route_id"]
        )
        if walk and feeder["run"] != onward["run"]:
            link = _Link(feeder, onward, walk.seconds, onward["departure_s"] - feeder["arrival_s"] - walk.seconds)
            own = links[feeder["run"], onward["direction"]]  # Either trip may call at several of the stops.
            own[onward["run"]] = max(own.get(onward["run"], link), link, key=lambda each: each.spare_s)
    if not links:
        raise InputError(f"transfers.txt forbids that change at '{wanted.at}'")
    arrivals = []
    for own in links.values():
        in_turn = sorted(own.values(), key=lambda link: link.spare_s)
        missed, caught = ([link for link in in_turn if (link.spare_s >= 0) == is_made] for is_made in (False, True))
        arrivals.append(_Arrival(missed[-1] if missed else None, caught[0] if caught else None))
    changing = shifting.base.store.query(
        "draft/changing", date=date, stops=[call["stop"] for call in feeders], lines=to_lines
    )
    return arrivals, defaultdict(float, {(run, direction): riders for run, direction, riders in changing.fetchall()})


def _calls(shifting: Shifting, date: str, stops: set[int], lines: list[str], kind: str) -> list[Row]:
    """At the stops and within a walk of them, as the draft has them."""
    schedule = shifting.schedule
    feed = shifting.schedule.feed
    near = {other for stop in stops for other in shifting.base.derivation.walks.near.get(stop, ())}
    runs_then = schedule.running_on(feed.calendar.day(dt.date.fromisoformat(date)), schedule.is_changed)
    found = schedule.calls_of(
        np.flatnonzero(runs_then & np.isin(np.array(feed.lines)[feed.line], lines)[schedule.template])
    )
    is_served = getattr(feed.calls, kind)[feed.first_call[found["template"]] + found["position"]]
    rows = np.flatnonzero(is_served & np.isin(found["stop"], list(near | stops)))
    calls = [_call(schedule, {name: int(column[row]) for name, column in found.items()}) for row in rows]
    calls.sort(key=lambda call: call["departure_s"])
    at_stops = {call["run"] for call in calls if call["stop"] in stops}
    if not (calls := [call for call in calls if call["stop"] in stops or call["run"] not in at_stops]):
        raise ValueError(f"nobody {kind} {line_name(lines[0])} at or near that stop on {day(date)}")
    return calls


def _call(schedule: Schedule, row: Row) -> Row:
    feed = schedule.feed
    template = row["template"]
    line = int(feed.line[template])
    direction = int(feed.direction[template])
    return row | {
        "trip_id": schedule.key(row["run"]).trip_id,
        "route_id": feed.route_id[template],
        "line": feed.lines[line],
        "direction": direction,
        "towards": feed.towards[line, direction],
        "station": feed.station_names[row["stop"]],
        "zone_s": int(feed.zone_s[template]),
        "arrival_s": row["arrival_s"] + row["arrival_shift_s"],
        "departure_s": row["departure_s"] + row["departure_shift_s"],
    }


def _within(feeders: list[Row], periods: Sequence[Hours]) -> list[Row]:
    """A period in the small hours also means those that end the service day."""
    own = [c for c in feeders if any(a <= c["arrival_s"] - s <= b for a, b in periods for s in (0, DAY)) or not periods]
    if not own:
        nearest_s = min((call["arrival_s"] for call in feeders), key=lambda each: abs(each - periods[0].start_s))
        raise InputError(
            f"{line_name(feeders[0]['line'])} has no arrival there in that period; the nearest is at "
            f"{time_of_day(nearest_s)}"
        )
    return own


def _standing(shifting: Shifting, arrival: _Arrival, riders: float, is_chosen: bool) -> Row:
    missed, caught = arrival
    feeder, onward, walk_s, _ = arrival.link
    return {
        "trip_id": feeder["trip_id"],
        "station": feeder["station"],
        "from_line": feeder["line"],
        "arrives": _time(feeder, "arrival_s"),
        "walk_s": walk_s,
        "to_line": onward["line"],
        "towards": onward["towards"],
        "missed_departure": missed and _time(missed.onward, "departure_s"),
        "missed_by_s": missed and -missed.spare_s,
        "next_departure": caught and _time(caught.onward, "departure_s"),
        "spare_s": caught and caught.spare_s,
        "chance_percent": _chance_percent(
            shifting, min(filter(None, arrival), key=lambda link: abs(link.spare_s - SPARES_S[0]))
        ),
        "riders": round(riders, 1),
        "works": arrival.works,
        "is_chosen": is_chosen,
    }


def _time(call: Row, name: str, more_s: int = 0) -> str:
    return time_of_day(call[name] - call["zone_s"] + more_s)


def _chance_percent(shifting: Shifting, link: _Link, more_s: int = 0) -> float:
    spare_s = link.spare_s + more_s
    spread_s = float(shifting.base.settings.expected_spread_s)
    if punctuality := shifting.base.derivation.punctuality:
        ends = ((link.feeder, "arrival_s"), (link.onward, "departure_s"))
        section, stop, time_s = np.array([(call["template"], call["stop"], call[name]) for call, name in ends]).T
        late_s, spreads = punctuality.at(section, stop, time_s, np.array([False, True]))
        spare_s = spare_s + int(late_s[1] - late_s[0])
        spread_s = math.hypot(*spreads)
    return round(100 * float(chance_within(spare_s / spread_s)), 1)


def _ways(
    shifting: Shifting, arrivals: list[_Arrival], riders: dict[tuple[int, int], float]
) -> tuple[list[Row], list[Fault]]:
    """For each departure and each way of sharing the move, the time to spare that gains most. Of those, the best."""
    if not arrivals:
        return [], []
    objective = shifting.objective
    best = {}
    faults = []
    for which, share in product(range(2), FEEDER_SHARES):
        links = [link for arrival in arrivals if (link := arrival[which])]
        tried = [_made(shifting, links, share, spare_s) for spare_s in SPARES_S if links]
        faults += tried[0][2] if tried else []
        if possible := [_Way(more, made, objective.gains(objective.score(more))) for more, made, _ in tried if made]:
            way = max(possible, key=_Way.merit)
            best[way.more.tobytes()] = way
    ways = []
    for more, made, gains in sorted(best.values(), key=_Way.merit, reverse=True)[:MOST_WAYS]:
        people = sum(riders[link.feeder["run"], link.onward["direction"]] for link in made)
        words = (
            f"At {made[0].feeder['station']}, this change is made today by {counted(round(people), 'rider')} a day, "
            f"with a walk of {duration(made[0].walk_s)}."
        )
        ways.append(
            {
                **shifting.described(objective, more, words),
                "connections": list(_as_made(shifting, made, more)),
                "gain_min": round(float(gains[gains > 0].sum()), 1),
                "cost_to_others_min": round(abs(float(gains[gains < 0].sum())), 1),
            }
        )
    ways.sort(key=lambda way: (-len(way["connections"]), way["cost_to_others_min"]))
    return [{"way": number, **way} for number, way in enumerate(ways, start=1)], list(dict.fromkeys(faults))


def _made(shifting: Shifting, links: list[_Link], share: float, spare_s: int) -> tuple[Ints, list[_Link], list[Fault]]:
    """The further shifts for those of the links that the rules allow, those links, and what forbids the others."""
    problem = shifting.problem
    is_settled = shifting.is_settled
    more = problem.no_shifts()
    is_fixed = np.zeros(len(is_settled), bool)
    made: list[_Link] = []
    faults: list[Fault] = []
    known = {(each.rule, each.runs) for each in shifting.draft.broken}
    for link in links:
        feeder, onward = (problem.sections_of(np.array([call["run"]])) for call in link[:2])
        has_s = link.spare_s + _widened_s(link, more)
        needed_s = 60 * min(math.ceil((spare_s - has_s) / 60), (SPARES_S[-1] - has_s) // 60)
        feeder_s = 60 * int(share * needed_s / 60)
        step = onward * (needed_s - feeder_s) - feeder * feeder_s
        if (step[is_settled | is_fixed] != 0).any():
            faults += [Fault("locked", "the trip is locked or edited")] * bool(step[is_settled].any())
            continue
        tried = shifting.pushed(more + step, is_fixed | feeder | onward | is_settled)
        is_doubtful = problem.limits.broken_by(tried).any() or shifting.schedule.added
        if is_doubtful and (
            new := [each for each in shifting.broken_with(tried) if (each.rule, each.runs) not in known]
        ):
            faults.append(new[0].fault(shifting.schedule))
        elif tried.any():
            more = tried
            is_fixed = is_fixed | feeder | onward
            made = [*made, link]
    return more, made, faults


def _widened_s(link: _Link, more: Ints) -> int:
    return int(more[link.onward["run"]] - more[link.feeder["run"]])


def _as_made(shifting: Shifting, links: list[_Link], more: Ints) -> Iterator[Row]:
    for link in links:
        phrases = []
        for call, name, verb in (
            (link.feeder, "arrival_s", "arrives"),
            (link.onward, "departure_s", "leaves"),
        ):
            old = _time(call, name)
            new = _time(call, name, int(more[call["run"]]))
            phrases.append(f"{call['line']} {verb} at {new}" + f", not {old}," * (old != new))
        spare_s = link.spare_s + _widened_s(link, more)
        chance = _chance_percent(shifting, link, _widened_s(link, more))
        sentence = (
            f"The {phrases[0]} and the {phrases[1].rstrip(',')}: {duration(spare_s)} to spare after the walk, and a "
            f"chance of {chance:.0f}%."
        )
        yield {"spare_s": spare_s, "chance_percent": chance, "sentence": sentence}
