"""How numba compiles the inner loops."""

from numba import njit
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


compiled = njit(cache=_can_cache(), nogil=True, **options())
inlined = njit(forceinline=True, **options())
