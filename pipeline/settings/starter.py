"""The commented settings file that `syncline init` writes."""

import json
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any, Literal, get_args, get_origin

from syncline.settings.model import Settings
from syncline.settings.reading import plain

_USUAL = "feed out db report od boardings counts arrivals all_days move clock_face max_moved lock"


def starter_file(chosen: dict[str, str], lists_all: bool = False) -> str:
    """Only `chosen` is set. Every other setting is a comment that shows its default, or else an example."""
    heading = ["# Syncline settings. Use them with: syncline run --config FILE"]
    heading += (
        [] if lists_all else ["# These are the ones that most jobs change. `syncline init --all` lists them all."]
    )
    return "\n".join([*heading, *_section(Settings(), chosen, None if lists_all else _USUAL.split())]) + "\n"


def _section(section: Any, chosen: dict[str, str], wanted: list[str] | None = None) -> Iterator[str]:
    yield f"# {section.__doc__}"
    for each in (each for each in fields(section) if wanted is None or each.name in wanted):
        default = getattr(section, each.name)
        yield ""
        if is_dataclass(default):
            yield f"[{each.name}]"
            yield from _section(default, {})
            continue
        example = each.metadata["example"]
        choices = ", ".join(map(_toml, filter(None, get_args(each.type)))) if get_origin(each.type) is Literal else ""
        meaning = each.metadata["meaning"] + (f" ({choices})" if choices else "")
        if each.name in chosen:
            yield f"# {meaning}.\n{each.name} = {_toml(chosen[each.name])}"
        elif example is None:
            yield f"# {meaning}.\n# {each.name} = {_toml(plain(default))}"
        else:
            yield f"# {meaning}. For example:\n# {each.name} = {_toml(example)}"


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return (
            "{ "
            + ", ".join(f"{key if key.isascii() else _toml(key)} = {_toml(item)}" for key, item in value.items())
            + " }"
        )
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)
