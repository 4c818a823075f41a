"""Turns a circuit and a specification into one problem.

The first declared line is the least significant bit: bit 0 of a permutation's numbers, the rightmost column of a table.
"""

from collections.abc import Sequence

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.model import Circuit, Port
from qmddcheck.circuit.operations import RESET
from qmddcheck.circuit.specification import Permutation, Tabulated, TruthTable
from qmddcheck.problem.assembly import assembled, placed
from qmddcheck.problem.bits import in_bit_order
from qmddcheck.problem.pairing import Pairing, comparison, layout_notes
from qmddcheck.problem.problem import Demands
from qmddcheck.problem.question import Question
from qmddcheck.problem.roles import Choice, Output, Roles, Start, roles_of, same_names, unpairable
from qmddcheck.problem.stand_in import permutation_gates
from qmddcheck.problem.wires import extended


def bind(circuit: Circuit, specification: Tabulated, question: Question) -> Pairing:
    """The circuit is the problem's first side. The second stands for the specification, which acts in place."""
    compare, dynamic = _comparison(circuit, specification, question), circuit.interface.dynamic
    if max(len(question.inputs), len(question.outputs)) > 1:
        raise InputError("against a specification, --inputs and --outputs are given once, for the circuit")
    choices = [Choice(lists[0], circuit) if lists else None for lists in (question.inputs, question.outputs)]
    roles = in_bit_order(roles_of(circuit, compare, compare == "unitary" and dynamic, *choices), question)
    entries = _entries(roles, specification)
    taken = {port.line for port in entries}
    others = [line for index, line in enumerate(roles.lines) if index not in taken]
    exits = _exits(roles, specification, compare, entries, {line.end for line in others})

    notes = layout_notes(circuit)
    match = [("position" if lists else question.match) for lists in (question.inputs, question.outputs)]
    inputs = [roles.lines[entries[k].line] for k in _order(entries, 0, circuit, specification, match[0], notes)]
    exits = [exits[k] for k in _order(exits, 1, circuit, specification, match[1], notes)]
    starts = [line.start for line in inputs]
    if compare == "outputs":
        outputs = [(each._replace(classical=True),) * 2 for each in exits]
    else:
        outputs = [
            (each, each._replace(line=start, classical=False)) for each, start in zip(exits, starts, strict=True)
        ]
    as_channel = compare != "outputs" and (compare == "channel" or dynamic)
    if compare != "outputs" and not question.outputs:
        if as_channel and roles.measures:
            raise unpairable("a specification has no classical bits; say what counts with --outputs", circuit)
        ends = extended([(a.line, b.line) for a, b in outputs], [(line.end, line.start) for line in roles.lines])
        rest = [(roles.qubit(a), b) for a, b in ends[len(outputs) :] if a is not None and b is not None]
        outputs += [(each, each._replace(line=start, classical=False)) for each, start in rest]
        outputs = outputs if as_channel else [(a._replace(classical=False), b) for a, b in outputs]

    held = [] if compare == "unitary" else others
    if assumed := [line.name for line in held if line.role in (Start.OPEN, Start.UNRESET)]:
        notes.append(f"{len(assumed)} of the lines, from {assumed[0]} on, are taken to start at 0")
    constants = {line.start: line.value or 0 for line in held}
    constants |= dict.fromkeys(range(len(roles.lines), len(circuit.lines)), 0)
    erasing = [Gate(RESET, (line.start,)) for line in roles.lines if line.erased and line.start not in constants]
    gates: tuple[list[Gate], list[Gate]] = erasing + placed(circuit.gates), []
    problem = assembled(2, len(circuit.lines), gates, constants, outputs, -circuit.phase, question)
    if problem.measured:
        problem = problem._replace(second=[], pairs=[(line, line) for line, _ in problem.pairs])
    if problem.classical is None:
        problem = problem._replace(target=Demands(specification, starts))
    else:
        # What a channel discards has no place in a table of values, but the gates of a permutation are a circuit.
        assert isinstance(specification, Permutation)
        problem = problem._replace(second=permutation_gates(specification.images, starts))
    places = range(len(circuit.lines))
    return Pairing(problem, compare, (circuit.lines, circuit.lines), outputs, (places, places), notes)


