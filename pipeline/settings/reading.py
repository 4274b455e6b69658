"""Settings from a TOML file, a mapping or flags, checked against the model."""

import codecs
import datetime as dt
import os
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import Field, fields, is_dataclass, replace
from itertools import pairwise, permutations
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from syncline.basics.encoding import decoded
from syncline.basics.errors import InputError
from syncline.basics.names import nearest
from syncline.basics.shell import words_of
from syncline.basics.times import parse_date, parse_period, period_text
from syncline.settings.model import Hours, Settings

Config = str | os.PathLike[str] | Mapping[str, Any] | None

# Giving one of a pair later sets the other aside, as when a flag overrides the file.
_DEMANDS = ("counts", "od", "boardings")
_RIVALS = [
    *((*pair, None) for pair in permutations(_DEMANDS, 2)),
    ("dates", "all_days", False),
    ("all_days", "dates", ()),
]
_STRAIGHTENED = str.maketrans("\u201c\u201d\u201e\u2018\u2019\u00a0", '"""\'\' ')  # What a word processor leaves.
_ADDRESS = re.compile(r"^[a-z][a-z0-9+]+ ?([:;][/\\])|^\w*t\w*ps?//|^h?t+ps?:|\?[^/]*=|:[^/\\]*@", re.IGNORECASE)
_AROUND_A_URL = " \t\r\n\u00a0\u200b\ufeff<>\"'"


def load_settings(
    config: Config = None, flags: Mapping[str, Any] | None = None, base: Settings | None = None
) -> Settings:
    """`base`, then `config`, then the flags that are not None."""
    settings = base or Settings()
    if isinstance(config, Mapping):
        settings = _layer(settings, config, Path.cwd(), "config: ")
    elif config is not None:
        settings = _layer(settings, _toml(Path(config)), Path(config).absolute().parent, f"{config}: ")
    given = {name: value for name, value in (flags or {}).items() if value is not None}
    return _checked(_layer(settings, given, Path.cwd(), ""))


def is_url(feed: object) -> bool:
    return isinstance(feed, str) and feed.lstrip(_AROUND_A_URL).lower().startswith(("http://", "https://"))


def public_name(feed: object) -> str:
    """A URL without its password and query, where secrets may hide."""
    return (
        re.sub(r"(?<=://)([^/?#]*:.*|[^/]*)@|[?#].*", "", str(feed).strip(_AROUND_A_URL)) if is_url(feed) else str(feed)
    )


def plain(value: Any) -> Any:
    """Settings as the JSON or TOML values that `load_settings` reads back."""
    if is_dataclass(value):
        pairs = ((each.name, getattr(value, each.name)) for each in fields(value))
        return {name: plain(item) for name, item in pairs if item is not None}
    if isinstance(value, Hours):
        return period_text(*value)
    if isinstance(value, tuple):
        return [plain(item) for item in value]
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return public_name(value) if isinstance(value, Path | dt.date) or is_url(value) else value


def _toml(path: Path) -> dict[str, Any]:
    try:
        text = "\n".join(decoded(path.read_bytes()).splitlines())
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(text)
        return tomllib.loads(text.translate(_STRAIGHTENED))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except tomllib.TOMLDecodeError as error:
        hint = "; write Windows paths in 'single quotes'" if "\\" in str(error) or "hex" in str(error) else ""
        raise InputError(f"{path}: not valid TOML: {error}{hint}") from None
    except UnicodeError:
        raise InputError(f"{path}: not readable as text; save it as UTF-8") from None


def _layer(settings: Settings, values: Mapping[str, Any], folder: Path, source: str) -> Settings:
    cleared: dict[str, Any] = {rival: empty for name, rival, empty in _RIVALS if values.get(name)}
    if values.get("move") == "trips":  # An earlier layer's solver was chosen for lines.
        cleared["solver"] = Settings.solver
    try:
        return _updated(settings, {**cleared, **values}, folder, "")
    except ValueError as error:
        raise InputError(f"{source}{error}") from None


def _updated(section: Any, values: Any, folder: Path, prefix: str) -> Any:
    if not isinstance(values, Mapping):
        raise ValueError(f"{prefix.rstrip('.')} must be a table of settings, not {values!r}")
    known = {each.name: each for each in fields(section)}
    changes = {}
    for name, value in values.items():
        if name not in known:
            raise ValueError(f"unknown setting '{prefix}{name}'{_suggestion(name, prefix, list(known))}")
        if is_dataclass(current := getattr(section, name)):
            changes[name] = _updated(current, value, folder, f"{prefix}{name}.")
            continue
        try:
            changes[name] = None if value is None else _converted(value, known[name].type, known[name], folder)
        except ValueError as error:
            raise ValueError(f"{prefix}{name}: {error}") from None
    return replace(section, **changes)


def _suggestion(name: str, prefix: str, siblings: list[str]) -> str:
    """The key may be spelled right and stand in the wrong section."""
    for top in fields(Settings):
        if top.name == name:
            return "; it belongs at the top, before any section"
        if is_dataclass(top.type) and name in {each.name for each in fields(top.type)}:
            return f"; nearest: '{top.name}.{name}'"
    return nearest(prefix + name, (prefix + sibling for sibling in siblings))


