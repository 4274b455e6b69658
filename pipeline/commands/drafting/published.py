"""What a person published, night after night.

Each edited trip is remembered by its route, its stops and its times, since ids often change between feeds. Its edits
hold until the input has that trip at other times. They wait while they break a rule that they did not break before.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import msgspec
import numpy as np

from syncline.basics.dates import Span
from syncline.basics.errors import InputError, listing
from syncline.basics.words import time_of_day
from syncline.commands.drafting.base import Base
from syncline.evaluate.rules.broken import Broken
from syncline.model.edits import Add, Call, Cancel, Edit, Hold, Planned, Shift, trip_ids, unused
from syncline.model.feed import Feed, TripKey
from syncline.model.schedule import Schedule, dates_like
from syncline.settings.reading import load_settings
from syncline.store.connection import Row, Store

MOST_NAMED = 10
LEAST_SHARE_OF_DATES = 0.1  # A weekday service that also runs on a few Sundays is still one of weekdays.
Times = list[list[int]]


class Published(NamedTuple):
    """A row of `kept.approved`. For an added trip, all but its times after are those of the trip that it copies."""

    proposal: int | None
    trip_id: str
    route_id: str
    service_id: str
    day_types: list[int]
    stop_ids: list[str]
    times_before: Times
    times_after: Times
    edits: list[tuple[int, Edit]] | None


class Kept(NamedTuple):
    planned: list[Planned]  # On today's feed.
    rows: list[Published]  # To remember: also those that wait, and those that the feed itself now has.


def remember_published(store: Store, plan_id: int, schedule: Schedule, planned: Sequence[Planned]) -> None:
    edits: dict[tuple[int, int | None], list[tuple[int, Edit]]] = defaultdict(list)
    for place, (proposal, edit) in enumerate(planned):
        edits[edit.run(schedule), proposal].append((place, edit))
    today = Schedule.of(schedule.feed)
    day_types = _DayTypes(schedule.feed)
    rows = []
    for (run, proposal), own in edits.items():
        template = int(schedule.template[run])
        after = _times(schedule, run) if schedule.is_running[run] else []
        rows.append(Published(proposal, *_names(today, template, day_types), _times(today, template), after, own))
    remember_rows(store, plan_id, rows)


def remember_rows(store: Store, plan_id: int, rows: Sequence[Published]) -> None:
    if rows:
        columns = {name: [getattr(row, name) for row in rows] for name in Published._fields}
        for name in Published._fields[4:]:
            columns[name] = [msgspec.json.encode(value).decode() for value in columns[name]]
        with store.given(published=columns):
            store.query("draft/publish", plan_id=plan_id)


def kept_edits(base: Base, earlier: Row) -> Kept:
    """Finds what an earlier plan published in today's feed, and names what cannot be kept."""
    store = base.store
    summary = earlier["summary"]
    rows = _followed(base, _published(store, earlier["plan_id"]), summary)
    accepted = {_without_ids(fault["detail"]) for fault in summary.get("accepted", [])}
    by_hand = _by_hand(summary)
    span = load_settings(earlier["settings"]).span
    live = [row for row, is_in_feed in rows if not is_in_feed]
    while True:
        planned, schedule, broken = _tried(base, live, span)
        new = [each for each in broken if _without_ids(each.fault(schedule).detail) not in accepted]
        if not new:
            return Kept(planned, [row for row, _ in rows])
        waiting = _behind(new[0], live, schedule, by_hand)
        rule, detail = new[0].fault(schedule)
        what = f"adopted proposal {waiting[0].proposal}"
        if waiting[0].proposal is None or waiting[0].proposal in by_hand:
            what = "the edit of " + ", ".join(dict.fromkeys(f"'{row.trip_id}'" for row in waiting[:MOST_NAMED]))
        store.warn(f"{what} does not fit this feed, so its trips keep the feed's times: {rule}: {detail}")
        live = [row for row in live if row not in waiting]