def _comparison(circuit: Circuit, specification: Tabulated, question: Question) -> str:
    if circuit.radix != 2:
        raise InputError(f"{circuit.name} has radix {circuit.radix}, but {specification.name} is binary")
    if isinstance(specification, Permutation):
        if circuit.interface.classical_inputs and question.compare != "outputs":
            cause = f"{circuit.name} has classical inputs, which a permutation has not; try --compare outputs"
            raise InputError(cause, specification.name)
        return comparison(question, circuit)
    if question.compare not in (None, "outputs"):
        cause = f"a truth table says nothing of phases or garbage, so --compare {question.compare} does not apply"
        raise InputError(cause, specification.name)
    return "outputs"


def _entries(roles: Roles, specification: Tabulated) -> Sequence[Port]:
    ports, count = roles.inputs, specification.width
    if ports is None:
        fixed = (Start.CONSTANT, Start.SPARE)
        ports = [
            Port(k, roles.circuit.lines[line.start]) for k, line in enumerate(roles.lines) if line.role not in fixed
        ]
        ports = ports[:count]
    if len(ports) != count:
        cause = f"{specification.name} has {count} inputs and the circuit {len(ports)}; list them with --inputs"
        raise unpairable(cause, roles.circuit)
    return ports


def _exits(
    roles: Roles, specification: Tabulated, compare: str, entries: Sequence[Port], other_ends: set[Line]
) -> Sequence[Output]:
    """`other_ends` are where the lines end that take no input."""
    count = len(specification.columns) if isinstance(specification, TruthTable) else specification.width
    ports = roles.outputs if compare != "unitary" or roles.measures else None
    if ports is None:
        if count != len(entries):
            cause = f"the circuit does not say which lines are the {count} outputs; declare or measure them"
            advice = _for_an_oracle(roles.circuit, specification, entries)
            raise unpairable(f"{cause}, or list them with --outputs{advice}", roles.circuit)
        return [roles.qubit(roles.lines[port.line].end) for port in entries]
    if compare in ("unitary", "ancilla") and len(ports) > count:
        ports = [port for port in ports if port.line not in other_ends]
    if len(ports) != count:
        cause = f"{specification.name} has {count} outputs and the circuit {len(ports)}; list them with --outputs"
        raise unpairable(cause + _for_an_oracle(roles.circuit, specification, entries), roles.circuit)
    if compare in ("unitary", "ancilla") and len({port.line for port in ports}) != count:
        raise unpairable("a line is measured into two of the outputs; try --compare outputs", roles.circuit)
    return ports


def _for_an_oracle(circuit: Circuit, specification: Tabulated, entries: Sequence[Port]) -> str:
    """A further sentence for a circuit whose output may be a sign."""
    from qmddcheck.problem.oracle_question import as_phase_oracle, how_to_ask, may_be_oracle

    if not may_be_oracle(circuit, specification):
        return ""
    order = _order(entries, 0, circuit, specification, "auto", [])
    oracle = as_phase_oracle(circuit, specification, [entries[index].line for index in order])
    return f". A table cannot describe a phase oracle; if this is one, {how_to_ask(oracle, specification)}"


def _order(
    ports: Sequence[Port | Output],
    side: int,
    circuit: Circuit,
    specification: Tabulated,
    match: str,
    notes: list[str],
) -> Sequence[int]:
    """The port for each bit of a permutation, or each column of a table. Side 0 is the inputs and 1 the outputs."""
    noun = ("input", "output")[side]
    is_list = isinstance(specification, Permutation)
    names = None
    if isinstance(specification, TruthTable) and match != "position":
        names = (specification.input_names, specification.output_names)[side]
    if names is not None and same_names(ports, [Port(*column) for column in enumerate(names)]):
        notes.append(f"{noun}s are paired by name")
        index_of = {port.name: index for index, port in enumerate(ports)}
        return [index_of[name] for name in names]
    if match == "name":
        raise unpairable(f"{specification.name} does not have the names of the circuit's {noun}s", circuit)
    if len(ports) > 1:
        place = "least significant bit" if is_list else "rightmost column"
        notes.append(f"the first {noun}, {ports[0].name}, is the {place}")
    return range(len(ports))[:: 1 if is_list else -1]
