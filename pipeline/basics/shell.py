"""Commands as people copy and type them, in cmd.exe, PowerShell and a Unix shell."""

import re
import shlex
import sys


def quoted(word: str) -> str:
    """Quotes a path for a command that may be pasted into any of them. cmd.exe knows only double quotes."""
    if re.fullmatch(r"[\w./:+-]+", word):
        return word
    if sys.platform != "win32" and re.search(r'["$`\\!]', word):  # A Unix shell would act on these in double quotes.
        return shlex.quote(word)
    return f'"{word}"'


def words_of(command: str) -> list[str]:
    """Splits a command. On Windows, a backslash is part of a path, and escapes nothing."""
    words = shlex.shlex(command, posix=True)
    words.whitespace_split = True
    words.commenters = ""
    if sys.platform == "win32":
        words.escape = ""
    return list(words)
