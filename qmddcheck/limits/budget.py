"""The time, memory and work that a check may spend, and the randomness it may use."""

import copy
import gc
import math
import os
import sys
import time
from collections.abc import Callable
from random import Random
from typing import Any

# What is being done, and the share of it that is finished.
Progress = Callable[[str, float], None]

# A step is one miss in a kernel's computed table. This many are as much as one gate costs in a Python loop.
GATE_STEPS = 10
_SECONDS_BETWEEN_LOOKS = 0.005
# Address space, of which little becomes resident.
_NUMPY_BYTES, _NUMPY_BYTES_PER_THREAD = 160 << 20, 48 << 20


class OutOfBudget(Exception):
    """Time or memory has run out, for the whole check."""


class OutOfMemory(OutOfBudget):
    """Unlike time, memory comes back when the work that took it is dropped."""


class OutOfSteps(Exception):
    """One attempt has used up its allowance of work. Steps are counted, not timed, so that runs repeat."""


class TooLarge(Exception):
    """One way of working has outgrown the size at which it pays, whatever the limits are. The message says what grew.

    A method may catch it to try another way. Otherwise the method gives up, and the next one takes its turn.
    """


def limit_reached(error: OutOfBudget | MemoryError) -> str:
    """In words. Python's own MemoryError comes without any."""
    return str(error) or "memory ran out"


class Budget:
    def __init__(
        self,
        timeout: float | None = None,
        max_memory: int | None = None,
        seed: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.started = time.monotonic()
        self.timeout = timeout
        self.deadline = math.inf if timeout is None else self.started + timeout
        self.max_memory = max_memory or default_memory()
        _PEAK.forget()
        self.random = Random(seed)
        self.progress = progress
        # The threads that one method may keep busy.
        self.cores = 1
        self.task = ""
        self.steps = math.inf
        self.exhausted = False
        self._outer: Budget | None = None
        self._next_look = 0.0
        # The task and its share done, shared with inner budgets so that every look can show it.
        self._stage: list[Any] = []

    @property
    def memory_message(self) -> str:
        return f"the memory limit of {self.max_memory / 2**20:.0f} MB was reached"

    @property
    def is_exhausted(self) -> bool:
        """Whether time or memory has run out, for this budget or one that it is a part of."""
        return self.exhausted if self._outer is None else self._outer.is_exhausted

    @property
    def steps_left(self) -> float:
        """Of this budget and of those that it is a part of, the fewest."""
        return self.steps if self._outer is None else min(self.steps, self._outer.steps_left)

    def limited(self, steps: float, task: str | None = None) -> "Budget":
        """A budget for one attempt, whose steps also count against this one."""
        inner = copy.copy(self)
        inner._outer, inner.steps, inner.task = self, steps, task or self.task
        return inner

    def for_worker(self) -> "Budget":
        """A budget to send to another process. The deadline stays with the process that waits for it."""
        return Budget(None, self.max_memory, self.random.getrandbits(64))

    def poll(self, steps: int = 0, allocation: int = 0) -> None:
        """Count work done, and raise if a limit is reached or would be by allocating so many bytes."""
        self.steps -= steps
        if self._outer is not None:
            self._outer.poll(steps, allocation)
        elif (now := time.monotonic()) >= self._next_look or allocation > 1 << 20:
            self._next_look = now + _SECONDS_BETWEEN_LOOKS
            if self.progress is not None and self._stage:
                self.progress(*self._stage)
            self.look(allocation)
        if self.steps < 0:
            raise OutOfSteps

    def is_polled_within(self, seconds: float) -> bool:
        """Whether a poll has looked at the limits so recently."""
        return time.monotonic() < self._next_look - _SECONDS_BETWEEN_LOOKS + seconds

    def look(self, allocation: int = 0) -> None:
        """Raise if time or memory has run out. Unlike `poll` it draws nothing, so a signal handler can call it."""
        late = time.monotonic() > self.deadline
        if late or resident_bytes() + allocation > self.max_memory:
            self.exhausted = True
            if late:
                raise OutOfBudget(f"the time limit of {self.timeout:g} s ran out")
            raise OutOfMemory(self.memory_message)

    def resume(self) -> None:
        """Go on after work that ran out of memory has been dropped. Raises if that has not helped."""
        _release_memory()
        _PEAK.forget()
        budget = self
        while budget._outer is not None:
            budget = budget._outer
        budget.exhausted, budget._next_look = False, 0.0
        budget.poll()

    def advance(self, done: float, total: float, steps: int = 0) -> None:
        if self.progress is not None:
            self._stage[:] = self.task, done / total if total else 1.0
        self.poll(steps)


class _Peak:
    """Without /proc, only the most memory that the process has ever held is known.

    That says nothing of the present once memory has been given back, until the peak rises again.
    """

    def __init__(self) -> None:
        self._stale = 0

    def forget(self) -> None:
        self._stale = self._bytes()

    def if_recent(self) -> int:
        peak = self._bytes()
        return peak if peak > self._stale else 0

    def _bytes(self) -> int:
        if sys.platform == "win32":
            return 0
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


_PEAK = _Peak()


def resident_bytes(process: int | str = "self") -> int:
    """The memory in use by a process; 0 where the system does not tell."""
    try:
        # This is read hundreds of times in a second, and a buffer would take most of that time.
        with open(f"/proc/{process}/statm", "rb", 0) as file:
            return int(file.read(256).split()[1]) * os.sysconf("SC_PAGE_SIZE")
    except OSError:
        return _PEAK.if_recent() if process == "self" else 0


def _release_memory() -> None:
    """Hands freed memory back to the system. The C library keeps it, and the limit is on what is resident."""
    gc.collect()
    if sys.platform == "linux":
        import ctypes

        # Only glibc has it.
        if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
            trim(0)


def default_memory() -> int:
    """Three quarters of what the machine or its container has: "undecided" is better than being killed."""
    total = 1 << 62 if sys.platform == "win32" else os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    try:
        with open("/sys/fs/cgroup/memory.max", "rb") as file:
            total = min(total, int(file.read()))
    except (OSError, ValueError):
        pass
    return total * 3 // 4


def make_room_for_numpy() -> None:
    """Raises unless numpy can be loaded. Short of address space, it can end the process with exit code 1."""
    if "numpy" in sys.modules:
        return
    import mmap

    stated = os.environ.get("OPENBLAS_NUM_THREADS", "")
    threads = int(stated) if stated.isdecimal() and int(stated) else available_cores()
    try:
        mmap.mmap(-1, _NUMPY_BYTES + _NUMPY_BYTES_PER_THREAD * min(threads, 64)).close()
    except OSError:
        raise OutOfMemory("the system has no room to load numpy") from None


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def mask_bytes(inputs: int) -> int:
    """The memory for a mask for each input, on average half as long as there are inputs."""
    return inputs**2 // 15
