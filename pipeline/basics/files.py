"""Putting files in place together and whole, or not at all."""

import glob
import hashlib
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from syncline.basics.errors import InputError
from syncline.basics.stopping import commit_to_finishing

Staged = dict[Path, Path]


def file_sha256(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def files_in(path: Path) -> list[Path]:
    """The file itself, or all in the folder and below it that are not hidden."""
    if not path.is_dir():
        return [path]
    found = (each for each in path.rglob("*") if each.is_file())
    return sorted(
        each
        for each in found
        if not any(part.startswith((".", "~$", "__MACOSX")) for part in each.relative_to(path).parts)
    )


@contextmanager
def replacing(*paths: Path | None) -> Iterator[Staged]:
    """Yields an empty stand-in for each file. If nothing goes wrong, those that were written take the files' places."""
    staged: Staged = {}
    try:
        for path in filter(None, paths):
            staged[path] = stand_in_for(path)
        yield staged
        written = {path.resolve(): stand_in for path, stand_in in staged.items() if stand_in.stat().st_size}
        for path, stand_in in written.items():
            _sync(stand_in)
            if path.exists():
                shutil.copymode(path, stand_in)
        commit_to_finishing()
        for path, stand_in in written.items():
            os.replace(stand_in, path)
            with suppress(OSError):  # Windows cannot open a folder.
                _sync(path.parent)
    finally:
        for stand_in in staged.values():
            stand_in.unlink(missing_ok=True)


def replace_bytes(path: Path, data: bytes) -> None:
    """One small file, which does not end a job."""
    stand_in = stand_in_for(path)
    stand_in.write_bytes(data)
    _sync(stand_in)
    os.replace(stand_in, path)


def stand_in_for(path: Path) -> Path:
    """Beside the file, since only there is a rename atomic. Those that a killed job left are cleared away."""
    path = path.resolve()
    stand_in = path.with_name(f".{path.name}.draft-{uuid.uuid4().hex[:8]}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        for left in path.parent.glob(f".{glob.escape(path.name)}.draft-*"):
            left.unlink(missing_ok=True)
        stand_in.touch(exist_ok=False)
    except (PermissionError, NotADirectoryError, FileExistsError, FileNotFoundError) as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    return stand_in


def _sync(path: Path) -> None:
    handle = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)
