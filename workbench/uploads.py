"""The files that a scheduler gives through the page. They are kept, so that a restart can open them again."""

import os
import re
import shutil
import tempfile
from collections.abc import AsyncIterator
from pathlib import Path

from syncline.basics.errors import InputError
from syncline.basics.files import replace_bytes
from syncline.settings.model import Settings
from syncline.settings.reading import load_settings

INPUTS = ("feed", "od", "boardings", "counts", "stations", "arrivals", "duties", "meet")
LONGEST_NAME = 60


class Uploads:
    """There is one file of each kind. Only its last name comes from the request, so that messages can use it."""

    def __init__(self, folder: Path, settings: Settings) -> None:
        self._folder = folder
        self._most_mb = min(settings.download.max_mb, settings.input.max_unpacked_mb)

    def names(self) -> dict[str, str]:
        return {kind: path.name for kind in (*INPUTS, "other") if (path := self._file(kind))}

    @property
    def date(self) -> str:
        """The date that was last chosen on the page, if any."""
        path = self._folder / "date.txt"
        return path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""

    def keep_date(self, date: str) -> None:
        replace_bytes(self._folder / "date.txt", date.encode())

    def one(self, kind: str) -> Path:
        if not (path := self._file(kind)):
            raise InputError("choose a GTFS zip first")
        return path

    def added_to(self, settings: Settings) -> Settings:
        files = {kind: path for kind in INPUTS if (path := self._file(kind))}
        return load_settings(None, {**files, "feed": self.one("feed")}, settings)

    def without_folders(self, message: str) -> str:
        return re.sub(re.escape(f"{self._folder}{os.sep}") + r"\w+[/\\]", "", message)

    def remove(self, kind: str) -> None:
        shutil.rmtree(self._place(kind), ignore_errors=True)

    async def receive(self, kind: str, name: str, stated_bytes: int, chunks: AsyncIterator[bytes]) -> None:
        place = self._place(kind)
        size = 0
        name = re.sub(r"[^\w .()-]", "_", re.split(r"[/\\]", name)[-1])[-LONGEST_NAME:].strip(". ") or kind
        self._refuse_too_large(name, stated_bytes)
        self._folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=self._folder, prefix=".") as staging:
            (whole := Path(staging, kind)).mkdir()
            with (whole / name).open("wb") as file:
                async for chunk in chunks:
                    self._refuse_too_large(name, size := size + len(chunk))
                    file.write(chunk)
            self.remove(kind)
            whole.rename(place)
        if kind == "feed":
            self.keep_date("")

    def _refuse_too_large(self, name: str, size: int) -> None:
        if size > self._most_mb * 1e6:
            raise InputError(
                f"{name}: is larger than {self._most_mb:,g} MB; see download.max_mb and input.max_unpacked_mb"
            )

    def _place(self, kind: str) -> Path:
        if kind not in (*INPUTS, "other"):
            raise InputError("there is no such kind of file")
        return self._folder / kind

    def _file(self, kind: str) -> Path | None:
        return next(self._place(kind).glob("*"), None)