def on_top_of_published(base: Base, earlier: Row | None, planned: Sequence[Planned], span: Span) -> list[Planned]:
    """Returns the adopted proposals that new edits for the same file must keep. Earlier edits by hand are replaced."""
    if not (earlier and earlier["summary"].get("adopted")):
        return []
    store = base.store
    by_hand = _by_hand(earlier["summary"])
    trips = {edit.trip.trip_id for _, edit in planned}
    rows = _published(store, earlier["plan_id"])
    if replaced := sorted({row.trip_id for row in rows if row.proposal in by_hand} - trips):
        heading = f"these edits replace those of plan {earlier['plan_id']} in that file, which also changed the trips:"
        store.warn(listing(heading, replaced, most=MOST_NAMED))
    if not {row.proposal for row in rows} - {None, *by_hand}:
        return []
    if load_settings(earlier["settings"]).span != span:
        raise InputError(
            f"proposals of plan {earlier['summary']['adopted']['plan_id']} were adopted for that file, on other dates "
            "than these edits; give the same dates, or write to another file"
        )
    adopted = _followed(base, [row for row in rows if row.proposal not in by_hand], earlier["summary"])
    live = [row for row, is_in_feed in adopted if not is_in_feed]
    if both := sorted({row.trip_id for row in live if row.proposal} & trips):
        store.warn(listing("these edits replace what was adopted for the same trips:", both, most=MOST_NAMED))
    store.warn(f"what was adopted from plan {earlier['summary']['adopted']['plan_id']} stays, beside these edits")
    return _tried(base, [row for row in live if row.trip_id not in both], span)[0]


def _by_hand(summary: Row) -> list[int]:
    return summary.get("by_hand", [1] if summary.get("is_edited") else [])


def _without_ids(detail: str) -> str:
    return re.sub(r"trip '.*?' \(", "(", detail)


def _published(store: Store, plan_id: int) -> list[Published]:
    return [
        Published(**{**row, "edits": row["edits"] and msgspec.json.decode(row["edits"], type=list[tuple[int, Edit]])})
        for row in store.rows("draft/published", plan_id=plan_id)
    ]


def _tried(base: Base, rows: list[Published], span: Span) -> tuple[list[Planned], Schedule, list[Broken]]:
    placed = [(place, Planned(row.proposal, edit)) for row in rows for place, edit in row.edits or ()]
    schedule = base.today.copy()
    planned = []
    broken = []
    for _, each in sorted(placed, key=lambda pair: pair[0]):
        try:
            each.edit.apply(schedule)
            planned.append(each)
        except ValueError as error:
            base.store.warn(f"an edit of trip '{each.edit.trip.trip_id}' is left out: {error}")
    schedule = base.mended(schedule, span)
    if planned:
        broken = [each for each in base.broken(schedule, span) if each.is_refused and each.rule != "capacity"]
    return planned, schedule, broken


def _behind(broken: Broken, rows: list[Published], schedule: Schedule, by_hand: list[int]) -> list[Published]:
    """Returns the rows that must wait. A proposal or a change of service waits whole, the last one first."""
    named = [row for row in rows if any(schedule.run_of(edit.trip) in broken.runs for _, edit in row.edits or ())]
    last = max(named or rows, key=lambda row: row.proposal or 0)
    whole = [row for row in rows if row.proposal == last.proposal]
    is_service = any(isinstance(edit, Add | Cancel) for row in whole for _, edit in row.edits or ())
    if named and (last.proposal is None or last.proposal in by_hand) and not is_service:
        return [row for row in named if row.proposal == last.proposal]
    return whole


def _followed(base: Base, rows: list[Published], summary: Row) -> list[tuple[Published, bool]]:
    """Returns the rows under today's names, each with whether the feed itself now has what it did."""
    store = base.store
    finder = _Finder(base, rows, follows_copies="copied timetable" not in json.dumps(summary.get("accepted", [])))
    followed = []
    lapsed = []
    for row in rows:
        found = list(finder.follow(row))
        followed += found
        if not found:
            after = f"become {time_of_day(row.times_after[0][1])}" if row.times_after else "be cancelled"
            before = time_of_day(row.times_before[0][1])
            lapsed.append(f"proposal {row.proposal or '-'}, trip '{row.trip_id}': {before} was to {after}")
    if in_feed := sum(is_in_feed for _, is_in_feed in followed):
        store.warn(
            f"the feed itself now has the adopted times of {in_feed:,} of those trips, so they do not move again"
        )
    if lapsed:
        heading = "these published changes are dropped, as the feed has neither their old times nor their new:"
        store.warn(listing(heading, lapsed, most=MOST_NAMED))
    return followed


class _DayTypes(dict[str, list[int]]):
    """By service: 5 if it runs on weekdays, 6 on Saturdays and 7 on Sundays."""

    def __init__(self, feed: Feed) -> None:
        self._calendar = feed.calendar

    def __missing__(self, service_id: str) -> list[int]:
        types = np.maximum(self._calendar.weekday[self._calendar.dates_of(service_id)] + 1, 5)
        self[service_id] = np.flatnonzero(np.bincount(types) > LEAST_SHARE_OF_DATES * len(types)).tolist()
        return self[service_id]


