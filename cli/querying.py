"""A query's answer, for the commands that print rows."""

from collections.abc import Callable
from functools import partial
from typing import Annotated

import typer

from syncline.cli.options import Flags
from syncline.cli.printing import TableFormat, print_rows
from syncline.settings.paths import database_of
from syncline.settings.reading import Config, load_settings

Format = Annotated[TableFormat, typer.Option("--format", metavar="table|csv|json", help="How the rows are printed.")]
Printer = Callable[[], None]


def answer_to(config: Config, flags: Flags, query: str, form: TableFormat) -> Printer:
    from syncline.commands.query import answer

    settings = load_settings(config, flags)
    with answer(database_of(settings), settings.job.wait_s, query) as result:
        return partial(print_rows, [column[0] for column in result.description], result.fetchall(), form)
