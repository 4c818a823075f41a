"""Worker processes that cannot outlive the process that started them."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection
from typing import Any

_PR_SET_PDEATHSIG = 1
_SECONDS_BETWEEN_LOOKS = 0.02


class Worker:
    """Runs `work(connection, *arguments)` in a new process. The connection works both ways."""

    def __init__(self, work: Callable[..., None], *arguments: Any) -> None:
        context: Any = multiprocessing.get_context(_start_method())
        self.connection, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(os.getpid(), work, far_end, arguments), daemon=True)
        with _holding_interrupts():
            self.process.start()
        far_end.close()

    def answer(self, poll: Callable[[], None]) -> Any:
        """Waits for the next message, and calls `poll` meanwhile. Returns None if the worker has died or is stopped."""
        while True:
            try:
                if self.connection.poll(_SECONDS_BETWEEN_LOOKS):
                    return self.connection.recv()
            except (EOFError, OSError):
                return None
            poll()

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()


@contextmanager
def _holding_interrupts() -> Iterator[None]:
    """Python drops an exception that is raised in one of its fork hooks, and would drop Ctrl-C with it."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_method() -> str:
    """Forking saves a start-up and a copy of the circuits, but is safe only on Linux and without other threads."""
    safe_to_fork = sys.platform == "linux" and threading.active_count() == 1
    return os.environ.get("QMDDCHECK_START_METHOD") or ("fork" if safe_to_fork else "spawn")


def _serve(
    parent: int, work: Callable[..., None], connection: "Connection[Any, Any]", arguments: tuple[Any, ...]
) -> None:
    # Ctrl-C reaches the whole process group; the parent answers it for all.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _die_with(parent)
    work(connection, *arguments)


def _die_with(parent: int) -> None:
    if sys.platform == "linux" and os.getppid() == parent:
        import ctypes

        # The kernel's own watch works even while a solver holds the interpreter.
        if ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL) == 0 and os.getppid() == parent:
            return

    def watch() -> None:
        if (process := multiprocessing.parent_process()) is not None:
            process.join()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