class _Finder:
    """Finds remembered trips in today's feed."""

    def __init__(self, base: Base, rows: list[Published], follows_copies: bool) -> None:
        self._today = base.today
        feed = base.today.feed
        self._day_types = _DayTypes(feed)
        self._runs: dict[str, list[int]] = defaultdict(list)
        for run in np.flatnonzero(np.isin(feed.route_id, list({row.route_id for row in rows}))).tolist():
            self._runs[repr([feed.route_id[run], _stop_ids(feed, run), _times(self._today, run)])].append(run)
        self._named = {row.trip_id for row in rows}
        self._trip_ids = trip_ids(self._today)
        self._todays_ids = set(self._trip_ids)
        self._claimed: set[tuple] = set()
        ties = base.limits.touching(np.ones(len(feed), bool), ("copied timetable",) if follows_copies else ())
        self._copies = set(
            zip(base.limits.first_run[ties].tolist(), base.limits.second_run[ties].tolist(), strict=True)
        )

    def follow(self, row: Published) -> Iterator[tuple[Published, bool]]:
        feed = self._today.feed
        edits = [edit for _, edit in row.edits or ()]
        added = next((edit for edit in edits if edit.trip != (row.trip_id, row.times_before[0][1])), None)
        before = self._with(row, row.times_before)
        after = self._with(row, row.times_after)
        is_own_after = any(feed.trip_id[run] == row.trip_id for run in after) and row.times_after != row.times_before
        is_gone = not (row.times_after or before) and (row.trip_id not in self._todays_ids or self._by_frequency(row))
        if is_own_after or is_gone or (after and (not before or (added and after != before))):
            yield row, True
            return
        likes = [like for edit in edits if (like := getattr(edit, "only_like", None))]
        if not all(dates_like(feed, like).any() for like in likes):
            return
        if own := [run for run in before if feed.trip_id[run] == row.trip_id]:
            copies = [run for run in before if (own[0], run) in self._copies and feed.trip_id[run] not in self._named]
            before = own if added else own + copies
        for run in before:
            if (claim := (run, row.proposal, added and added.trip.start_s)) not in self._claimed or run in own:
                self._claimed.add(claim)
                yield self._renamed(row, run, added), False

    def _by_frequency(self, row: Published) -> bool:
        return bool(self._today.feed.is_frequency[self._today.feed.trip_id == row.trip_id].any())

    def _with(self, row: Published, times: Times) -> list[int]:
        feed = self._today.feed
        return [
            run
            for run in self._runs.get(repr([row.route_id, row.stop_ids, times]), ())
            if row.trip_id == feed.trip_id[run]
            or row.service_id == feed.service_id[run]
            or set(row.day_types) & set(self._day_types[feed.service_id[run]])
        ]

    def _renamed(self, row: Published, run: int, added: Edit | None) -> Published:
        key = self._today.key(run)
        trip = TripKey(unused(added.trip.trip_id, self._trip_ids), added.trip.start_s) if added else key
        if added and not isinstance(added, Add):
            trip = added.trip
        edits = []
        for place, edit in row.edits or self._from_times(row, run):
            names = {"trip": trip, "template": key} if isinstance(edit, Add) else {"trip": trip}
            edits.append((place, msgspec.structs.replace(edit, **names)))
        names_today = _names(self._today, run, self._day_types)
        return Published(row.proposal, *names_today, row.times_before, row.times_after, edits)

    def _from_times(self, row: Published, run: int) -> list[tuple[int, Edit]]:
        """Up to format 3 there were only shifts and holds, and their times say it all."""
        feed = self._today.feed
        key = self._today.key(run)
        changes_s = np.array(row.times_after) - row.times_before
        edits: list[Edit] = [Shift(key, int(changes_s[0, 1]))] if changes_s[0, 1] else []
        positions = np.flatnonzero(feed.calls.is_published[feed.rows(run)]).tolist()
        for position, held_s in zip(positions, (changes_s[:, 1] - changes_s[:, 0]).tolist(), strict=True):
            if held_s:
                edits.append(Hold(key, Call.at(self._today, run, position), held_s))
        return [(0, edit) for edit in edits]


def _names(today: Schedule, run: int, day_types: _DayTypes) -> tuple[str, str, str, list[int], list[str]]:
    feed = today.feed
    service_id = feed.service_id[run]
    return feed.trip_id[run], feed.route_id[run], service_id, day_types[service_id], _stop_ids(feed, run)


def _stop_ids(feed: Feed, run: int) -> list[str]:
    return feed.stop_ids[feed.stops(run)[feed.calls.is_published[feed.rows(run)]]].tolist()


def _times(schedule: Schedule, run: int) -> Times:
    feed = schedule.feed
    return schedule.times_s(run).reshape(-1, 2)[feed.calls.is_published[feed.rows(schedule.template[run])]].tolist()
