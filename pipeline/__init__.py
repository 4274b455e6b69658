"""Moves the departures of a GTFS feed by a few minutes so that transfers work.

The names in `__all__` are the public API. Every module below this one is private, and may change.
"""

import logging

from syncline.api.database import Database, Result
from syncline.api.draft import Draft
from syncline.api.functions import blocks, check, compare, propose, retime, run, score, service, template
from syncline.api.inputs import Options
from syncline.basics.errors import CheckError, DatabaseBusyError, Fault, InputError, SynclineError
from syncline.version import VERSION as __version__

__all__ = [
    "CheckError",
    "Database",
    "DatabaseBusyError",
    "Draft",
    "Fault",
    "InputError",
    "Options",
    "Result",
    "SynclineError",
    "__version__",
    "blocks",
    "check",
    "compare",
    "propose",
    "retime",
    "run",
    "score",
    "service",
    "template",
]

logging.getLogger("syncline").addHandler(logging.NullHandler())
