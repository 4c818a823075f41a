"""Whether a placement is searched for, and in which of the two circuits."""

from qmddcheck.checking.placement.placed import Check, Outcome, Placed
from qmddcheck.circuit.model import Bit, Circuit
from qmddcheck.circuit.specification import Specification, WordSpecification
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.findings import Verdict
from qmddcheck.problem.lists import NOTHING
from qmddcheck.problem.question import Question
from qmddcheck.problem.roles import has_layout, is_physical

_NOT_FOR_WORDS = (
    "they differ with the lines as the specification names them, and no placement is searched for against one; "
    "if these are the right lines, leave out --compiled, and give a --tolerance if need be"
)
_NARROWER = (
    "they differ by position, and no placement is searched for in a circuit narrower than its source; "
    "give the compiler's output second, or the placement with --inputs and --outputs; "
    "if the compiler has reused qubits, compare with --inputs none --compare outputs"
)
_SWEEP_BITS = (
    "they differ by position, and no placement is searched for in circuits with sweep bits; "
    "leave out --compiled, or give the placement with --inputs and --outputs"
)


def placed_check(
    first: Circuit, second: Circuit | Specification, question: Question, check: Check, budget: Budget
) -> Outcome:
    """Runs the check under the placement that the files or the flags give, or else under one that is searched for."""
    if question.postselect:
        # The search goes by what unitary circuits have in common.
        return check(Placed(first, second, question))
    if not isinstance(second, Circuit):
        outcome = check(Placed(first, second, question))
        unplaced = question.compiled and isinstance(second, WordSpecification) and not has_layout(first)
        return outcome.doubted(_NOT_FOR_WORDS) if unplaced else outcome
    circuits = [first, second]
    if len(question.inputs) == 2:
        # The lists of a found placement can name the qubits that were added for it.
        width = max(first.qubit_count, second.qubit_count)
        circuits = [widened(each, width) if is_physical(each) else each for each in circuits]
    if question.compiled:
        side = _compiled_side(*circuits)
        circuits[side] = _as_compiled(circuits[side], circuits[1 - side], question)
    first, second = circuits
    if question.compiled or any(is_physical(each) or has_layout(each) for each in circuits):
        from qmddcheck.problem.records import with_like_records

        first, second = with_like_records(first, second, question.match)
    if outcome_as_written := _as_written(first, second, question, check, budget):
        return outcome_as_written
    if (unplaced_side := _unplaced_side(first, second, question)) is None:
        return check(Placed(first, second, question))
    return _unplaced(first, second, unplaced_side, question, check, budget)


def is_placement_given(first: Circuit, second: Circuit, question: Question) -> bool:
    """Whether the files and the flags fix the placement, whatever the gates are."""
    may_derive = _may_derive(first, second) or _may_derive(second, first)
    return not may_derive and _unplaced_side(first, second, question) is None


def _unplaced(first: Circuit, second: Circuit, side: int, question: Question, check: Check, budget: Budget) -> Outcome:
    """Searches for the placement of the circuit on this side, if it has room for the other."""
    source, compiled = (first, second) if side else (second, first)
    if first.interface.settings or second.interface.settings:
        # The search would take a classical input for one more qubit.
        outcome = check(Placed(first, second, question))
        return outcome.doubted(_SWEEP_BITS) if question.compiled or is_physical(compiled) else outcome
    # Exporters leave out the qubits that nothing acts on.
    has_room = not _is_too_narrow(compiled, source) or (
        question.compiled and compiled.qubit_count >= source.qubits_used
    )
    if not has_room and not question.compiled:
        return check(Placed(first, second, question))
    # Every line of the source is an input, also one for which the compiled circuit has no qubit.
    compiled = widened(compiled, source.qubit_count)
    by_position = Placed(*((source, compiled) if side else (compiled, source)), question)
    if has_room:
        return _searched(by_position, source, compiled, check, budget)
    outcome = check(by_position)
    is_immaterial = question.inputs == (NOTHING,) and outcome.pairing.compares_only_bits
    return outcome if is_immaterial else outcome.doubted(_NARROWER)


