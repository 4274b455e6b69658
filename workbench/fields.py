"""The fields of a request, each checked as it is read."""

import json
from typing import Any

from syncline.basics.errors import InputError

LONGEST_TEXT = 1000
LARGEST_NUMBER = 2**31 - 1


class Fields:
    def __init__(self, body: bytes) -> None:
        try:
            self.values = json.loads(body)
        except (ValueError, RecursionError):
            self.values = None
        if not isinstance(self.values, dict):
            raise InputError("the request is not a JSON object")

    def __contains__(self, name: str) -> bool:
        return self.values.get(name) is not None

    def is_set(self, name: str) -> bool:
        return self.values.get(name) is True

    def text(self, name: str) -> str:
        return _text(name, self.values.get(name, ""))

    def number(self, name: str, most: int = LARGEST_NUMBER) -> int:
        return _whole(name, self.values.get(name), most)

    def numbers(self, name: str) -> list[int]:
        """Returns each once."""
        return list(dict.fromkeys(_whole(name, each, LARGEST_NUMBER) for each in self._list(name)))

    def texts(self, name: str) -> list[str]:
        """Returns each once."""
        return list(dict.fromkeys(_text(name, each) for each in self._list(name)))

    def _list(self, name: str) -> list[Any]:
        if not isinstance(values := self.values.get(name), list) or not values:
            raise InputError(f"{name}: none is chosen")
        return values


def _text(name: str, value: Any) -> str:
    if not isinstance(value, str) or len(value) > LONGEST_TEXT:
        raise InputError(f"{name}: must be text of at most {LONGEST_TEXT:,} characters")
    return value.encode(errors="replace").decode()


def _whole(name: str, value: Any, most: int) -> int:
    if type(value) is not int or abs(value) > most:
        raise InputError(f"{name}: must be a whole number, no further than {most:,} from zero")
    return value
