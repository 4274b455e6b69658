"""How numba compiles the inner loops, and keeps them for the next job.

Three of the options are not in numba's manual, which is why `pyproject.toml` bounds its version. Without `_nrt`, every
call counts the references to each of its arrays, and routing takes several times as long. The two that leave out
wrappers save a third of the time to compile. Before raising the bound, run the tests of the router and of the search.
"""

import hashlib
import inspect
import pickle
import re
import sys
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any

from numba import njit
from numba.core import event

from syncline.basics.log import log

_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_OWN_IMPORT = re.compile(r"^from (syncline[\w.]*) import", re.MULTILINE)


def inlined(function: Callable[..., Any]) -> Any:
    """Compiles a function into the loops that call it. It cannot allocate, and Python cannot call it."""
    return njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)


def compiled(function: Callable[..., Any]) -> Any:
    """Compiles a loop for Python to call, when it is first called. It cannot allocate, and lets other threads run."""
    # numba watches only the function's own file. It names its cache after the function, so the name covers the rest.
    function.__qualname__ += "_" + _fingerprint(function.__module__)
    dispatcher = njit(cache=_can_cache(), nogil=True, **_OPTIONS)(function)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        try:
            return dispatcher(*arguments)
        except (EOFError, pickle.UnpicklingError):  # A power cut can leave a file of the cache cut short.
            for path in Path(dispatcher.stats.cache_path).glob(f"*.{function.__qualname__}-*.nb?"):
                path.unlink(missing_ok=True)
            return dispatcher(*arguments)

    return call


@cache
def _fingerprint(module: str) -> str:
    """Hashes the modules of Syncline that this one imports, since their constants and types are compiled into it."""
    imported = _OWN_IMPORT.findall(inspect.getsource(sys.modules[module]))
    sources = "".join(inspect.getsource(sys.modules[name]) for name in imported)
    return hashlib.sha256(sources.encode()).hexdigest()[:8]


@cache
def _can_cache() -> bool:
    """A service's account may have no folder to write to, and numba then refuses to compile with a cache."""
    try:
        njit(cache=True)(inlined)
    except RuntimeError:
        log.warning("the search is compiled afresh for each job; set NUMBA_CACHE_DIR to a folder that can be written")
        return False
    return True


class _Announcer(event.Listener):
    """Says what is being compiled."""

    def __init__(self) -> None:
        self._parts: set[str] = set()

    def on_start(self, started: event.Event) -> None:
        module = started.data["dispatcher"].py_func.__module__
        part = "router" if "journeys" in module else "search"
        if module.startswith("syncline.") and part not in self._parts:
            log.info("Compiling the %s, which takes about 10 s. Only the first job after installing does that", part)
            self._parts.add(part)

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())
