"""Hands freed memory back to the system. The limit is on what is resident, and the C library keeps what is freed."""

import gc
import sys


def release_memory() -> None:
    gc.collect()
    if sys.platform == "linux":
        import ctypes

        # Only glibc has it.
        if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
            trim(0)
