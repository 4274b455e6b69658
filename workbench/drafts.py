"""Named drafts, each in a file of its own that is replaced whole after every step.

They lie beside the database and not in it, so that saving one never waits for a nightly job or keeps it out.
"""

import hashlib
import json
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from syncline.basics.errors import InputError
from syncline.basics.files import replace_bytes
from syncline.basics.log import log

FORMAT = 1
LONGEST_NAME = 80
Trip = tuple[str, int]  # Its id and its first departure, which outlast the numbers that a job gives to runs.


@dataclass(frozen=True)
class SavedStep:
    label: str
    edits: list[tuple[str, int, int, int]] = field(default_factory=list)  # A trip, the call's position, and seconds.
    locks: list[Trip] = field(default_factory=list)
    unlocks: list[Trip] = field(default_factory=list)
    running_times: list[int] | None = None  # The proposals of `retime` that are in force from this step on.
    source: str = ""  # The proposal that it takes.


@dataclass(frozen=True)
class SavedDraft:
    number: int
    name: str
    steps: list[SavedStep] = field(default_factory=list)
    done: int = 0  # The steps after these were undone, and can be redone.

    @property
    def taken(self) -> list[SavedStep]:
        return self.steps[: self.done]

    @property
    def running_times(self) -> list[int]:
        return next((step.running_times for step in reversed(self.taken) if step.running_times is not None), [])

    @property
    def revision(self) -> str:
        return hashlib.sha256(json.dumps(asdict(self)).encode()).hexdigest()[:16]

    def with_step(self, step: SavedStep) -> "SavedDraft":
        return replace(self, steps=[*self.taken, step], done=self.done + 1)


class Drafts:
    """Those of one feed."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._unreadable = folder, set[Path]()

    def every(self) -> list[SavedDraft]:
        """The one that was last worked on comes first."""
        paths = sorted(self._folder.glob("[0-9]*.json"), key=lambda path: -path.stat().st_mtime_ns)
        return [draft for path in paths if (draft := self._read(path))]

    def get(self, number: int) -> SavedDraft:
        if not (draft := self._read(self._path(number))):
            raise InputError("that draft is no longer there")
        return draft

    def new(self, name: str = "") -> SavedDraft:
        """It is not saved yet."""
        numbers = [int(path.stem) for path in self._folder.glob("[0-9]*.*") if path.stem.isdecimal()]
        number = max(numbers, default=0) + 1
        return SavedDraft(number, self.checked_name(name or f"Draft {number}", number))

    def checked_name(self, name: str, number: int) -> str:
        name = " ".join(name.split())
        if not 0 < len(name) <= LONGEST_NAME:
            raise InputError(f"a draft's name has from 1 to {LONGEST_NAME} characters")
        if any(each.name == name and each.number != number for each in self.every()):
            raise InputError(f"there is already a draft called '{name}'")
        return name

    def save(self, draft: SavedDraft) -> None:
        replace_bytes(self._path(draft.number), json.dumps({"format": FORMAT, **asdict(draft)}).encode())

    def delete(self, number: int) -> None:
        """The file stays under another ending, in case that was a mistake."""
        self._path(number).replace(self._path(number).with_suffix(".deleted"))

    def _path(self, number: int) -> Path:
        return self._folder / f"{number:d}.json"

    def _read(self, path: Path) -> SavedDraft | None:
        try:
            saved = json.loads(path.read_bytes())
            if saved["format"] > FORMAT:
                raise ValueError("a later release wrote it")
            return SavedDraft(int(path.stem), saved["name"], [SavedStep(**s) for s in saved["steps"]], saved["done"])
        except FileNotFoundError:
            return None
        except (ValueError, KeyError, TypeError) as error:
            if path not in self._unreadable:
                log.warning("%s cannot be read as a draft, so it is left alone: %s", path, error)
            self._unreadable.add(path)
            return None
