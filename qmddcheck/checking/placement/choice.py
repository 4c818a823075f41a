"""When a placement is searched for, and which of the proposals is taken."""

import math
from collections.abc import Callable
from contextlib import suppress
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from qmddcheck.checking.plan import Plan
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.specification import Specification, WordSpecification
from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.methods.findings import Verdict
from qmddcheck.problem.posing import posed
from qmddcheck.problem.question import Question
from qmddcheck.problem.roles import has_layout

if TYPE_CHECKING:
    from qmddcheck.checking.placement.proposals import Layout

# With this many blocks, a placement that brings nearly all of them together is no accident.
_MANY_BLOCKS, _NEARLY_ALL = 40, 0.85
_FEW_BLOCKS, _MOST = 8, 0.5
_STEPS, _STEPS_PER_GATE = 200_000, 60
_NO_PLACEMENT = (
    "no placement was found that fits, and they differ under the best one; give it with --inputs and --outputs"
)
_NOT_FOR_WORDS = (
    "they differ with the lines as the specification names them, and no placement is searched for against one; "
    "if these are the right lines, leave out --compiled, and give a --tolerance if need be"
)
_NARROWER = (
    "they differ by position, and no placement is searched for in a circuit narrower than its source; "
    "give the compiler's output second, or the placement with --inputs and --outputs"
)


class Placed(NamedTuple):
    first: Circuit
    second: Circuit | Specification
    # A placement was searched for, and is not simply by position.
    found: bool = False
    # Why the circuits may well agree under another, so that a difference under this one means nothing.
    doubt: str = ""
    warnings: tuple[str, ...] = ()
    # Looks for a placement nearby that does better. It is worth its time only once this one has failed.
    second_thought: "Callable[[], Placed | None] | None" = None


def place(first: Circuit, second: Circuit | Specification, question: Question, budget: Budget) -> Placed:
    """The two, one of them with the layout that was found if it needs one."""
    if not isinstance(second, Circuit):
        unplaced = question.compiled and isinstance(second, WordSpecification) and not has_layout(first)
        return Placed(first, second, doubt=_NOT_FOR_WORDS if unplaced else "")
    if len(question.inputs) == 2:
        # The lists of a found placement can name the qubits that were added for it.
        width = max(_qubits(first), _qubits(second))
        first, second = (_widened(each, width) if _is_physical(each) else each for each in (first, second))
    if as_written := _as_written(first, second, question, budget):
        return as_written
    if (side := _unplaced_side(first, second, question)) is None:
        return Placed(first, second)

    from qmddcheck.checking.placement.proposals import Proposals

    source, compiled = (first, second) if side else (second, first)
    if _is_too_narrow(compiled, source):
        return Placed(first, second, doubt=_NARROWER if question.compiled else "")
    compiled = _widened(compiled, _qubits(source))

    def under(layout: "Layout | None", trusted: bool = True) -> Placed:
        doubt = "" if trusted else _NO_PLACEMENT
        if layout is None or (
            layout.starts == tuple(range(len(layout.starts))) and layout.ends in (None, layout.starts)
        ):
            return Placed(first, second, doubt=doubt)
        laid_out = compiled._replace(interface=compiled.interface._replace(starts=layout.starts, ends=layout.ends))
        return Placed(*((source, laid_out) if side else (laid_out, source)), found=True, doubt=doubt)

    proposals = Proposals(source, compiled, question, budget.limited(math.inf, "finding the placement"))
    best, share = proposals.best()
    if proposals.is_immaterial:
        return under(best)
    every = proposals.every()
    # Otherwise the circuits may differ only because the search has gone astray.
    explains = share >= _NEARLY_ALL or (share >= _MOST and (1 - share) * proposals.blocks <= _FEW_BLOCKS)
    # Routing changes which measurements need a record line, and with that the blocks of a correct compilation.
    trusted = explains and not (source.interface.dynamic or compiled.interface.dynamic)

    def second_thought() -> Placed | None:
        rival, gain = proposals.rival()
        if not gain:
            return None
        if _verdict(under(rival), question, budget) is not Verdict.NOT_EQUIVALENT:
            return under(rival, False)
        return under(best, False) if gain > _FEW_BLOCKS else None

    if every is None and trusted and proposals.blocks >= _MANY_BLOCKS:
        return under(best)._replace(second_thought=second_thought)
    verdicts: dict[Layout | None, Verdict] = {}
    for layout in chain([None, best, proposals.by_measurements()], every or ()):
        verdicts[layout] = verdicts.get(layout) or _verdict(under(layout), question, budget)
        if verdicts[layout] is Verdict.EQUIVALENT:
            return under(layout)
    exhausted = every is not None and proposals.is_exhaustive and Verdict.UNDECIDED not in verdicts.values()
    better = None if exhausted else second_thought()
    if better and _verdict(better, question, budget) is Verdict.EQUIVALENT:
        return better
    if not question.compiled and not _is_physical(compiled):
        # Position could be meant after all, so it stands unless the other is far from it, or no accident.
        moved = verdicts[None] is Verdict.NOT_EQUIVALENT and max(best.starts) >= 2 * len(best.starts)
        if not explains or not (moved or proposals.blocks >= _MANY_BLOCKS):
            return under(None)
    if better and (trusted or verdicts[best] is Verdict.NOT_EQUIVALENT):
        return better
    in_place = share < _MOST and verdicts[None] is Verdict.UNDECIDED
    return under(None if in_place else best, trusted or exhausted)


