"""Room for recursion as deep as a diagram is tall."""

import sys
from collections.abc import Callable
from contextvars import copy_context
from typing import TypeVar

Value = TypeVar("Value")

_FRAMES_PER_LEVEL = 6
_BYTES_PER_LEVEL = 4096
# Fits the smallest stacks in use, the half megabyte of a secondary thread on macOS.
_SHALLOW = 400


def with_room(height: int, work: Callable[[], Value]) -> Value:
    """Run `work`, on a thread with a large stack if the diagrams have many levels. Raises MemoryError without one."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 1000 + _FRAMES_PER_LEVEL * height))
    if height <= _SHALLOW:
        return work()

    import threading

    results: list[Value] = []
    errors: list[BaseException] = []

    # Not `join`, which takes a thread for ended once it has been interrupted.
    ended = threading.Event()

    def run() -> None:
        try:
            results.append(work())
        except BaseException as error:
            errors.append(error)
        ended.set()

    thread = threading.Thread(target=copy_context().run, args=(run,), daemon=True)
    megabytes = 16 + (height * _BYTES_PER_LEVEL >> 20)
    usual = threading.stack_size(megabytes << 20)
    try:
        try:
            thread.start()
        except RuntimeError:
            # A smaller stack could overflow, which would end the process.
            raise MemoryError(f"the system has no room for a thread with a stack of {megabytes} MB") from None
        threading.stack_size(usual)
        ended.wait()
    except BaseException:
        # Ctrl-C and the alarm reach only the main thread. Left alone, the work would go on and keep its memory.
        threading.stack_size(usual)
        if thread.ident is not None and not ended.is_set():
            _interrupt(thread.ident)
            thread.join()
        errors.clear()
        raise
    thread.join()
    if errors:
        raise errors.pop()
    return results[0]


def _interrupt(thread: int) -> None:
    """The thread raises SystemExit, which ends it in silence, when it next runs Python code, such as a poll."""
    import ctypes

    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(SystemExit))
