"""A circuit's diagrams in the papers' form, with complex weights, ready to be drawn."""

from collections.abc import Callable
from typing import NamedTuple

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.formulas import needs_number
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.parameters import names_of_gates
from qmddcheck.diagrams.complex_weights import ComplexWeights
from qmddcheck.diagrams.ddmf import Ddmf
from qmddcheck.diagrams.matrix_table import MatrixTable
from qmddcheck.diagrams.qmdd import Qmdd
from qmddcheck.diagrams.reordering.conversion import from_ddmf, from_qmdd, to_ddmf, to_qmdd
from qmddcheck.diagrams.reordering.exchange import Exchanger
from qmddcheck.diagrams.reordering.forms import Transformation, order_of
from qmddcheck.diagrams.reordering.levelled import Levelled
from qmddcheck.diagrams.stack import with_room
from qmddcheck.limits.alarm import enforced
from qmddcheck.limits.budget import Budget
from qmddcheck.sizes.building import Ordering, Superposed, build_ddmfs, build_qmdd, reordered
from qmddcheck.sizes.orders import parse_order
from qmddcheck.sizes.resets import without_resets


class Figure(NamedTuple):
    circuit: Circuit
    diagram: Levelled
    weights: ComplexWeights
    # What the edges of DDMFs hold; None for a QMDD.
    matrices: MatrixTable | None
    warnings: tuple[str, ...]


class _Request(NamedTuple):
    circuit: Circuit
    forms: Transformation
    ordering: Ordering
    max_vertices: int
    budget: Budget


def figure(read: Callable[[], Circuit], kind: str, ordering: Ordering, max_vertices: int, budget: Budget) -> Figure:
    """For the main thread of a process. `kind` is qmdd or ddmf."""
    with enforced(budget):
        circuit = without_resets(read())
        if circuit.radices:
            raise InputError("a picture needs one radix for all lines", circuit.name)
        if names := names_of_gates(circuit.gates, phase=circuit.phase):
            raise needs_number(names[0], "a picture", circuit.name)
        request = _Request(circuit, parse_order(ordering.order, circuit), ordering, max_vertices, budget)
    return with_room(len(circuit.lines), lambda: (_qmdd_figure if kind == "qmdd" else _ddmf_figure)(request))


def _qmdd_figure(request: _Request) -> Figure:
    circuit, weights = request.circuit, ComplexWeights()
    qmdd, root, forms = build_qmdd(circuit, request.forms, weights, request.ordering.reorder, request.budget)
    root = qmdd.scale(root, weights.of_phase(circuit.phase))
    diagram, warnings = _drawable(request, *from_qmdd(qmdd, [root], forms))
    # Exchanges leave vertices unnormalised. A new table puts that right, and has no deadline that may have passed.
    qmdd = Qmdd(circuit.radix, len(forms), weights)
    return Figure(circuit, from_qmdd(qmdd, to_qmdd(diagram, qmdd), diagram.forms)[0], weights, None, warnings)


def _ddmf_figure(request: _Request) -> Figure:
    circuit, weights = request.circuit, ComplexWeights()
    if any(len(form) > 1 or form[0][1] > 1 for form in request.forms):
        raise InputError("DDMFs are built under an order of single lines; --order gives a linear transformation")
    try:
        functions, roots = build_ddmfs(circuit, request.forms, weights, request.ordering.reorder, request.budget)
    except Superposed as fault:
        cause = f"the circuit is not semi-classical, so it has no DDMFs: {fault}"
        raise InputError(cause, circuit.name, fault.file_line) from None
    diagram, warnings = _drawable(request, *from_ddmf(functions.ddmf, roots, order_of(functions.levels)))
    ddmf = Ddmf(len(circuit.lines), functions.ddmf.matrices)
    return Figure(circuit, from_ddmf(ddmf, to_ddmf(diagram, ddmf), diagram.forms)[0], weights, ddmf.matrices, warnings)


def _drawable(request: _Request, diagram: Levelled, exchanger: Exchanger) -> tuple[Levelled, tuple[str, ...]]:
    diagram, reordering = reordered(diagram, exchanger, request.ordering, request.budget)
    if diagram.size > request.max_vertices:
        advice = "raise --max-vertices" if reordering else "try --sift, or raise --max-vertices"
        cause = f"the diagram has {diagram.size} vertices, and at most {request.max_vertices} are drawn; {advice}"
        raise InputError(cause, request.circuit.name)
    warnings = request.circuit.warnings
    if reordering and reordering.cut_short:
        warnings += (f"{reordering.method} was cut short: {reordering.cut_short}",)
    return diagram, warnings
