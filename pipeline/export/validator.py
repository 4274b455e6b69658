"""The user's own validator, which may stand in the way of a new feed."""

import os
import subprocess
from pathlib import Path

from syncline.basics.errors import CheckError
from syncline.basics.log import log
from syncline.settings.model import Settings

LAST_OUTPUT_CHARACTERS = 2000


def validate(feed: Path, settings: Settings) -> None:
    command = settings.job.validator
    timeout_s = settings.job.validator_timeout_s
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
