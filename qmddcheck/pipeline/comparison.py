"""Checks one snapshot against another, under the compiler's own layouts and with as few allowances as will do.

Every snapshot is put in the source's terms: its first logical lines are the source's qubits, any others start at 0, and
its bits are the source's. Only the source says which qubits are constant, so a pass cannot narrow the question by
adding a reset or losing a measurement. All checks thus speak of the same inputs and outputs, and they chain.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from qmddcheck.checking.check import check
from qmddcheck.checking.options import Options
from qmddcheck.checking.placement.choice import widened
from qmddcheck.checking.result import Result
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Bit, Circuit
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.findings import Verdict
from qmddcheck.pipeline.allowances import NONE, Allowance, Allowances
from qmddcheck.pipeline.snapshots import Moves
from qmddcheck.problem.lists import Names
from qmddcheck.problem.pairing import MovesNote
from qmddcheck.problem.question import COMPILED_TOLERANCE, DEFAULT_TOLERANCE
from qmddcheck.problem.roles import completed, has_layout

# The largest tolerance that a check takes is just below a half.
APPROXIMATION_TOLERANCE = 0.49
# The formats in which a header says which lines are the inputs and the outputs, and in what order.
_DECLARING = "tfc", "real", "qc"
_ON_OUTPUTS = Allowance.MEASURED_PHASES, Allowance.MEASURED_QUBITS, Allowance.BITS_ONLY


class Compared(NamedTuple):
    result: Result
    used: Allowances = NONE


def in_terms_of(source: Circuit, circuit: Circuit, moves: Moves | None) -> Circuit:
    """The circuit with the claimed layout, and with the source's constants and bits."""
    if moves is None or len(set(moves.starts.values())) < len(moves.starts) or moves.starts.keys() != moves.ends.keys():
        raise InputError("the layout that the compiler records does not say where the source's qubits are")
    if has_layout(circuit) and circuit.format != "qiskit":
        raise InputError("a layout is followed only where a pass records it, and not where a circuit declares it")
    count, interface = circuit.qubit_count, circuit.interface
    names, claimed = circuit.lines[:count], dict.fromkeys([*moves.starts.values(), *moves.ends.values()])
    # Some tools list only the qubits that a circuit uses.
    idle = sorted(claimed.keys() - set(names))
    if idle and claimed.keys().isdisjoint(names) and circuit.gates:
        raise InputError("the pass has renamed the qubits, and does not say how")
    circuit = widened(circuit, count + len(idle))
    lines = (*names, *idle, *circuit.lines[count + len(idle) :])
    line_of = {name: line for line, name in enumerate(lines)}
    starts = completed([line_of[name] for name in moves.starts.values()], range(circuit.qubit_count))
    ends = completed([line_of[moves.ends[key]] for key in moves.starts], starts)
    if len(set(ends)) < len(ends):
        raise InputError("the layout that the compiler records has two qubits end in one place")
    constants = {starts[line]: value for line, value in source.interface.constants.items()}
    constants |= dict.fromkeys(starts[source.qubit_count :], 0)
    if any(constants.get(line, value) != value for line, value in interface.constants.items()):
        raise InputError("the pass has declared another constant than the source has on that line")
    if {source.format, circuit.format}.issubset(_DECLARING) and _ports(circuit) != _ports(source):
        raise InputError("the pass has declared other inputs or outputs than the source has")
    interface = circuit.interface._replace(
        starts=tuple(starts),
        ends=tuple(ends),
        constants=constants,
        # A qubit that only this circuit declares to start at 0 has its input wiped out.
        zeroed=interface.zeroed | (interface.constants.keys() - constants.keys()),
        bits=_bits(circuit, moves),
        inputs=None,
        outputs=None,
        derived=frozenset(),
        source_qubits=None,
        compiled=True,
        sparse=False,
        physical=False,
    )
    return circuit._replace(lines=lines, interface=interface)


def _ports(circuit: Circuit) -> list[list[tuple[str, str]]]:
    """The declared inputs and outputs. The checks go by lines, and would not see a change in these."""
    sides = circuit.interface.inputs, circuit.interface.outputs
    return [[(circuit.lines[port.line], port.name) for port in side or ()] for side in sides]


def _bits(circuit: Circuit, moves: Moves) -> tuple[Bit, ...]:
    """A bit that the compiler has added is scratch space, and one that it has lost is never written."""
    line_of = {name: line for line, name in circuit.interface.bits}
    if line_of.keys() - moves.bits.values() and set(moves.bits.values()) - line_of.keys():
        raise InputError("the pass has renamed the classical bits, and does not say how")
    return tuple(Bit(line_of.get(place), name) for name, place in moves.bits.items())


def tolerance_for(allowances: Allowances, options: Options) -> float:
    if options.tolerance is not None:
        return options.tolerance
    if Allowance.APPROXIMATION in allowances:
        return APPROXIMATION_TOLERANCE
    return COMPILED_TOLERANCE if Allowance.ROUNDING in allowances else DEFAULT_TOLERANCE


