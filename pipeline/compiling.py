"""How numba compiles the inner loops."""

from collections.abc import Callable
from typing import Any

from numba import njit, types
from numba.core import event
from numba.core.cpu import CPUTargetOptions

from syncline.log import log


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
    def on_start(self, started: event.Event) -> None:
        if (function := started.data["dispatcher"].py_func).__module__.startswith("syncline."):
            part = "router" if "journeys" in function.__module__ else "search"
            if part not in _announced:
                log.info("Compiling the %s, which only the first job after installing has to do", part)
            _announced.add(part)

    def on_end(self, ended: event.Event) -> None:
        pass


def _compiler(**more: bool) -> Callable[[Callable[..., Any]], Any]:
    def compile_lazily(function: Callable[..., Any]) -> Any:
        """numba would compile a function again for each constant that it is called with."""
        dispatcher = njit(no_cfunc_wrapper=True, **more, **options())(function)
        if template := getattr(dispatcher, "get_call_template", None):
            dispatcher.get_call_template = lambda kinds, named: template(tuple(map(types.unliteral, kinds)), named)
        return dispatcher

    return compile_lazily


_announced: set[str] = set()
event.register("numba:compile", _Announcer())
compiled = _compiler(cache=_can_cache(), nogil=True)
inlined = _compiler(forceinline=True, no_cpython_wrapper=True)
