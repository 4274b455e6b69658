"""Fills a page. The template engine escapes every text, and data goes in as JSON that no tag can end."""

from importlib.resources import files
from pathlib import PurePath
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined

from syncline.basics import words


def rendered(page: str, **values: Any) -> str:
    environment = Environment(
        loader=FunctionLoader(asset), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters["whole"] = lambda number: f"{number:,.0f}"
    environment.filters["short"] = lambda time: time.removesuffix(":00") if time else "none"
    for each in (words.counted, words.day, words.duration, words.gain, words.signed):
        environment.filters[each.__name__] = each
    return environment.get_template(page).render(style=asset("style.css"), demands=words.DEMANDS, **values)


def feed_name(feed: str) -> str:
    """A page that is passed around should not show a machine's folders."""
    path = PurePath(feed)
    is_generic = path.stem.lower() in ("feed", "gtfs", "google_transit")
    return path.parent.name if is_generic and path.parent.name else path.stem


def asset(name: str) -> str:
    return files("syncline.report").joinpath(name).read_text(encoding="utf-8")