def _searched(by_position: Placed, source: Circuit, compiled: Circuit, check: Check, budget: Budget) -> Outcome:
    from qmddcheck.checking.placement.search import Search
    from qmddcheck.checking.placement.trials import Trials
    from qmddcheck.checking.placement.unplaced import Layout, UnplacedPair

    # Without the flag, a wider circuit may just have more lines, which then count like any others.
    is_plain = not by_position.question.compiled and not is_physical(compiled)

    def under(layout: Layout) -> Placed:
        moved = layout.starts != tuple(range(len(layout.starts))) or layout.ends not in (None, layout.starts)
        if is_plain and not moved:
            return by_position
        laid_out = compiled._replace(interface=compiled.interface._replace(starts=layout.starts, ends=layout.ends))
        first, second = (source, laid_out) if by_position.second is compiled else (laid_out, source)
        return Placed(first, second, by_position.question, searched=True, found=moved)

    pair = UnplacedPair(source, compiled, by_position.question, budget)
    may_be_in_place = is_plain and pair.measures_in_place
    if may_be_in_place and by_position.quick_verdict(budget) is Verdict.EQUIVALENT:
        return check(by_position)
    outcome = Search(pair, Trials(under, check, budget), budget).outcome()
    is_unsettled = outcome.verdict is Verdict.UNDECIDED and not budget.is_exhausted
    return check(by_position) if may_be_in_place and is_unsettled else outcome


def _compiled_side(first: Circuit, second: Circuit) -> int:
    """It is the second circuit, unless that is too narrow to have come from a first one on physical qubits."""
    return int(not (is_physical(first) and _is_too_narrow(second, first)))


def _as_compiled(compiled: Circuit, source: Circuit, question: Question) -> Circuit:
    """A compiler that has lost all measurements may have lost the bits' declarations with them."""
    interface = compiled.interface._replace(compiled=True)
    if not interface.bits and not question.outputs:
        interface = interface._replace(bits=tuple(Bit(None, name) for _, name in source.interface.written))
    return compiled._replace(interface=interface)


def _as_written(first: Circuit, second: Circuit, question: Question, check: Check, budget: Budget) -> Outcome | None:
    """A transpiled Qiskit object's layout does not apply against what was made from its qubits as they stand."""
    for own, other in ((first, second), (second, first)):
        if not _may_derive(other, own):
            continue
        # Then the other could as well be the source, or another compilation of it.
        ambiguous = not is_physical(other) and own.interface.source_qubits == own.qubit_count
        if ambiguous and question.compiled and own is second:
            continue
        bare = own._replace(interface=own.interface._replace(starts=None, ends=None))
        warning = f"{own.name}: its transpile layout is left out, as {other.name} is taken to be made from it"
        placed = Placed(*((bare, other) if own is first else (other, bare)), question, warnings=(warning,))
        without = placed.quick_verdict(budget)
        if without is not Verdict.EQUIVALENT and (ambiguous or is_physical(other)):
            continue
        under = Placed(first, second, question).quick_verdict(budget)
        if under is Verdict.EQUIVALENT or (under, without) == (Verdict.UNDECIDED, Verdict.NOT_EQUIVALENT):
            continue
        # A router that records swaps and does not make them leaves just such an ambiguous pair.
        doubt = (
            f"they agree without the transpile layout of {own.name}, but differ under it; "
            "give the one that was made from the other second, with compiled=True"
        )
        is_doubtful = ambiguous and not question.compiled
        return check(Placed(first, second, question)).doubted(doubt) if is_doubtful else check(placed)
    return None


def _may_derive(other: Circuit, transpiled: Circuit) -> bool:
    """Exports and copies lose the layout. Transpiling again replaces it by one that starts from the device's qubits."""
    width = transpiled.qubit_count
    if transpiled.interface.source_qubits is None:
        return False
    if has_layout(other):
        return other.interface.source_qubits == width
    return is_physical(other) or other.lines[: other.qubit_count] == transpiled.lines[:width]


def _unplaced_side(first: Circuit, second: Circuit, question: Question) -> int | None:
    circuits = first, second
    if first.radix != 2 or second.radix != 2 or 2 in (len(question.inputs), len(question.outputs)):
        return None
    if question.compiled:
        side = _compiled_side(first, second)
    elif question.match != "auto" or any(map(_declares_layout, circuits)) or question.inputs or question.outputs:
        return None
    elif is_physical(first) != is_physical(second):
        side = int(is_physical(second))
    elif any(map(has_layout, circuits)):
        return None
    elif first.format == second.format == "stim":
        # A Stim circuit declares no width. It has every qubit, and leaves alone those that it does not mention.
        return None
    elif all(each.interface.written for each in circuits) and first.qubit_count != second.qubit_count:
        side = int(second.qubit_count > first.qubit_count)
    else:
        return None
    own = circuits[side]
    # A file with an interface of its own is no compiler's output.
    return None if has_layout(own) or own.interface.outputs is not None or own.interface.inputs is not None else side


def _declares_layout(circuit: Circuit) -> bool:
    return has_layout(circuit) and circuit.interface.source_qubits is None


def _is_too_narrow(compiled: Circuit, source: Circuit) -> bool:
    return compiled.qubit_count < source.qubit_count and not is_physical(compiled)


def widened(circuit: Circuit, width: int) -> Circuit:
    """A file names only the physical qubits that it uses, but the source's idle lines need a place too."""
    count, interface = circuit.qubit_count, circuit.interface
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
