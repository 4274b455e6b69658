"""Process-wide settings that speed up a job. They are the command line's to make, and never the library's."""

import ctypes
import gc
import os
import sys

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # glibc's numbers for them.


def tune_process() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The matrices are small, and threads take time to start.
    gc.set_threshold(200_000)  # Jobs make many objects and few cycles.
    sys.setswitchinterval(0.0002)  # A thread that waits on DuckDB needs the interpreter back often, and briefly.
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        # Otherwise each temporary array is given back to the system and paged in again.
        mallopt(_MMAP_THRESHOLD, 32 << 20)
        mallopt(_TRIM_THRESHOLD, 256 << 20)