def _converted(value: Any, kind: Any, about: Field[Any], folder: Path) -> Any:
    origin = get_origin(kind)
    arguments = [each for each in get_args(kind) if each is not NoneType]
    if origin in (UnionType, Union):
        if str in arguments and is_url(value):
            return value.strip(_AROUND_A_URL)
        return _converted(value, arguments[0], about, folder)
    if origin is tuple:
        if about.name == "validator" and isinstance(value, str):
            value = words_of(value)
        items = value if isinstance(value, list | tuple) else [value]
        if about.name == "validator":
            items = [str(folder / each) if re.match(r"\.\.?[/\\]", str(each)) else each for each in items]
        return tuple(_converted(item, arguments[0], about, folder) for item in items)
    if origin is dict and isinstance(value, Mapping):
        return {str(key): _converted(item, arguments[1], about, folder) for key, item in value.items()}
    if origin is Literal:
        if (choice := str(value).strip().lower()) not in arguments:
            raise ValueError(f"'{value}' is not one of {', '.join(map(repr, filter(None, arguments)))}")
        return choice
    if isinstance(kind, type) and is_dataclass(kind):
        return _updated(kind(), value, folder, "")
    return _scalar(value, kind, about, folder)


def _scalar(value: Any, kind: Any, about: Field[Any], folder: Path) -> Any:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if kind is Path and isinstance(value, str | os.PathLike):
        _refuse_address(str(value), folder)
        return folder / Path(value).expanduser()
    if kind is Hours:
        return Hours(*parse_period(str(value)))
    if kind is dt.date:
        return parse_date(str(value))
    if kind is str and (isinstance(value, str) or is_number):
        return str(value)
    if kind is bool and isinstance(value, bool):
        return value
    if kind in (int, float) and is_number:
        least = about.metadata["least"]
        most = about.metadata["most"]
        if not least <= value <= most:
            raise ValueError(
                f"{value} is out of range; it must be at {f'least {least}' if value < least else f'most {most:g}'}"
            )
        if kind(value) == value:
            return kind(value)
    wanted = {int: "a whole number", float: "a number", bool: "true or false", str: "text", Path: "a path"}
    raise ValueError(f"{value!r} is not {wanted.get(kind, 'a table')}")


def _refuse_address(text: str, folder: Path) -> None:
    """Taken for a file's name, a mistyped URL would go into messages and the database with its key."""
    if not os.path.isabs(text) and _ADDRESS.search(text.strip(_AROUND_A_URL)) and not os.path.exists(folder / text):
        raise ValueError(
            "this looks like a web address, and is not shown since it may hold a key; only a feed can be fetched, "
            "from an address that begins with http:// or https://"
        )


def _checked(settings: Settings) -> Settings:
    demands = zip(_DEMANDS, (settings.counts_by_day, settings.od, settings.boardings), strict=True)
    if len(given := [name for name, each in demands if each]) > 1:
        raise InputError(f"give either {given[0]} or {given[1]}, not both")
    if settings.counts_by_day and settings.objective == "journeys":
        raise InputError("counts do not say where people travel, so the objective `journeys` needs od or boardings")
    if settings.holds and settings.goal != "journeys":
        raise InputError("holds need the objective `journeys`: with counts alone, nobody knows who sits through a hold")
    if settings.dates and settings.all_days:
        raise InputError("give either dates or all_days, not both")
    if settings.move == "trips" and settings.solver != "ga":
        raise InputError(f"the solver '{settings.solver}' moves lines; leave it out to move trips")
    if not re.fullmatch(
        r"\s*(\d{1,9}|(\d\d?([.,]\d+)?|100)\s*%)\s*", "0" if settings.max_moved is None else settings.max_moved
    ):
        raise InputError(f"max_moved: '{settings.max_moved}' is neither a number of trips nor a share; write 40 or 10%")
    for encoding in filter(None, (settings.input.encoding, settings.demand.encoding)):
        try:
            codecs.lookup(encoding)
        except LookupError:
            raise InputError(f"encoding: '{encoding}' is unknown; use a name such as cp1252") from None
    try:
        starting, ending, _ = settings.span
    except ValueError as error:
        raise InputError(f"days: {error}") from None
    if starting and ending and ending < starting:
        raise InputError(f"ending: {ending} is before the first date, {starting}")
    periods = tuple(sorted(set(settings.periods)))
    for first, second in pairwise(periods):
        if second.start_s < first.end_s:
            raise InputError(f"the periods {period_text(*first)} and {period_text(*second)} overlap")
    return replace(settings, periods=periods, dates=tuple(sorted(set(settings.dates))))


def inherited(stored: Mapping[str, Any], config: Config, flags: Mapping[str, Any]) -> Settings:
    """A stage's settings: those of the stage before, overridden by its own.

    What is written, and what is run, is never inherited: a database from elsewhere must not decide those.
    """
    earlier = load_settings(stored)
    base = replace(earlier, out=None, report=None, changes=None, job=replace(earlier.job, validator=()))
    # The demand was read by ingest, whatever is named now.
    files = {name: getattr(earlier, name) for name in ("feed", *_DEMANDS, "stations", "arrivals", "duties", "meet")}
    return replace(load_settings(config, flags, base), **files)
