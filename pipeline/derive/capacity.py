"""The people that each line's vehicles hold."""

from collections.abc import Mapping

from syncline.derive.network.platforms import Network


def capacity_by_line(network: Network, capacity: Mapping[str, int]) -> dict[str, int]:
    """Returns the capacity of each line that has one. A figure for a line overrules the one for its mode."""
    by_mode: dict[str, int] = {}
    by_name: dict[str, int] = {}
    for text, people in capacity.items():
        lines = network.lines_of_mode(text)
        if lines is not None:
            by_mode |= dict.fromkeys(lines, people)
        else:
            by_name |= dict.fromkeys(network.lines_in_setting("capacity", text), people)
    return by_mode | by_name
