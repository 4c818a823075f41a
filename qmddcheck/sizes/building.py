"""Builds the QMDD or the DDMFs of one circuit, and reorders them."""

import time
from itertools import product
from typing import NamedTuple

from qmddcheck.circuit.angles import ZERO
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import lowered
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.padding import padded
from qmddcheck.diagrams.building import Builder
from qmddcheck.diagrams.ddmf import Ddmf
from qmddcheck.diagrams.fields import root_order
from qmddcheck.diagrams.line_functions import LineFunctions, NotSemiClassical
from qmddcheck.diagrams.matrix_table import MatrixTable
from qmddcheck.diagrams.modular_weights import ModularWeights
from qmddcheck.diagrams.nodes import Edge
from qmddcheck.diagrams.qmdd import Qmdd
from qmddcheck.diagrams.reordering.exchange import Exchanger
from qmddcheck.diagrams.reordering.forms import Transformation, order_of, realisation
from qmddcheck.diagrams.reordering.levelled import Levelled
from qmddcheck.diagrams.reordering.transformed import Ltqmdd, conjugated
from qmddcheck.diagrams.weights import Weights
from qmddcheck.limits.budget import Budget, OutOfBudget, limit_reached
from qmddcheck.limits.polling import tracked
from qmddcheck.simulators.arithmetic import weights_for


class Ordering(NamedTuple):
    """What a caller can choose about the variables."""

    order: str = "declared"
    sift: bool = False
    linear_sift: bool = False
    # The paper's own procedure, without the search beyond it.
    paper: bool = False
    # Sift whenever the diagram grows large while it is built.
    reorder: bool = False
    # With more than one, a long search starts a worker process. The result is the same.
    cores: int = 1

    @property
    def method(self) -> str | None:
        return "linear sifting" if self.linear_sift else "sifting" if self.sift else None

    def validated(self) -> "Ordering":
        if self.paper and self.method is None:
            raise InputError("--paper needs --sift or --linear-sift")
        return self


class Reordering(NamedTuple):
    method: str
    paper: bool
    before: int
    after: int
    peak: int
    exchanges: int
    seconds: float
    # The limit that ended the search early, if one did.
    cut_short: str | None


class Superposed(Exception):
    """The circuit is not semi-classical. `gate` counts from 1; `file_line` is None for a circuit built in code."""

    def __init__(self, gate: int, file_line: int | None, control: str) -> None:
        super().__init__(f"the control {control} of gate {gate} can be in a superposition")
        self.gate = gate
        self.file_line = file_line
        self.control = control


def counting_weights(circuit: Circuit, budget: Budget) -> Weights:
    """Exact ones where the angles allow. No count depends on the global phase."""
    gates = padded(set(circuit.gates), circuit.radices, circuit.radix) if circuit.radices else circuit.gates
    operations = {gate.operation for gate in gates}
    return weights_for(root_order(operations, ZERO, circuit.radix), budget.random)


def build_qmdd(circuit: Circuit, forms: Transformation, weights: Weights, reorder: bool, budget: Budget) -> Ltqmdd:
    """The product of the gates, without the circuit's global phase. With `reorder`, the forms may change places."""
    budget.task = "building the QMDD"
    own = padded(circuit.gates, circuit.radices, circuit.radix) if circuit.radices else lowered(circuit.gates)
    gates, levels = conjugated(tracked(own, budget), forms, circuit.radix)
    builder = Builder(Qmdd(circuit.radix, len(forms), weights, budget.poll), levels)
    if reorder:
        from qmddcheck.diagrams.reordering.dynamic import QmddReorderer

        builder.after_collection = QmddReorderer()
    root = builder.apply(gates, _repeating(circuit, builder, transposed=True))
    root = builder.qmdd.multiply(_repeating(circuit, builder, transposed=False), root)
    return Ltqmdd(builder.qmdd, root, tuple(forms[levels[line]] for ((line, _),) in order_of(builder.levels)))


def _repeating(circuit: Circuit, builder: Builder, transposed: bool) -> Edge:
    """The matrix that repeats, on each line of a smaller radix, the row of its last value for the spare values.

    With rows and columns repeated so, two blocks are equal exactly if they are without the spare values. The diagram
    then has the very vertices of one with a radix for each level, under any order.
    """
    places = [(b, a) if transposed else (a, b) for a, b in product(range(circuit.radix), repeat=2)]
    smaller = {line: radix for line, radix in enumerate(circuit.radices) if radix < circuit.radix}
    return builder.kronecker(
        {line: [column == min(row, radix - 1) for row, column in places] for line, radix in smaller.items()}
    )


def build_ddmfs(
    circuit: Circuit, forms: Transformation, weights: Weights, reorder: bool, budget: Budget
) -> tuple[LineFunctions, list[Edge]]:
    """The function of each line, with constant lines at their values. Raises Superposed."""
    budget.task = "building the DDMFs"
    ddmf = Ddmf(len(forms), MatrixTable(circuit.radix, weights), budget.poll)
    functions = LineFunctions(ddmf, realisation(forms, circuit.radix)[1])
    if reorder:
        from qmddcheck.diagrams.reordering.dynamic import DdmfReorderer

        functions.after_collection = DdmfReorderer()
    try:
        return functions, functions.run(tracked(lowered(circuit.gates), budget), circuit.start_values)
    except NotSemiClassical as fault:
        index = [index for index, gate in enumerate(circuit.gates) for _ in gate.lowered()][fault.index]
        position = circuit.positions[index] if circuit.positions else None
        raise Superposed(index + 1, position, circuit.lines[fault.line]) from None


def reordered(
    diagram: Levelled, exchanger: Exchanger, ordering: Ordering, budget: Budget
) -> tuple[Levelled, Reordering | None]:
    """The smallest diagram found before the search ends or the budget does."""
    if ordering.method is None:
        return diagram, None
    from qmddcheck.diagrams.reordering.search import search
    from qmddcheck.diagrams.reordering.sifting import Sifter, as_published
    from qmddcheck.sizes.second_core import SecondCore

    budget.task, started, cut_short, helper = ordering.method, time.monotonic(), None, None
    if ordering.cores > 1 and isinstance(weights := exchanger.weights, ModularWeights):
        helper = SecondCore(exchanger.radix, weights, budget)
        exchanger = Exchanger(exchanger.radix, exchanger.columns, weights, helper.poll)
    sifter = Sifter(diagram, exchanger, lambda share: budget.advance(share, 1))
    try:
        if ordering.paper:
            as_published(sifter, ordering.linear_sift)
        else:
            search(sifter, ordering.linear_sift, helper)
    except (OutOfBudget, MemoryError) as limit:
        cut_short = limit_reached(limit)
    finally:
        if helper is not None:
            helper.dismiss()
    sizes = diagram.size, sifter.best.size, sifter.peak
    seconds = time.monotonic() - started
    return sifter.best, Reordering(ordering.method, ordering.paper, *sizes, sifter.exchanges, seconds, cut_short)
