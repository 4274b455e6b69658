"""Where runs may stand longer. Each such place starts a section."""

from syncline.basics.errors import InputError
from syncline.basics.names import nearest
from syncline.settings.model import Settings
from syncline.store.connection import Store


def cut_into_sections(store: Store, settings: Settings, is_judged: bool) -> None:
    """Somebody else's feed has its sections already, from where it holds."""
    if settings.holds:
        limits = settings.limits
        store.run("derive/hold_places", may_hold=list(limits.may_hold), may_not_hold=list(limits.may_not_hold))
        known = set(store.column("derive/hold_names"))
        for name in (each for each in (*limits.may_hold, *limits.may_not_hold) if each.lower() not in known):
            raise InputError(f"limits: no line, stop or station is called '{name}'{nearest(name.lower(), known)}")
        if not is_judged:
            store.run("derive/hold_sections")
    store.run("derive/held_calls")
