"""The people that each line's vehicles hold."""

from collections.abc import Mapping

from syncline.basics.names import folded
from syncline.derive.network.platforms import _MODES, Network


def capacity_by_line(network: Network, capacity: Mapping[str, int]) -> dict[str, int]:
    """Returns the capacity of each line that has one. A figure for a line overrules the one for its mode."""
    by_mode: dict[str, int] = {}
    by_name: dict[str, int] = {}
    for text, people in capacity.items():
        if mode := _MODES.get(folded(text)):
            lines = (line for route_id, line in network.line_of.items() if network.routes[route_id].mode == mode)
            by_mode |= dict.fromkeys(lines, people)
        else:
            by_name |= dict.fromkeys(network.lines_in_setting("capacity", text), people)
    return by_mode | by_name
