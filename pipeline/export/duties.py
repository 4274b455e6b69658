"""The files of duties, with the new times and ids of their trips."""

from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from itertools import groupby
from operator import itemgetter

from syncline.basics.words import listed
from syncline.export.supplement import supplement_patch
from syncline.model.duties import Duty, Event, Successor
from syncline.sheets.patching import Changes, Patch, patched_text, patched_workbook
from syncline.store.connection import Row, Store

_THEIR_TIMES = "stop_times_supplement.txt"
MOST_NAMED = 5
Successors = Mapping[int, Successor]  # By run.
_Cells = dict[str, int | str]  # Changes by the names of their columns.


def changed_duties(store: Store, in_feed: bool, successors: Successors | None = None) -> dict[str, bytes]:
    """Returns by name the files that came in the feed, or else the others.

    It reads the given `changed_calls`, which has a row for every call of each run whose times change.
    """
    sheets = store.rows("export/duty_files", in_feed=in_feed)
    if not sheets:
        return {}
    duties = [duty.following_its_trips() for duty in _duties(store)]
    # A row that is in the duties of several kinds of day is written as the fullest of them has it.
    duties.sort(key=lambda duty: len(duty.events))
    files = {}
    for name, group in groupby(sheets, itemgetter("file")):
        own = list(group)
        data = own[0]["bytes"]
        warn = partial(_warn_of_row, store, name)
        if name == _THEIR_TIMES:
            events = (event for duty in duties for event in duty.events)
            empty_runs_s = {event.trip_id or "": event.start_shift_s for event in events if event.run is None}
            empty_runs_s.pop("", None)
            files[name] = patched_text(data, ",", supplement_patch(store, data, empty_runs_s, successors or {}), warn)
            continue
        patches = {}
        for sheet in own:
            on_it = [duty for duty in duties if len(own) == 1 or duty.name.startswith(f"{sheet['sheet']}: ")]
            patches[sheet["sheet"]] = _patch(store, sheet, on_it, successors or {})
        if all(len(rows) == 1 and not any(rows[0].values()) for patch in patches.values() for rows in patch.values()):
            files[name] = data
        elif own[0]["sheet"]:
            files[name] = patched_workbook(data, patches, warn)
        else:
            files[name] = patched_text(data, own[0]["delimiter"], patches[""], warn)
    return files


def _warn_of_row(store: Store, file: str, number: int, cause: str) -> None:
    store.warn(f"{file}, row {number}: a time of the duties is not moved, so change it by hand: {cause}")


def _duties(store: Store) -> list[Duty]:
    events = defaultdict(list)
    for row in store.rows("export/duty_events"):
        events[row.pop("duty_number"), row.pop("duty")].append(Event(**row))
    return [Duty(name, own) for (_, name), own in events.items()]


def _patch(store: Store, sheet: Row, duties: list[Duty], successors: Successors) -> Patch:
    """A duty whose trips change on only some dates is written twice, once under the service of each kind of date."""
    columns = {"start_time": sheet["start_column"], "end_time": sheet["end_column"], **(sheet["columns"] or {})}

    def by_place(changes: _Cells) -> Changes:
        return {columns[name]: change for name, change in changes.items() if columns.get(name) is not None}

    patch = {}
    not_split = []
    for duty in duties:
        followed = {
            each: successors[each.run] for each in duty.events if each.run is not None and each.run in successors
        }
        dates = {(each.kept_service_id, each.service_id) for each in followed.values() if each.kept_service_id}
        is_split = len(dates) == 1 and "service_id" in columns and _can_be_split(duty, followed)
        if dates and not is_split:
            not_split.append(duty.name)
        rows = defaultdict(list)
        for event in duty.events:
            rows[event.file_row].append(event)
        for number, events in rows.items():
            versions = _changed_row(store, sheet["file"], events, followed)
            if is_split:
                ((kept_service_id, service_id),) = dates
                as_today: _Cells = {"service_id": kept_service_id, "start_time": 0, "end_time": 0}
                versions = [as_today, *(each | {"service_id": service_id} for each in versions)]
            patch[number] = [by_place(each) for each in versions]
    if not_split:
        names = listed(sorted(set(not_split)), MOST_NAMED)
        store.warn(
            f"{sheet['file']}: the duties {names} cannot be split by date, and are written as they are once the "
            "change holds; keep the old file for the other dates"
        )
    return patch


def _can_be_split(duty: Duty, followed: Mapping[Event, Successor]) -> bool:
    """It must have the one service of its changed trips. An empty run of a supplement has only one set of times."""
    services = {event.service_id for event in duty.events}
    services |= {event.trip_service_id or "" for event in followed}
    moves_an_empty_run = any(event.run is None and event.trip_id and event.start_shift_s for event in duty.events)
    return len(services) == 1 and not moves_an_empty_run


def _changed_row(store: Store, file: str, events: list[Event], followed: Mapping[Event, Successor]) -> list[_Cells]:
    """Returns the changes of a row's cells by their names, or nothing if all of its trips are cancelled."""
    new_ids = {event: successor.trip_id for event, successor in followed.items()}
    left = [event for event in events if new_ids.get(event, "") is not None]
    if not left:
        return []
    changes: _Cells = {}
    for end, old, new in (("start", events[0], left[0]), ("end", events[-1], left[-1])):
        old_s = getattr(old, f"{end}_s")
        new_s = getattr(new, f"{end}_s") + getattr(new, f"{end}_shift_s")
        if new_s < 0 <= old_s:
            store.warn(f"{file}, row {old.file_row}: the duty's work would {end} before its day, and is put at 00:00")
            new_s = 0
        changes[f"{end}_time"] = new_s - old_s
        if new is not old or new in new_ids:
            changes[f"{end}_trip_id"] = changes["trip_id"] = new_ids.get(new) or new.trip_id or ""
        if new is not old:
            changes[f"{end}_stop_id"] = getattr(new, f"{end}_stop_id")
    return [changes]