def _as_written(first: Circuit, second: Circuit, question: Question, budget: Budget) -> Placed | None:
    """A transpiled Qiskit object's layout does not apply against what was made from its qubits as they stand."""
    for own, other in ((first, second), (second, first)):
        if not _may_derive(other, own):
            continue
        # Then the other could as well be the source, or another compilation of it.
        ambiguous = not _is_physical(other) and own.interface.source_qubits == _qubits(own)
        if ambiguous and question.compiled and own is second:
            continue
        bare = own._replace(interface=own.interface._replace(starts=None, ends=None))
        warning = f"{own.name}: its transpile layout is left out, as {other.name} is taken to be made from it"
        placed = Placed(*((bare, other) if own is first else (other, bare)), warnings=(warning,))
        without = _verdict(placed, question, budget)
        if without is not Verdict.EQUIVALENT and (ambiguous or _is_physical(other)):
            continue
        under = _verdict(Placed(first, second), question, budget)
        if under is Verdict.EQUIVALENT or (under, without) == (Verdict.UNDECIDED, Verdict.NOT_EQUIVALENT):
            continue
        # A router that records swaps and does not make them leaves just such an ambiguous pair.
        doubt = (
            f"they agree without the transpile layout of {own.name}, but differ under it; "
            "give the one that was made from the other second, with compiled=True"
        )
        return Placed(first, second, doubt=doubt) if ambiguous and not question.compiled else placed
    return None


def _may_derive(other: Circuit, transpiled: Circuit) -> bool:
    """Exports and copies lose the layout. Transpiling again replaces it by one that starts from the device's qubits."""
    width = _qubits(transpiled)
    if transpiled.interface.source_qubits is None:
        return False
    if has_layout(other):
        return other.interface.source_qubits == width
    return _is_physical(other) or other.lines[: _qubits(other)] == transpiled.lines[:width]


def _unplaced_side(first: Circuit, second: Circuit, question: Question) -> int | None:
    circuits = first, second
    if first.radix != 2 or second.radix != 2 or 2 in (len(question.inputs), len(question.outputs)):
        return None
    if question.compiled:
        side = int(not (_is_physical(first) and _is_too_narrow(second, first)))
    elif question.match != "auto" or any(map(_declares_layout, circuits)) or question.inputs or question.outputs:
        return None
    elif _is_physical(first) != _is_physical(second):
        side = int(_is_physical(second))
    elif any(map(has_layout, circuits)):
        return None
    elif all(each.interface.written for each in circuits) and _qubits(first) != _qubits(second):
        side = int(_qubits(second) > _qubits(first))
    else:
        return None
    own = circuits[side]
    # A file with an interface of its own is no compiler's output.
    return None if has_layout(own) or own.interface.outputs is not None or own.interface.inputs is not None else side


def _declares_layout(circuit: Circuit) -> bool:
    return has_layout(circuit) and circuit.interface.source_qubits is None


def _is_too_narrow(compiled: Circuit, source: Circuit) -> bool:
    return _qubits(compiled) < _qubits(source) and not _is_physical(compiled)


def _qubits(circuit: Circuit) -> int:
    return len(circuit.lines) - circuit.interface.records


def _is_physical(circuit: Circuit) -> bool:
    return circuit.format == "qasm" and circuit.lines[0].startswith("$")


def _widened(circuit: Circuit, width: int) -> Circuit:
    """A file names only the physical qubits that it uses, but the source's idle lines need a place too."""
    count, interface = _qubits(circuit), circuit.interface
    if count >= width:
        return circuit
    lines = (*circuit.lines[:count], *[f"${line}" for line in range(count, width)], *circuit.lines[count:])
    if not interface.records:
        return circuit._replace(lines=lines)
    # Record lines stay last.
    places = [*range(count), *range(width, len(lines))]
    interface = interface._replace(
        bits=tuple(bit._replace(line=bit.line and places[bit.line]) for bit in interface.bits),
        collapsed=frozenset(places[line] for line in interface.collapsed),
    )
    return circuit._replace(lines=lines, gates=tuple(gate.moved(places) for gate in circuit.gates), interface=interface)


def _verdict(placed: Placed, question: Question, budget: Budget) -> Verdict:
    """Two circuits that cannot even be paired like this are as good as different."""
    try:
        problem = posed(placed.first, placed.second, question).problem
    except InputError:
        return Verdict.NOT_EQUIVALENT
    if problem.varies:
        from qmddcheck.problem.instances import sample_of

        problem = sample_of(problem)
    with suppress(OutOfSteps):
        plan = Plan(problem, budget.limited(_STEPS + _STEPS_PER_GATE * problem.size), replaying=False)
        if decision := plan.quickly():
            return decision.finding.verdict
    return Verdict.UNDECIDED
