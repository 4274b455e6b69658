"""How numba compiles the inner loops."""

import atexit
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba import njit, types
from numba.core import event
from numba.core.cpu import CPUTargetOptions

from syncline.basics.arrays import FloatRows, Floats, IntRows, Ints
from syncline.basics.log import log
from syncline.version import VERSION

_COMPILE_THE_SEARCH = "from syncline.optimize.trips.kernel import compile_all; compile_all()"
_SILENT: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)


def options() -> dict[str, object]:
    """The loops never allocate, and without reference counts their many arrays are passed around for next to nothing.

    That option is numba's private one. Where it is gone, the loops give the same results more slowly.
    """
    return {"error_model": "numpy", **({"_nrt": False} if hasattr(CPUTargetOptions, "_nrt") else {})}


def _can_cache() -> bool:
    """A service's account may have no folder to write to, and numba then refuses to compile with a cache."""
    try:
        njit(cache=True)(_can_cache)
    except RuntimeError:
        log.warning("the search is compiled afresh for each job; set NUMBA_CACHE_DIR to a folder that can be written")
        return False
    return True


class _FirstJob(event.Listener):
    """Says what is being compiled. While the router is, another process can put the search into the cache."""

    def __init__(self) -> None:
        self.will_move_trips = False
        self._parts: set[str] = set()
        self._helper: subprocess.Popen | None = None

    def on_start(self, started: event.Event) -> None:
        module = started.data["dispatcher"].py_func.__module__
        part = "router" if "journeys" in module else "search"
        if module.startswith("syncline.") and part not in self._parts:
            log.info("Compiling the %s, which only the first job after installing has to do", part)
            if self.will_move_trips and part == "router" and not self._parts and _IS_CACHED:
                with suppress(OSError):
                    self._helper = subprocess.Popen([sys.executable, "-P", "-c", _COMPILE_THE_SEARCH], **_SILENT)
                    atexit.register(self._helper.kill)
            self._parts.add(part)

    def on_end(self, ended: event.Event) -> None:
        pass

    def wait_for_the_search(self) -> None:
        """If the other process failed, the search is compiled here when it is called."""
        if self._helper:
            self._helper.wait()


def _guard_the_cache(dispatcher: Any) -> None:
    """numba watches only a function's own file, so the release joins its key. A damaged entry is compiled afresh."""
    if (cache := getattr(dispatcher, "_cache", None)) is None or not hasattr(cache, "_index_key"):
        return
    key, load = cache._index_key, cache.load_overload

    def load_or_forget(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except Exception:  # Unpickling can raise anything.
            cache.flush()
            return None

    cache._index_key, cache.load_overload = lambda *arguments: (*key(*arguments), VERSION), load_or_forget


def _compiler(**more: bool) -> Callable[[Callable[..., Any]], Any]:
    def compile_lazily(function: Callable[..., Any]) -> Any:
        """numba would compile a function again for each constant that it is called with."""
        dispatcher = njit(no_cfunc_wrapper=True, **more, **options())(function)
        if more.get("cache"):
            _guard_the_cache(dispatcher)
        if template := getattr(dispatcher, "get_call_template", None):
            dispatcher.get_call_template = lambda kinds, named: template(tuple(map(types.unliteral, kinds)), named)
        return dispatcher

    return compile_lazily


_IS_CACHED = _can_cache()
event.register("numba:compile", first_job := _FirstJob())
compiled = _compiler(cache=_IS_CACHED, nogil=True)
inlined = _compiler(forceinline=True, no_cpython_wrapper=True)


def compile_as_annotated(function: Any) -> None:
    function.compile(tuple(map(_kind, list(function.py_func.__annotations__.values())[:-1])))


def _kind(annotation: Any) -> Any:
    if hasattr(annotation, "_fields"):
        return types.BaseTuple.from_types([_kind(each) for each in annotation.__annotations__.values()], annotation)
    numbers = {int: types.int64, float: types.float64, Ints: types.int64[::1], Floats: types.float64[::1]}
    return (numbers | {IntRows: types.int64[:, ::1], FloatRows: types.float64[:, ::1]})[annotation]
