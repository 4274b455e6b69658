"""Putting a file in place whole or not at all, and the validator that may stand in its way."""

import glob
import os
import shutil
import subprocess
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from syncline.errors import CheckError, InputError
from syncline.settings.model import Settings
from syncline.store.connection import log

LAST_OUTPUT_CHARACTERS = 2000


def clear_drafts(path: Path) -> None:
    """Those that a killed job left."""
    path = path.resolve()
    for draft in path.parent.glob(f".{glob.escape(path.name)}.draft-*"):
        draft.unlink(missing_ok=True)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a draft to write, which takes the file's place if nothing goes wrong."""
    path = path.resolve()
    # Beside the file, since only there is a rename atomic.
    draft = path.with_name(f".{path.name}.draft-{uuid.uuid4().hex[:8]}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        clear_drafts(path)
        draft.touch(exist_ok=False)
    except (PermissionError, NotADirectoryError, FileExistsError, FileNotFoundError) as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    try:
        yield draft
        sync(draft)
        if path.exists():
            shutil.copymode(path, draft)
        os.replace(draft, path)
        with suppress(OSError):  # Windows cannot open a folder.
            sync(path.parent)
    finally:
        draft.unlink(missing_ok=True)


def sync(path: Path) -> None:
    handle = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)


def validate(feed: Path, settings: Settings) -> None:
    command, timeout_s = settings.job.validator, settings.job.validator_timeout_s
    if not command:
        return
    log.info("Running %s", command[0])
    words = [word.replace("{feed}", str(feed)) for word in command]
    words += [str(feed)] * (words == list(command))
    environment = {name: text for name, text in os.environ.items() if name != settings.download.key_env}
    try:
        done = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, timeout=timeout_s, env=environment)
    except subprocess.TimeoutExpired:
        raise CheckError(f"the validator {command[0]} took more than {timeout_s:g} s; the old output stays") from None
    except OSError as error:
        raise CheckError(
            f"the validator {command[0]} could not be run: {error.strerror}; the old output stays"
        ) from None
    if done.returncode:
        said = (done.stdout + done.stderr).decode(errors="replace").strip()[-LAST_OUTPUT_CHARACTERS:]
        raise CheckError(
            f"the validator {command[0]} exited with {done.returncode}; the old output stays\n{said}".strip()
        )
