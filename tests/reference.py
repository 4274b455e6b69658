"""The public surface, and the parts of the manual that are made from the code. Run this file to write those afresh."""

import inspect
import re
from collections import defaultdict
from dataclasses import fields, is_dataclass
from itertools import groupby
from pathlib import Path
from typing import Literal, get_args, get_origin

import typer
from feeds import BEIJING

import syncline
from syncline.cli import options
from syncline.cli.main import app
from syncline.settings.model import Settings
from syncline.settings.reading import plain

ROOT = Path(__file__).parents[1]
MARK = "<!-- What follows is written by tests/reference.py. -->\n"
# Only `syncline init --all` lists these sections and settings.
KNOBS = {"search", "paper", "journeys.most_steps", "demand.modelled_trips_per_run", "demand.modelled_connections"}
FLAG_GROUPS = {
    "demand": options.DEMAND,
    "when": options.WHEN,
    "span": options.SPAN,
    "search": options.SEARCH,
    "files": "out db report changes",
    "usual": options.USUAL,
}


def example():
    return syncline.run(BEIJING / "feed", counts=BEIJING / "modelled_counts.csv")


def sections():
    top = Settings()
    return {"": top} | {each.name: getattr(top, each.name) for each in fields(top) if is_dataclass(each.type)}


def settings_reference():
    """Leaves out the solvers' knobs, and only names the settings that the page on commands explains as flags."""
    flags = {each.name for command in commands().values() for each in command.params}
    flagged = [each.name for each in fields(Settings) if each.metadata and each.name in flags]
    text = f"\nThese are also [flags](commands.md#flags): {quoted(flagged, ', ')}.\n"
    for name, section in sections().items():
        if name in KNOBS:
            continue
        text += f"\n## {name}\n\n{section.__doc__}\n" if name else ""
        text += "\n| Setting | Default | Meaning |\n|---|---|---|\n"
        for each in fields(section):
            if each.metadata and f"{name}.{each.name}" not in KNOBS and (name or each.name not in flagged):
                text += setting_row(section, each)
    return text


def setting_row(section, setting):
    default = plain(getattr(section, setting.name))
    shown = "" if default in (None, "", [], {}) else f"`{str(default).lower()}`"
    meaning = setting.metadata["meaning"]
    if get_origin(setting.type) is Literal:
        meaning += f": {quoted(filter(None, get_args(setting.type)), ', ')}"
    return f"| `{setting.name}` | {shown} | {meaning} |\n"


def quoted(names, separator=" "):
    return separator.join(f"`{name}`" for name in names)


def commands():
    return typer.main.get_command(app).commands


def flags_of(command):
    return [each for each in command.params if each.opts[0].startswith("--")]


def commands_reference():
    """A flag that several commands share is explained once."""
    text = "\n| Group | Flags |\n|---|---|\n"
    spelling = {each.name: each.opts[0] for each in flags_of(commands()["run"])}
    for group, names in FLAG_GROUPS.items():
        text += f"| *{group}* | {quoted(spelling[name] for name in names.split())} |\n"
    for panel, own in groupby(commands().values(), lambda command: command.rich_help_panel):
        text += f"\n## {panel}\n\n| Command | What it does | Flags |\n|---|---|---|\n"
        text += "".join(map(command_row, own))
    meanings = defaultdict(dict)
    for command in commands().values():
        for each in flags_of(command):
            usage = f"{each.opts[0]} {each.metavar or ''}".strip().replace("|", "\\|")
            meanings[usage][each.help] = None
    rows = (f"| `{usage}` | {' Or: '.join(own)} |\n" for usage, own in sorted(meanings.items()))
    return f"{text}\n## Flags\n\n| Flag | Meaning |\n|---|---|\n{''.join(rows)}"


def command_row(command):
    flags = {each.name: each.opts[0] for each in flags_of(command)}
    arguments = [each.metavar or each.name.upper() for each in command.params if each.name not in flags]
    groups = [group for group, names in FLAG_GROUPS.items() if flags.keys() >= set(names.split())]
    grouped = {name for group in groups for name in FLAG_GROUPS[group].split()}
    listed = [f"*{group}*" for group in groups] + [f"`{flag}`" for name, flag in flags.items() if name not in grouped]
    first_paragraph = " ".join(command.help.split("\n\n")[0].split())
    return f"| `{' '.join([command.name, *arguments])}` | {first_paragraph} | {' '.join(listed)} |\n"


def columns(result):
    query = "from duckdb_columns() where database_name = 'syncline' and schema_name = 'main'"
    return result.database.query(f"{query} order by table_name, column_index")


def tables_reference(result):
    notes = "select table_name, comment from duckdb_tables() union select view_name, comment from duckdb_views()"
    about = dict(result.database.query(f"from ({notes}) where comment is not null").itertuples(index=False))
    text = "\n| Table or view | What a row is | Columns |\n|---|---|---|\n"
    for table, own in columns(result).groupby("table_name"):
        row = re.sub(r"^(One|The one) row is ", "", about[table]).rstrip(".")
        text += f"| `{table}` | {row[0].upper()}{row[1:]} | {', '.join(f'`{name}`' for name in own.column_name)} |\n"
    return text


def signature(function):
    parameters = [each.replace(annotation=each.empty) for each in inspect.signature(function).parameters.values()]
    return str(inspect.Signature(parameters))


def surface(result):
    lines = [f"option {name}" for name in syncline.Options.__annotations__]
    for name in syncline.__all__:
        thing = getattr(syncline, name)
        lines.append(f"name {name}{signature(thing) if inspect.isfunction(thing) else ''}")
    for owner in (syncline.Database, syncline.Draft, syncline.Result):
        methods = {name: method for name, method in vars(owner).items() if name[0] != "_"}
        lines += [f"method {owner.__name__}.{name}{signature(method)}" for name, method in methods.items()]
    for owner in (result, result.database):
        lines += [f"attribute {type(owner).__name__}.{name}" for name in vars(owner) if name[0] != "_"]
    for name, command in commands().items():
        lines += [f"command {name} {flag}" for parameter in command.params for flag in parameter.opts]
    for name, section in sections().items():
        lines += [f"setting {name}{name and '.'}{each.name}" for each in fields(section) if each.metadata]
    for key, part in syncline.run(BEIJING / "feed", periods="11:00-12:00").summary.items():
        first = part[0] if part and isinstance(part, list) else part
        lines += [f"summary {key}", *(f"summary {key}.{name}" for name in (first if isinstance(first, dict) else ()))]
    lines += [f"column {row.table_name}.{row.column_name} {row.data_type}" for row in columns(result).itertuples()]
    return "\n".join(sorted(lines)) + "\n"


def generated(result):
    """Each file with the text that it should have."""
    pages = {"commands": commands_reference(), "settings": settings_reference(), "tables": tables_reference(result)}
    parts = {ROOT / f"docs/{name}.md": text for name, text in pages.items()}
    return {path: path.read_text(encoding="utf-8").split(MARK)[0] + MARK + part for path, part in parts.items()}


if __name__ == "__main__":
    for path, text in generated(example()).items():
        path.write_text(text, encoding="utf-8")
