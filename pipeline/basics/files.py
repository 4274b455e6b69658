"""Putting files in place together and whole, or not at all."""

import glob
import hashlib
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from syncline.basics.errors import InputError, SynclineError
from syncline.basics.stopping import commit_to_finishing

Staged = dict[Path, Path]
_SYSTEM_FILES = {"desktop.ini", "thumbs.db", "$recycle.bin", "system volume information", "__macosx"}


def file_sha256(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def is_stray(name: str) -> bool:
    """Tells the files that Windows, macOS or an open spreadsheet leave in a folder, and other hidden ones."""
    return name.startswith((".", "~$")) or name.lower() in _SYSTEM_FILES


def files_in(path: Path) -> list[Path]:
    """Lists the file itself, or all in the folder and below it that are not stray."""
    if not path.is_dir():
        return [path]
    found = (each for each in path.rglob("*") if each.is_file())
    return sorted(each for each in found if not any(map(is_stray, each.relative_to(path).parts)))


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
        _put_in_place(written)
    finally:
        for stand_in in staged.values():
            stand_in.unlink(missing_ok=True)


def _put_in_place(written: Staged) -> None:
    """Renames the stand-ins. If one cannot be, the files before it are put back from copies."""
    copies = {path: stand_in.with_name(f"{stand_in.name}.old") for path, stand_in in list(written.items())[:-1]}
    done: list[Path] = []
    try:
        for path, copy in copies.items():
            if path.exists():
                shutil.copy2(path, copy)
        for path, stand_in in written.items():
            with _refused_if_open(path):
                os.replace(stand_in, path)
            done.append(path)
            with suppress(OSError):  # Windows cannot open a folder.
                _sync(path.parent)
    except (OSError, SynclineError):
        for path in done:
            if copies[path].exists():
                os.replace(copies[path], path)
            else:
                path.unlink()
        raise
    finally:
        for copy in copies.values():
            copy.unlink(missing_ok=True)


@contextmanager
def _refused_if_open(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError:
        raise SynclineError(
            f"{path}: cannot be replaced, so no file was written; close it in Excel or whichever program has it open, "
            "or check that it is not read-only"
        ) from None


def replace_bytes(path: Path, data: bytes) -> None:
    """One small file, which does not end a job."""
    stand_in = stand_in_for(path)
    stand_in.write_bytes(data)
    _sync(stand_in)
    os.replace(stand_in, path)


def stand_in_for(path: Path) -> Path:
    """Makes one beside the file, since only there is a rename atomic. Those that a killed job left are cleared away."""
    path = path.resolve()
    stand_in = path.with_name(f".{path.name}.draft-{uuid.uuid4().hex[:8]}{path.suffix}")
    if path.is_file():
        with _refused_if_open(path):
            os.rename(path, path)  # It changes nothing, but Windows refuses it for an open file, before work is lost.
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
