"""Which line of a circuit carries which bit of a specification.

The first declared line is the least significant bit: bit 0 of a permutation's numbers, the rightmost column of a table.
"""

from collections.abc import Sequence
from operator import itemgetter
from typing import NamedTuple

from qmddcheck.checking.options import Options
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.model import Circuit, Port
from qmddcheck.circuit.specification import Permutation, Specification, TruthTable
from qmddcheck.diagrams.fields import root_order
from qmddcheck.problem.pairing.inputs import logical_ends, logical_starts, same_names, unpairable
from qmddcheck.problem.pairing.pair import FORMATS_WITH_INPUTS, default_comparison, placed
from qmddcheck.problem.problem import Problem


class Binding(NamedTuple):
    circuit: Circuit
    specification: Specification
    compare: str
    # The circuit is its first side; the second has no gates, and stands for the specification.
    problem: Problem
    # The line for each bit of a permutation, or for each column of a table from the left.
    inputs: Sequence[Line]
    outputs: Sequence[Line]
    # Where each of the other lines ends and starts, if they must end as they began.
    kept: Sequence[tuple[Line, Line]]
    notes: Sequence[str]

    def rewired(self, inputs: Sequence[Line], outputs: Sequence[Line]) -> "Binding":
        """A permutation acts in place, on the input lines."""
        pairs = [*zip(outputs, outputs if self.problem.measured else inputs, strict=True), *self.kept]
        return self._replace(problem=self.problem._replace(pairs=pairs), inputs=inputs, outputs=outputs)


def bind(circuit: Circuit, specification: Specification, options: Options) -> Binding:
    compare = _comparison(circuit, specification, options)
    measured = compare == "outputs"
    starts = logical_starts(circuit)
    end_of = dict(zip(starts, logical_ends(circuit), strict=True))
    entries = _entries(circuit, specification, compare)
    input_lines = {port.line for port in entries}
    others = [line for line in starts if line not in input_lines]
    exits = _exits(circuit, specification, compare, [end_of[port.line] for port in entries], {*map(end_of.get, others)})

    notes = []
    if circuit.interface.starts is not None or circuit.interface.ends is not None:
        notes.append(f"the layout of {circuit.name} is applied")
    inputs, outputs = (
        _in_order(ports, side, circuit, specification, options.match, notes)
        for side, ports in enumerate((entries, exits))
    )
    kept = []
    if not measured:
        taken = set(outputs)
        spare = iter(sorted(set(starts) - taken - {end_of[line] for line in others}))
        kept = [(next(spare) if end_of[line] in taken else end_of[line], line) for line in others]
    held = [] if compare == "unitary" else [line for line in range(len(circuit.lines)) if line not in input_lines]
    if assumed := [line for line in held if line not in circuit.interface.constants]:
        notes.append(f"{len(assumed)} of the lines, from {circuit.lines[assumed[0]]} on, are taken to start at 0")
    gates = placed(circuit.gates)
    binding_phase = circuit.phase if options.strict_phase and not measured else 0
    problem = Problem(
        radix=2,
        width=len(circuit.lines),
        first=gates,
        second=[],
        constants={line: circuit.interface.constants.get(line, 0) for line in held},
        pairs=[],
        measured=measured,
        phase=-circuit.phase,
        strict_phase=options.strict_phase,
        order=root_order(set(map(itemgetter(0), gates)), binding_phase, 2),
        tolerance=options.tolerance,
    )
    return Binding(circuit, specification, compare, problem, [], [], kept, notes).rewired(inputs, outputs)


def _comparison(circuit: Circuit, specification: Specification, options: Options) -> str:
    if circuit.radix != 2:
        raise InputError(f"{circuit.name} has radix {circuit.radix}, but {specification.name} is binary")
    if isinstance(specification, TruthTable):
        if options.compare not in (None, "outputs"):
            cause = f"a truth table says nothing of phases or garbage, so --compare {options.compare} does not apply"
            raise InputError(cause, specification.name)
        return "outputs"
    compare = options.compare or default_comparison(circuit)
    if circuit.interface.records and compare != "outputs":
        raise InputError("measurements in mid-circuit leave a record, so only --compare outputs applies", circuit.name)
    return compare


def _entries(circuit: Circuit, specification: Specification, compare: str) -> Sequence[Port]:
    interface, count = circuit.interface, specification.width
    if compare != "unitary" and interface.inputs is not None and circuit.format in FORMATS_WITH_INPUTS:
        ports = interface.inputs
    else:
        free = [line for line in logical_starts(circuit) if compare == "unitary" or line not in interface.constants]
        ports = tuple(Port(line, circuit.lines[line]) for line in free[:count])
    if len(ports) != count:
        raise unpairable(f"{specification.name} has {count} inputs and the circuit {len(ports)}", circuit)
    return ports


def _exits(
    circuit: Circuit, specification: Specification, compare: str, ends: Sequence[Line], other_ends: set[Line | None]
) -> Sequence[Port]:
    """`ends` are where the input lines end, and `other_ends` where the rest do."""
    count = len(specification.columns) if isinstance(specification, TruthTable) else specification.width
    ports = circuit.interface.outputs if compare != "unitary" or circuit.interface.measured else None
    if ports is None:
        if count != len(ends):
            cause = f"the circuit does not say which lines are the {count} outputs; declare or measure them"
            raise unpairable(cause, circuit)
        return [Port(line, circuit.lines[line]) for line in ends]
    if compare != "outputs" and len(ports) > count:
        ports = tuple(port for port in ports if port.line not in other_ends)
    if len(ports) != count:
        raise unpairable(f"{specification.name} has {count} outputs and the circuit {len(ports)}", circuit)
    if len({port.line for port in ports}) != count:
        raise unpairable("a line is measured into two of the outputs", circuit)
    return ports


def _in_order(
    ports: Sequence[Port], side: int, circuit: Circuit, specification: Specification, match: str, notes: list[str]
) -> list[Line]:
    """Side 0 is the inputs and side 1 the outputs."""
    noun = ("input", "output")[side]
    is_list = isinstance(specification, Permutation)
    names = None
    if isinstance(specification, TruthTable) and match != "position":
        names = (specification.input_names, specification.output_names)[side]
    if names is not None and same_names(ports, [Port(*column) for column in enumerate(names)]):
        notes.append(f"{noun}s are paired by name")
        line_of = {name: line for line, name in ports}
        return [line_of[name] for name in names]
    if match == "name":
        raise unpairable(f"{specification.name} does not have the names of the circuit's {noun}s", circuit)
    if len(ports) > 1:
        place = "least significant bit" if is_list else "rightmost column"
        notes.append(f"the first {noun}, {ports[0].name}, is the {place}")
    return [port.line for port in (ports if is_list else reversed(ports))]
