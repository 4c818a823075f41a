"""The passes that the scheduler runs, in their order. A new one needs its file and a row here.

Each file has `reduce(problem, budget) -> Reduction`, and is imported only for a problem that its row applies to.
"""

import enum
from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from qmddcheck.limits.budget import Budget
from qmddcheck.passes.reduction import Reduction
from qmddcheck.problem.problem import Problem


class Stage(enum.Enum):
    # Removes the resets, for every method that cannot take them.
    UNITARY = enum.auto()
    # Makes the problem smaller, once the first short turns on the circuits as given have failed.
    SIMPLIFIED = enum.auto()


class Pass(NamedTuple):
    module: str
    stage: Stage
    applies: Callable[[Problem], bool] = lambda _: True


PASSES = (
    Pass("routed_purification", Stage.UNITARY, lambda problem: problem.resets and problem.tolerant),
    Pass("purification", Stage.UNITARY, lambda problem: problem.resets),
    Pass("simplification", Stage.SIMPLIFIED),
)


def after_passes(stage: Stage, reduction: Reduction, budget: Budget) -> Reduction:
    """Continues a reduction with the passes of one stage. If none applies, the very same object comes back."""
    assert not reduction.problem.postselected, "what a pass drops can change the chance of success"
    for each in PASSES:
        if each.stage is stage and each.applies(reduction.problem):
            reduce = import_module(f"qmddcheck.passes.{each.module}").reduce
            reduction = reduction.then(reduce(reduction.problem, budget))
    return reduction
