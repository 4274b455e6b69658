"""Finding things by name, whatever the case, accents or punctuation."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Generic, TypeVar

from syncline.basics.errors import MOST_LISTED, InputError

T = TypeVar("T")

# Letters that Unicode does not split into a base and an accent.
_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "\u0131": "i", "æ": "ae", "œ": "oe"})


@lru_cache(maxsize=65_536)
def folded(name: str) -> str:
    letters = "".join(c for c in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", "", letters.translate(_LETTERS)) or name.strip()


def nearest(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name."""
    spelled = {folded(other): other for other in sorted(known)}
    typed = folded(name)
    close = difflib.get_close_matches(typed, spelled, n=20, cutoff=0.5)
    close = close or difflib.get_close_matches(typed, spelled, n=3, cutoff=0)

    def likeness(key: str) -> tuple[float, int]:
        """Among equals, the one with more characters in their places wins."""
        ratio = difflib.SequenceMatcher(a=key, b=typed).ratio()
        return ratio - abs(len(key) - len(name)) / 20, sum(map(str.__eq__, key, typed))

    close = sorted(close, key=likeness, reverse=True)[:3]
    return "; nearest: " + ", ".join(f"'{spelled[key]}'" for key in close) if close else ""


class Names(Generic[T]):
    """Things under their ids and names. An exact id wins, then an exact name, then a folded one."""

    def __init__(self, kind: str, ids: Iterable[tuple[str, T]], names: Iterable[tuple[str | None, T]]) -> None:
        self.kind = kind
        self._ids: dict[str, set[T]] = {}
        self._names: dict[str, set[T]] = {}
        self._folded: dict[str, set[T]] = {}
        self._hints: dict[str, str] = {}
        for key, thing in ids:
            self._ids.setdefault(key, set()).add(thing)
        for name, thing in names:
            if name:
                self._names.setdefault(name, set()).add(thing)
                self._folded.setdefault(folded(name), set()).add(thing)

    def get(self, text: str) -> set[T]:
        return self._ids.get(text) or self._names.get(text) or self._folded.get(folded(text), set())

    def find(self, text: str) -> set[T]:
        if found := self.get(text):
            return found
        if text not in self._hints:
            self._hints[text] = nearest(text, [*self._names, *self._ids]) if len(self._hints) < MOST_LISTED else ""
        raise ValueError(f"unknown {self.kind} '{text}'{self._hints[text]}")


def numbers_in(only: str) -> list[int]:
    """Proposals as people list them: 1,3-5."""
    chosen = set[int]()
    for part in re.split(r"[,;]", only.strip(" ,;")):
        match = re.fullmatch(r"\s*(\d{1,4})\s*(?:[-\u2013]\s*(\d{1,4})\s*)?", part)
        if not match or not 0 < int(match[1]) <= int(match[2] or match[1]):
            raise InputError(f"only: '{only}' is not a list of proposals; write it like 1,3-5")
        chosen.update(range(int(match[1]), int(match[2] or match[1]) + 1))
    return sorted(chosen)
