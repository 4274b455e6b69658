"""The fields of a request, each checked as it is read."""

import json
from typing import Any

from syncline.basics.errors import InputError

LONGEST_TEXT = 1000
LARGEST_NUMBER = 2**31 - 1


class Fields:
    def __init__(self, body: bytes) -> None:
        try:
            self._values = json.loads(body)
        except (ValueError, RecursionError):
            self._values = None
        if not isinstance(self._values, dict):
            raise InputError("the request is not a JSON object")

    def __contains__(self, name: str) -> bool:
        return self._values.get(name) is not None

    def is_set(self, name: str) -> bool:
        return self._values.get(name) is True

    def text(self, name: str) -> str:
        value = self._values.get(name, "")
        if not isinstance(value, str) or len(value) > LONGEST_TEXT:
            raise InputError(f"{name}: must be text of at most {LONGEST_TEXT:,} characters")
        return value.encode(errors="replace").decode()

    def number(self, name: str, most: int = LARGEST_NUMBER) -> int:
        return _whole(name, self._values.get(name), most)

    def numbers(self, name: str, least: int = 1) -> list[int]:
        """Each once. `least` is how many there must be."""
        return list(dict.fromkeys(_whole(name, each, LARGEST_NUMBER) for each in self._list(name, least)))

    def triples(self, name: str, most: int) -> list[list[int]]:
        rows = self._list(name, 1)
        if not all(isinstance(row, list) and len(row) == 3 for row in rows):
            raise InputError(f"{name}: each must have three numbers")
        return [[_whole(name, each, most) for each in row] for row in rows]

    def _list(self, name: str, least: int) -> list[Any]:
        if not isinstance(values := self._values.get(name), list) or len(values) < least:
            raise InputError(f"{name}: none is chosen")
        return values


def _whole(name: str, value: Any, most: int) -> int:
    if type(value) is not int or abs(value) > most:
        raise InputError(f"{name}: must be a whole number, no further than {most:,} from zero")
    return value
