"""A scheduler's own edits: checked, compared, and written."""

from pathlib import Path

from syncline.basics.errors import InputError
from syncline.commands.draft import Draft
from syncline.ingest.edits import read_edits
from syncline.settings.model import Settings
from syncline.settings.paths import check_paths, files_of
from syncline.store.connection import Row


def apply_command(settings: Settings, edits: Path, force: bool) -> Row:
    check_paths(settings, edits)
    with Draft(settings) as draft:
        wanted = read_edits(draft.store, draft.trips, edits, settings)
        if not wanted:
            draft.store.warn(f"{edits.name} moves no trip")
        try:
            draft.edit(wanted)
        except InputError as error:
            raise InputError(f"{edits}: {error}") from None
        faults = draft.broken_rules()
        found = {"faults": [fault._asdict() for fault in faults], "mend": draft.mend() if faults else None}
        if settings.out and (force or not faults):
            return {**draft.export(settings, force), **found}
        files = {**files_of(settings), "out": None, "db": None}
        return {"status": "refused" if faults else "checked", **draft.rehearse(settings), **files, **found}
