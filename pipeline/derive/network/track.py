"""The stretches of track, with those that the settings name as single or double."""

from syncline.basics.errors import InputError
from syncline.derive.network.platforms import Network
from syncline.settings.model import NetworkSettings
from syncline.store.connection import Store
from syncline.store.stops import stop_names


def derive_track(store: Store, network: Network, settings: NetworkSettings) -> None:
    named = [(ends, True) for ends in settings.single_track]
    named += [(ends, False) for ends in settings.double_track]
    store.run("derive/named_track")
    stops = stop_names(store) if named else None
    for ends, is_single in named:
        name = f"network.{'single' if is_single else 'double'}_track"
        if len(ends) != 2 or stops is None:
            raise InputError(f"{name}: give each stretch by its two ends, like [['Central', 'Harbour']]")
        try:
            one, other = ({network.stations.of[stop] for stop in stops.find(end)} for end in ends)
        except ValueError as error:
            raise InputError(f"{name}: {error}") from None
        if not store.value("derive/serves_both", one=sorted(one), other=sorted(other)):
            raise InputError(f"{name}: nothing on rails serves both '{ends[0]}' and '{ends[1]}'")
        rows = ({"one_end": a, "other_end": b, "is_single": is_single} for a in one for b in other)
        store.insert_rows("named_track", rows)
    store.run("derive/track")
