"""How many threads are worth starting."""

import os


def usable_cores() -> int:
    """Counts the cores that this process may run on, which `taskset` or a cluster's scheduler may have narrowed."""
    if hasattr(os, "sched_getaffinity"):  # Only Linux has it.
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
