"""Named drafts, each in a file of its own that is replaced whole after every step.

They lie beside the database and not in it, so that saving one never waits for a nightly job or keeps it out.
"""

import hashlib
import json
from pathlib import Path

import msgspec
from msgspec.structs import replace

from syncline.basics.dates import Span
from syncline.basics.errors import InputError
from syncline.basics.files import replace_bytes
from syncline.basics.log import log
from syncline.model.edits import Call, Edit, Hold, Shift, Step
from syncline.model.feed import TripKey
from syncline.model.schedule import Schedule

FORMAT = 2
LONGEST_NAME = 80
LEAST_SHARED = 0.5  # Two feeds are of one network if they have this share of their stops and routes in common.
_NETWORK = "network.txt"


class SavedDraft(msgspec.Struct, frozen=True):
    number: int
    name: str
    steps: tuple[Step, ...] = ()
    done: int = 0  # The steps after these were undone, and can be redone.
    span: Span = msgspec.field(default_factory=Span)
    # Format 1 knew running times only by the numbers of proposals. These are such steps that have no edits yet.
    numbered: dict[int, tuple[int, ...]] = msgspec.field(default_factory=dict)

    @property
    def taken(self) -> tuple[Step, ...]:
        return self.steps[: self.done]

    @property
    def revision(self) -> str:
        return hashlib.sha256(msgspec.json.encode(self)).hexdigest()[:16]

    def with_steps(self, *steps: Step) -> "SavedDraft":
        numbered = {place: numbers for place, numbers in self.numbered.items() if place < self.done}
        return replace(self, steps=(*self.taken, *steps), done=self.done + len(steps), numbered=numbered)


class Drafts:
    """Those of one network, whichever version of its feed they were made on."""

    def __init__(self, home: Path, feed_sha256: str, today: Schedule) -> None:
        self._today = today
        self._unreadable = set[Path]()
        feed = today.feed
        network = {*(f"stop {each}" for each in feed.stop_ids), *(f"route {each}" for each in feed.route_id)}
        own = home / feed_sha256[:16]
        folders = [each for each in sorted(home.glob("*/")) if each == own or self._is_of(each, network)]
        self._folder = folders[0] if folders else own
        self._folder.mkdir(parents=True, exist_ok=True)
        # Release 3 kept the drafts of each version of a feed apart.
        for path in (path for other in folders[1:] for path in sorted(other.glob("[0-9]*.json"))):
            path.replace(self._path(self._next_number()))
        replace_bytes(self._folder / _NETWORK, json.dumps(sorted(network)).encode())

    def every(self) -> list[SavedDraft]:
        """The one that was last worked on comes first."""
        paths = sorted(self._folder.glob("[0-9]*.json"), key=lambda path: -path.stat().st_mtime_ns)
        return [draft for path in paths if (draft := self._read(path))]

    def find(self, number: int) -> SavedDraft | None:
        return self._read(self._path(number))

    def get(self, number: int) -> SavedDraft:
        if not (draft := self.find(number)):
            raise InputError("that draft is no longer there")
        return draft

    def new(self, name: str = "") -> SavedDraft:
        """It is not saved yet."""
        number = self._next_number()
        return SavedDraft(number, self.checked_name(name or f"Draft {number}", number))

    def checked_name(self, name: str, number: int) -> str:
        name = " ".join(name.split())
        if not 0 < len(name) <= LONGEST_NAME:
            raise InputError(f"a draft's name has from 1 to {LONGEST_NAME} characters")
        if any(each.name == name and each.number != number for each in self.every()):
            raise InputError(f"there is already a draft called '{name}'")
        return name

    def save(self, draft: SavedDraft) -> None:
        """A file that this release did not write, or can no longer read, stays beside it under another ending."""
        path = self._path(draft.number)
        start = b'{"format":%d,' % FORMAT
        if path.exists() and (path in self._unreadable or not path.read_bytes().startswith(start)):
            replace_bytes(path.with_suffix(".earlier"), path.read_bytes())
        replace_bytes(path, start + msgspec.json.encode(draft)[1:])
        self._unreadable.discard(path)

    def delete(self, number: int) -> None:
        """The file stays under another ending, in case that was a mistake."""
        self._path(number).replace(self._path(number).with_suffix(".deleted"))

    def _next_number(self) -> int:
        return max((int(path.stem) for path in self._folder.glob("[0-9]*.*") if path.stem.isdecimal()), default=0) + 1

    def _path(self, number: int) -> Path:
        return self._folder / f"{number:d}.json"

    def _is_of(self, folder: Path, network: set[str]) -> bool:
        """A folder of release 3 does not say what its network is, so there the trips of its drafts tell."""
        try:
            other = set(json.loads((folder / _NETWORK).read_bytes()))
            return len(other & network) >= LEAST_SHARED * max(len(other), len(network))
        except (OSError, ValueError, TypeError):
            steps = (step for path in folder.glob("[0-9]*.json") if (draft := self._read(path)) for step in draft.steps)
            return any(edit.trip in self._today.feed.run_of for step in steps for edit in step.edits)

    def _read(self, path: Path) -> SavedDraft | None:
        try:
            saved = msgspec.json.decode(path.read_bytes())
            if saved["format"] > FORMAT:
                raise ValueError("a later release wrote it")
            if saved["format"] == 1:
                return self._of_format_1(int(path.stem), saved)
            return msgspec.convert(saved | {"number": int(path.stem)}, SavedDraft, str_keys=True)
        except FileNotFoundError:
            return None
        except (ValueError, KeyError, TypeError, msgspec.MsgspecError) as error:
            if path not in self._unreadable:
                log.warning("%s cannot be read as a draft, so it is left alone: %s", path, error)
            self._unreadable.add(path)
            return None

    def _of_format_1(self, number: int, saved: dict) -> SavedDraft:
        steps = []
        numbered = {}
        for place, step in enumerate(saved["steps"]):
            edits = tuple(self._edit_of_format_1(*edit) for edit in step["edits"])
            locks, unlocks = (tuple(map(TripKey._make, step[name])) for name in ("locks", "unlocks"))
            steps.append(Step(step["label"], edits, locks, unlocks, step["source"]))
            if step["running_times"] is not None:
                numbered[place] = tuple(step["running_times"])
        return SavedDraft(number, saved["name"], tuple(steps), saved["done"], numbered=numbered)

    def _edit_of_format_1(self, trip_id: str, start_s: int, position: int, seconds: int) -> Edit:
        trip = TripKey(trip_id, start_s)
        if not position:
            return Shift(trip, seconds)
        run = self._today.run_of(trip)
        is_known = run is not None and position < self._today.feed.size[run]
        return Hold(
            trip, Call.at(self._today, run, position) if is_known and run is not None else Call("", position), seconds
        )
