"""How numba compiles the inner loops."""

from collections.abc import Callable
from typing import Any

from numba import njit, types
from numba.core import event
from numba.core.cpu import CPUTargetOptions

from syncline.basics.log import log
from syncline.version import VERSION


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
event.register("numba:compile", _Announcer())
compiled = _compiler(cache=_IS_CACHED, nogil=True)
inlined = _compiler(forceinline=True, no_cpython_wrapper=True)
