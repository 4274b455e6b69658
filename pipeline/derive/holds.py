"""Where runs may stand longer. For a search with holds, each such place starts a section."""

from syncline.basics.errors import InputError
from syncline.basics.names import nearest
from syncline.settings.model import Settings
from syncline.store.connection import Store


def cut_into_sections(store: Store, settings: Settings, for_edits: bool) -> None:
    limits = settings.limits
    if settings.holds or for_edits:
        store.run("derive/hold_places", may_hold=list(limits.may_hold), may_not_hold=list(limits.may_not_hold))
    if settings.holds:
        known = set(store.column("derive/hold_names"))
        for name in (each for each in (*limits.may_hold, *limits.may_not_hold) if each.lower() not in known):
            raise InputError(f"limits: no line, stop or station is called '{name}'{nearest(name.lower(), known)}")
        store.run("derive/hold_sections")
    store.run("derive/held_calls")