def compare(first: Circuit, second: Circuit, logical: int, allowances: Allowances, options: Options) -> Compared:
    """Takes two results of `in_terms_of` for a source with `logical` qubits. The result is that of the last attempt."""
    for used in _attempts(first, second, allowances):
        result = _check(first, second, logical, used, options._replace(diagnose=False))
        if result:
            is_rounded = result.deviation_at_most > DEFAULT_TOLERANCE and Allowance.APPROXIMATION not in used
            return Compared(result, used - {Allowance.ROUNDING} | ({Allowance.ROUNDING} if is_rounded else NONE))
    if result.verdict is not Verdict.NOT_EQUIVALENT:
        return Compared(result)
    if Allowance.APPROXIMATION in allowances:
        reason = f"the pass approximates, as it was asked to, but is off by at least {result.deviation_at_least:.2g}"
        return Compared(Result(Verdict.UNDECIDED, result.first, result.second, reason=reason, seconds=result.seconds))
    diagnosed = _check(first, second, logical, used, options) if options.diagnose else result
    return Compared(diagnosed if diagnosed.verdict is result.verdict else result)


def _attempts(first: Circuit, second: Circuit, allowances: Allowances) -> Iterator[Allowances]:
    """The sets of allowances to try, with the strongest claim first and the weakest last."""
    measures = bool(first.interface.written or second.interface.written)
    # Each of these includes those before it. Without a measurement they would leave nothing to compare.
    weakest = max((k + 1 for k, each in enumerate(_ON_OUTPUTS) if each in allowances and measures), default=0)
    on_outputs = [NONE, *[frozenset([each]) for each in _ON_OUTPUTS[:weakest]]]
    if not _measure_alike(first, second):
        # The circuits are then compared as channels in any case.
        on_outputs = [each for each in on_outputs if Allowance.MEASURED_PHASES not in each]
    for approximation in dict.fromkeys([NONE, allowances & {Allowance.APPROXIMATION}]):
        rounding = {Allowance.ROUNDING} if allowances & {Allowance.ROUNDING, Allowance.APPROXIMATION} else NONE
        for inputs in dict.fromkeys([NONE, allowances & {Allowance.ZERO_INPUTS}]):
            for outputs in on_outputs:
                yield approximation | rounding | inputs | outputs


def _measure_alike(first: Circuit, second: Circuit) -> bool:
    """Whether both measure only at the end, and the same logical lines into the same bits.

    Equal states before the measurements then give equal results, and states are the quicker to compare.
    """

    def measurements(circuit: Circuit) -> Any:
        interface = circuit.interface
        logical_of = {line: index for index, line in enumerate(_ends(circuit))}
        bits = [None if bit.line is None else logical_of[bit.line] for bit in interface.bits]
        return bits, {logical_of[line] for line in interface.collapsed}

    is_dynamic = any(each.interface.dynamic or each.interface.measures_early for each in (first, second))
    return not is_dynamic and measurements(first) == measurements(second)


def _check(first: Circuit, second: Circuit, logical: int, used: Allowances, options: Options) -> Result:
    circuits = [first, second]
    if Allowance.ZERO_INPUTS in used:
        circuits = [_from_zero(each) for each in circuits]
    options = options._replace(compare="ancilla", match="position", tolerance=tolerance_for(used, options))
    if not used.isdisjoint(_ON_OUTPUTS) or not _measure_alike(first, second):
        kept = [] if Allowance.BITS_ONLY in used else list(range(logical))
        if Allowance.MEASURED_QUBITS in used:
            kept = [index for index in kept if _ends(first)[index] not in first.interface.collapsed]
        pairs = enumerate(zip(first.interface.bits, second.interface.bits, strict=True))
        bits = [~number for number, pair in pairs if any(bit.line is not None for bit in pair)]
        places = [[*[_ends(each)[index] for index in kept], *bits] for each in circuits]
        lists = [Names("--outputs", each).list_text(own) for each, own in zip(circuits, places, strict=True)]
        options = options._replace(compare="channel", outputs=tuple(lists))
    result = check(circuits[0], circuits[1], options, Budget(options.timeout, options.max_memory, options.seed))
    # The caller has no flags to change, and the pairing says nothing but where the layouts have moved the outputs.
    result.diagnosis = [hint for hint in result.diagnosis if not hint.flags]
    result.pairing = [str(note) for note in result.pairing if isinstance(note, MovesNote)]
    return result


def _ends(circuit: Circuit) -> tuple[int, ...]:
    assert circuit.interface.ends is not None
    return circuit.interface.ends


def _from_zero(circuit: Circuit) -> Circuit:
    constants = dict.fromkeys(range(circuit.qubit_count), 0) | dict(circuit.interface.constants)
    return circuit._replace(interface=circuit.interface._replace(constants=constants))
