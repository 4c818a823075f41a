"""What a caller can choose about a check."""

import math
from typing import NamedTuple

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.parameters import Bound
from qmddcheck.methods.table import NAMES
from qmddcheck.problem.question import COMPARISONS, MATCHES, Question

METHODS = ("auto", *NAMES)


class Options(NamedTuple):
    compare: str | None = None
    match: str = "auto"
    method: str = "auto"
    strict_phase: bool = False
    tolerance: float | None = None
    timeout: float | None = None
    max_memory: int | None = None
    seed: int | None = None
    # Processes for the costly methods: None for one per core, 1 to let them take turns in this process.
    workers: int | None = None
    # Sift a diagram whenever it grows large while it is built.
    reorder: bool = False
    # Work out how large a difference is, where it lies and what would mend it. The verdict is the same without.
    diagnose: bool = True
    # No list, one for both circuits, or one for each.
    inputs: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()
    compiled: bool = False
    bind: Bound = ()
    postselect: tuple[str, ...] = ()

    @property
    def question(self) -> Question:
        return Question(*[getattr(self, name) for name in Question._fields])

    def validated(self) -> "Options":
        for name, choices in (("compare", (None, *COMPARISONS)), ("match", MATCHES), ("method", METHODS)):
            if getattr(self, name) not in choices:
                listed = ", ".join(filter(None, choices))
                raise InputError(f"{name} must be one of {listed}, not {getattr(self, name)!r}")
        if self.tolerance is not None and not 0 <= self.tolerance < 0.5:
            raise InputError(f"tolerance must be at least 0 and below 0.5, not {self.tolerance}")
        for name in ("inputs", "outputs", "postselect"):
            if len(getattr(self, name)) > 2:
                raise InputError(f"--{name} is given once for both circuits, or twice, for the first and the second")
        for name in ("timeout", "max_memory", "workers"):
            value = getattr(self, name)
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"{name.replace('_', ' ')} must be a positive number, not {value}")
        return self
