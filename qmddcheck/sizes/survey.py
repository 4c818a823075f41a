"""Everything that `stats` reports. Each stage fills in its part, so a limit leaves what was found before it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from typing import NamedTuple

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.formulas import needs_number
from qmddcheck.circuit.metrics import Metrics, metrics
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.parameters import names_of_gates
from qmddcheck.diagrams.modular_weights import ModularWeights
from qmddcheck.diagrams.qmdd import OPERATION_NAMES
from qmddcheck.diagrams.reordering.conversion import from_qmdd
from qmddcheck.diagrams.reordering.exchange import Exchanger
from qmddcheck.diagrams.reordering.forms import Transformation
from qmddcheck.diagrams.reordering.levelled import Levelled
from qmddcheck.diagrams.stack import with_room
from qmddcheck.limits.alarm import enforced
from qmddcheck.limits.budget import Budget, OutOfBudget, OutOfSteps, limit_reached
from qmddcheck.methods.common.diagram_tools import table_statistics
from qmddcheck.sizes.building import (
    Ordering,
    Reordering,
    Superposed,
    build_ddmfs,
    build_qmdd,
    counting_weights,
    reordered,
)
from qmddcheck.sizes.orders import parse_order
from qmddcheck.sizes.resets import without_resets

# The DDMFs are a side issue here, and may be exponentially larger than is worth waiting for.
DDMF_STEPS = 2_000_000
DDMF_STEPS_PER_GATE = 1000
_QMDD_FIRST_BYTES = 2 << 20
# The DDMFs of fewer gates are seldom worth a process.
_GATES_WORTH_A_WORKER = 3000


class DdmfSizes(NamedTuple):
    """Each count includes the terminal. Nodes that several lines share count once in `nodes`."""

    nodes: int
    nodes_per_line: list[int]
    seconds: float


class Building(NamedTuple):
    arithmetic: str
    statistics: dict[str, object]
    seconds: float


class Survey:
    def __init__(self, file: str) -> None:
        self.file = file
        self.circuit: Circuit | None = None
        self.metrics: Metrics | None = None
        self.semi_classical: bool | None = None
        self.superposed: Superposed | None = None
        self.ddmf: DdmfSizes | None = None
        self.building: Building | None = None
        self.diagram: Levelled | None = None
        self.reordering: Reordering | None = None
        # The limit that was reached before the QMDD was built.
        self.reason: str | None = None
        self.seconds = 0.0


def survey(file: str, read: Callable[[], Circuit], ordering: Ordering, budget: Budget, alarm: bool = True) -> Survey:
    """The alarm holds the limits over reading too, and is for the main thread of a process."""
    found = Survey(file)
    try:
        with enforced(budget) if alarm else nullcontext():
            circuit = found.circuit = without_resets(read())
            forms = parse_order(ordering.order, circuit)
            if circuit.radices and (ordering.linear_sift or any(form != ((form[0][0], 1),) for form in forms)):
                raise InputError("lines of mixed radices can be reordered, but not added to each other", circuit.name)
            found.metrics = metrics(circuit)
        if names := circuit.parameters and names_of_gates(circuit.gates):
            if ordering.method or ordering.reorder:
                raise needs_number(names[0], "reordering a diagram", circuit.name)
            found.seconds = time.monotonic() - budget.started
            return found
        with _surveying_ddmfs(found, circuit, forms, ordering, budget):
            # The DDMFs have given back their memory. If a limit stopped them, this finds whether it still holds.
            budget.poll(0, _QMDD_FIRST_BYTES)
            diagram, exchanger = with_room(len(forms), lambda: _survey_qmdd(found, circuit, forms, ordering, budget))
        found.diagram, found.reordering = reordered(diagram, exchanger, ordering, budget)
    except (OutOfBudget, MemoryError) as limit:
        found.reason = limit_reached(limit)
    found.seconds = time.monotonic() - budget.started
    return found


@contextmanager
def _surveying_ddmfs(
    found: Survey, circuit: Circuit, forms: Transformation, ordering: Ordering, budget: Budget
) -> Iterator[None]:
    """Before the block or, where a search may use a second core, beside it."""
    if _controls_stay_classical(circuit):
        found.semi_classical = True
    if circuit.radices:
        yield
        return
    if (
        not (found.semi_classical and ordering.method and ordering.cores > 1)
        or len(circuit.gates) < _GATES_WORTH_A_WORKER
    ):
        with_room(len(forms), lambda: _survey_ddmfs(found, circuit, forms, ordering, budget))
        yield
        return
    from qmddcheck.sizes.background import BackgroundJob

    background = BackgroundJob(partial(_ddmf_sizes, circuit, forms, ordering), budget)
    try:
        yield
    except (OutOfBudget, MemoryError):
        found.ddmf = background.result()
        raise
    else:
        with suppress(OutOfBudget):
            found.ddmf = background.result()
    finally:
        background.stop()


def _ddmf_sizes(circuit: Circuit, forms: Transformation, ordering: Ordering, budget: Budget) -> DdmfSizes | None:
    found = Survey(circuit.name)
    with_room(len(forms), lambda: _survey_ddmfs(found, circuit, forms, ordering, budget))
    return found.ddmf


def _survey_ddmfs(found: Survey, circuit: Circuit, forms: Transformation, ordering: Ordering, budget: Budget) -> None:
    started, allowance = time.monotonic(), budget.limited(DDMF_STEPS + DDMF_STEPS_PER_GATE * len(circuit.gates))
    try:
        functions, roots = build_ddmfs(circuit, forms, counting_weights(circuit, budget), ordering.reorder, allowance)
    except Superposed as fault:
        # Its traceback would keep the tables alive.
        found.semi_classical, found.superposed = False, Superposed(fault.gate, fault.file_line, fault.control)
    except (OutOfSteps, OutOfBudget, MemoryError):
        pass
    else:
        ddmf, seconds = functions.ddmf, time.monotonic() - started
        found.semi_classical = True
        found.ddmf = DdmfSizes(len(ddmf.nodes(roots)) + 1, [ddmf.size(root) + 1 for root in roots], seconds)


def _controls_stay_classical(circuit: Circuit) -> bool:
    """A sufficient test that needs no diagram: no control follows a gate that can superpose its line."""
    superposed: set[int] = set()
    for gate in circuit.gates:
        for operation, targets, controls in gate.lowered():
            if superposed and any(line in superposed for line, _ in controls):
                return False
            if operation.images is None:
                superposed.update(targets)
    return True


def _survey_qmdd(
    found: Survey, circuit: Circuit, forms: Transformation, ordering: Ordering, budget: Budget
) -> tuple[Levelled, Exchanger]:
    started, weights = time.monotonic(), counting_weights(circuit, budget)
    qmdd, root, forms = build_qmdd(circuit, forms, weights, ordering.reorder, budget)
    diagram, exchanger = from_qmdd(qmdd, [root], forms)
    arithmetic = "modular" if isinstance(weights, ModularWeights) else "floating"
    found.building = Building(arithmetic, table_statistics(qmdd, OPERATION_NAMES), time.monotonic() - started)
    return diagram, exchanger
