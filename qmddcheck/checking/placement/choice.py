"""When a placement is searched for, and which of the proposals is taken."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import permutations
from typing import TYPE_CHECKING, NamedTuple

from qmddcheck.checking.plan import Plan
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.specification import Specification
from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.methods.findings import Verdict
from qmddcheck.problem.posing import posed
from qmddcheck.problem.question import Question
from qmddcheck.problem.roles import has_layout

if TYPE_CHECKING:
    from qmddcheck.checking.placement.proposals import Layout, Proposals

# With this many blocks, a placement that brings nearly all of them together is no accident.
_MANY_BLOCKS, _NEARLY_ALL, _MOST = 40, 0.8, 0.5
_MOST_TRIED = 150
_STEPS, _STEPS_PER_GATE = 200_000, 300


class Placed(NamedTuple):
    first: Circuit
    second: Circuit | Specification
    # A placement was searched for, and is not simply by position.
    found: bool = False
    # The circuits may well agree under another, so a difference under this one means nothing.
    doubtful: bool = False


def place(first: Circuit, second: Circuit | Specification, question: Question, budget: Budget) -> Placed:
    """The two, one of them with the layout that was found if it needs one."""
    if not isinstance(second, Circuit) or (side := _unplaced_side(first, second, question)) is None:
        return Placed(first, second)

    from qmddcheck.checking.placement.proposals import Proposals

    source, compiled = (first, second) if side else (second, first)
    compiled = _widened(compiled, _qubits(source))

    def under(layout: "Layout | None") -> Placed:
        if layout is None or (
            layout.starts == tuple(range(len(layout.starts))) and layout.ends in (None, layout.starts)
        ):
            return Placed(first, second)
        laid_out = compiled._replace(interface=compiled.interface._replace(starts=layout.starts, ends=layout.ends))
        return Placed(*((source, laid_out) if side else (laid_out, source)), found=True)

    proposals = Proposals(source, compiled, question.match, budget.limited(math.inf, "finding the placement"))
    best, share = proposals.best()
    if share >= (_MOST if question.compiled else _NEARLY_ALL) and proposals.blocks >= _MANY_BLOCKS:
        return under(best)
    every = _every_layout(proposals)
    verdicts = {}
    for layout in dict.fromkeys([None, best, proposals.by_measurements(), *(every or ())]):
        verdicts[layout] = _verdict(under(layout), question, budget)
        if verdicts[layout] is Verdict.EQUIVALENT:
            return under(layout)
    if not question.compiled and not _is_physical(compiled):
        # Position could be meant after all, so it stands unless it is refuted and the other is plausible.
        return under(best if share >= (_MOST if verdicts[None] is Verdict.NOT_EQUIVALENT else _NEARLY_ALL) else None)
    exhausted = every is not None and Verdict.UNDECIDED not in verdicts.values()
    if share < _MOST:
        return under(None if verdicts[None] is Verdict.UNDECIDED else best)._replace(doubtful=not exhausted)
    return under(best)


def _unplaced_side(first: Circuit, second: Circuit, question: Question) -> int | None:
    circuits = first, second
    if first.radix != 2 or second.radix != 2 or 2 in (len(question.inputs), len(question.outputs)):
        return None
    if question.compiled:
        side = 1
    elif question.match != "auto" or any(map(has_layout, circuits)) or question.inputs or question.outputs:
        return None
    elif _is_physical(first) != _is_physical(second):
        side = int(_is_physical(second))
    elif all(each.interface.written for each in circuits) and _qubits(first) != _qubits(second):
        side = int(_qubits(second) > _qubits(first))
    else:
        return None
    own, other = circuits[side], circuits[1 - side]
    # A file with an interface of its own is no compiler's output.
    narrow = _qubits(own) < _qubits(other) and (own.interface.records or not _is_physical(own))
    return (
        None
        if has_layout(own) or own.interface.outputs is not None or own.interface.inputs is not None or narrow
        else side
    )


def _qubits(circuit: Circuit) -> int:
    return len(circuit.lines) - circuit.interface.records


def _is_physical(circuit: Circuit) -> bool:
    return circuit.format == "qasm" and circuit.lines[0].startswith("$")


def _widened(circuit: Circuit, width: int) -> Circuit:
    """A file names only the physical qubits that it uses, but the source's idle lines need a place too."""
    return circuit._replace(lines=(*circuit.lines, *[f"${line}" for line in range(len(circuit.lines), width)]))


def _every_layout(proposals: "Proposals") -> "Iterator[Layout] | None":
    """None if there are too many to try."""
    from qmddcheck.checking.placement.proposals import Layout

    used, count = proposals.used_qubits(), len(proposals.logical)
    if count > 6 or math.perm(len(used), count) ** (1 + proposals.needs_ends) > _MOST_TRIED:
        return None
    ends = list(permutations(map(proposals.line_at_the_end, used), count)) if proposals.needs_ends else [None]
    return (Layout(start, end) for start in permutations(used, count) for end in ends)


def _verdict(placed: Placed, question: Question, budget: Budget) -> Verdict:
    """Two circuits that cannot even be paired like this are as good as different."""
    try:
        problem = posed(placed.first, placed.second, question).problem
    except InputError:
        return Verdict.NOT_EQUIVALENT
    with suppress(OutOfSteps):
        plan = Plan(problem, budget.limited(_STEPS + _STEPS_PER_GATE * problem.size), replaying=False)
        if decision := plan.quickly():
            return decision.finding.verdict
    return Verdict.UNDECIDED
