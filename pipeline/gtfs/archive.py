"""A feed as a zip of files. Entries are only ever streamed: none is unpacked under its own name."""

import hashlib
import io
import lzma
import os
import shutil
import zipfile
import zlib
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, partial
from pathlib import Path, PurePosixPath, PureWindowsPath

from syncline.basics.errors import InputError
from syncline.basics.files import file_sha256, is_stray
from syncline.basics.stopping import heed
from syncline.settings.model import InputSettings

CHUNK_BYTES = 1 << 22
COMPRESSION_LEVEL = 2  # Several times quicker than the usual level, for a fifth more bytes.
MEGABYTE = 1_000_000
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, OSError, ValueError)


def file_chunks(path: Path, size: int = CHUNK_BYTES) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from iter(partial(file.read, size), b"")


def ahead(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Another thread makes the next chunk while this one is used."""
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, chunks, None)
        while (chunk := coming.result()) is not None:
            coming = pool.submit(next, chunks, None)
            yield chunk


class Archive:
    def __init__(self, path: Path, label: str, limits: InputSettings) -> None:
        self.path = path
        self.label = label
        self.limits = limits
        self._hashes: dict[str, str] = {}
        self.met: dict[str, Archive] = {}  # Other operators' feeds, by name.
        self.unpacked: dict[str, Path] = {}  # Entries that lie in scratch files already.
        try:
            with zipfile.ZipFile(path) as opened:
                self.entries = opened.infolist()
        except FileNotFoundError:
            raise InputError(f"{label}: no such file or folder") from None
        except _DAMAGE as error:
            raise InputError(f"{label}: not a readable zip file ({error}); fetch or export the feed again") from None
        check_size(label, sum(entry.file_size for entry in self.entries), limits)
        self._check_names()
        folder = self._feed_folder()
        paths = ((_path_of(entry), entry) for entry in self.entries if not entry.is_dir())
        self.files = {path.name: entry for path, entry in paths if path.parent == folder}

    @classmethod
    def of(cls, feed: Path, scratch: Path, limits: InputSettings) -> "Archive":
        """A private copy, so that a feed that is replaced during the job cannot mix with its successor."""
        copy = scratch / f"feed-{len(os.listdir(scratch))}.zip"
        if feed.is_dir():
            _pack(feed, copy, limits)
        else:
            cls(feed, str(feed), limits)  # Refuses what is not worth copying.
            shutil.copyfile(feed, copy)
        return cls(copy, str(feed), limits)

    def chunks(self, entry: zipfile.ZipInfo) -> Iterator[bytes]:
        if entry.filename in self.unpacked:
            return file_chunks(self.unpacked[entry.filename])
        return ahead(self._inflated(entry)) if entry.file_size > CHUNK_BYTES else self._inflated(entry)

    def _inflated(self, entry: zipfile.ZipInfo) -> Iterator[bytes]:
        """The first whole read also gives the entry's hash."""
        digest = None if entry.filename in self._hashes else hashlib.sha256()
        try:
            with zipfile.ZipFile(self.path) as opened, opened.open(entry) as file:
                while chunk := file.read(CHUNK_BYTES):
                    if digest:
                        digest.update(chunk)
                    yield chunk
        except _DAMAGE as error:
            raise InputError(f"{self.label}: {entry.filename} cannot be unpacked ({error})") from None
        if digest:
            self._hashes[entry.filename] = digest.hexdigest()

    @cached_property
    def sha256(self) -> str:
        return file_sha256(self.path)

    @cached_property
    def file_hashes(self) -> dict[str, str]:
        for entry in self.files.values():
            if entry.filename not in self._hashes:
                deque(self.chunks(entry), maxlen=0)
        return {name: self._hashes[entry.filename] for name, entry in sorted(self.files.items())}

    @property
    def content_sha256(self) -> str:
        """The same for the same files, however they were zipped."""
        return hashlib.sha256(repr(list(self.file_hashes.items())).encode()).hexdigest()

    @property
    def met_content(self) -> dict[str, str]:
        return {name: other.content_sha256 for name, other in self.met.items()}

    @property
    def paths(self) -> dict[str, Path]:
        """Its own file and those of the feeds that it meets, by their hashes."""
        return {each.sha256: each.path for each in (self, *self.met.values())}

    def _check_names(self) -> None:
        seen = set()
        for entry in self.entries:
            path = PureWindowsPath(entry.filename)
            if path.anchor or ".." in path.parts:
                raise InputError(f"{self.label}: the entry '{entry.filename}' points outside the feed's folder")
            if entry.filename in seen:
                raise InputError(f"{self.label}: holds '{entry.filename}' twice; zip the feed afresh")
            seen.add(entry.filename)

    def _feed_folder(self) -> PurePosixPath:
        paths = [path for path in map(_path_of, self.entries) if "__MACOSX" not in path.parts]
        folders = sorted((len(path.parts), path.parent) for path in paths if path.name == "stop_times.txt")
        if not folders:
            raise InputError(f"{self.label}: has no stop_times.txt, which every GTFS feed needs")
        if len(folders) > 1 and folders[0][0] == folders[1][0]:
            raise InputError(f"{self.label}: holds several feeds ({folders[0][1]}, {folders[1][1]}); give one")
        return folders[0][1]


def _path_of(entry: zipfile.ZipInfo) -> PurePosixPath:
    return PurePosixPath(entry.filename.replace("\\", "/"))


def check_size(label: str, size: int, limits: InputSettings) -> None:
    if size > limits.max_unpacked_mb * MEGABYTE:
        raise InputError(
            f"{label}: unpacks to {size / MEGABYTE:,.1f} MB, above the limit of {limits.max_unpacked_mb:g} MB; "
            "raise input.max_unpacked_mb if that is right"
        )


def _pack(folder: Path, target: Path, limits: InputSettings) -> None:
    found = sorted([*folder.glob("stop_times.txt")] or folder.glob("*/stop_times.txt"))
    if len(found) != 1:
        cause = "holds several feeds; give one" if found else "has no stop_times.txt, which every GTFS feed needs"
        raise InputError(f"{folder}: {cause}")
    paths = sorted(path for path in found[0].parent.iterdir() if path.is_file() and not is_stray(path.name))
    check_size(str(folder), sum(path.stat().st_size for path in paths), limits)
    with new_zip(target) as packed:
        for path in paths:
            write_entry(packed, path.name, path.stat().st_size, file_chunks(path))


def new_zip(path: Path | io.BytesIO) -> zipfile.ZipFile:
    return zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=COMPRESSION_LEVEL)


def write_entry(target: zipfile.ZipFile, name: str, size: int, chunks: Iterable[bytes]) -> None:
    """An entry with nothing of this machine or this moment in it, so that the zip's bytes repeat."""
    is_folder = name.endswith("/")
    with target.open(
        zipfile.ZipInfo(name) if is_folder else name, "w", force_zip64=size > zipfile.ZIP64_LIMIT // 2
    ) as file:
        for chunk in chunks:
            heed()
            file.write(chunk)
    entry = target.infolist()[-1]
    entry.create_system = 3
    entry.external_attr = (0o40755 if is_folder else 0o100644) << 16
