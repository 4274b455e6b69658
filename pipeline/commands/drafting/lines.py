"""Changes to a line over some hours. Each is a function that gives edits."""

from collections.abc import Sequence
from typing import NamedTuple

from syncline.commands.drafting.draft import Draft
from syncline.model.edits import Edit
from syncline.store.connection import Row


class Headway(NamedTuple):
    line: str
    direction: str
    start_s: int
    end_s: int
    headway_s: int
    first_s: int | None = None
    template: int | None = None
    place: str = ""


def with_headways(draft: Draft, headways: Sequence[Headway]) -> tuple[Draft, list[Row]]:
    if headways:
        raise NotImplementedError
    return draft, []


def line_running_times(
    draft: Draft, line: str, direction: str, start_s: int, end_s: int, from_stop: str, to_stop: str, seconds: int
) -> list[Edit]:
    raise NotImplementedError
