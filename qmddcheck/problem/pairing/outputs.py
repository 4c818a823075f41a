"""Which line of one circuit must end like which line of the other."""

from collections.abc import Sequence

from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.model import Circuit, Port
from qmddcheck.problem.pairing.inputs import Matching, completed, logical_ends, logical_starts, same_names, unpairable

Pairs = list[tuple[Line, Line]]


def observed_pairs(matching: Matching, match: str) -> Pairs:
    """The outputs to measure, for --compare outputs."""
    ports = _ports(matching, 0), _ports(matching, 1)
    if [] in ports:
        raise unpairable("every line is garbage, so there is no output to compare", *matching.circuits)
    if ports[0] is not None and ports[1] is not None:
        if len(ports[0]) != len(ports[1]):
            cause = f"one circuit has {len(ports[0])} outputs and the other {len(ports[1])}"
            raise unpairable(cause, *matching.circuits)
        if match == "name" and not same_names(ports[0], ports[1]):
            raise unpairable("the outputs cannot be paired by name", *matching.circuits)
        by_name = _by_name(matching, ports[0], ports[1], match)
        if all(circuit.interface.measured for circuit in matching.circuits):
            return _measured_pairs(matching, ports[0], ports[1])
        pairs = _joined(ports[0], ports[1], by_name)
        if any(ours != theirs for ours, theirs in pairs):
            matching.notes.append("outputs are paired " + ("by name" if by_name else "in their declared order"))
        return pairs
    following = _following_lines(matching, [_logical_exits(matching, side) for side in range(2)])
    shared = set(matching.places[0]) & set(matching.places[1])
    for side, declared in enumerate(ports):
        if declared is not None:
            origin = {pair[side]: line for line, pair in enumerate(following)}
            lines = [origin[port.line] for port in declared]
            if not _measures_logical_lines(matching, side) and not shared.issuperset(lines):
                raise unpairable("an output of one circuit is on a line that the other lacks", *matching.circuits)
            matching.notes.append(f"the outputs are those of {matching.circuits[side].name}")
            return [following[line] for line in lines]
    return [pair for line, pair in enumerate(following) if line in shared]


def state_pairs(matching: Matching, compare: str, match: str) -> Pairs:
    """A partner for every line, for --compare unitary and ancilla."""
    circuits = matching.circuits
    exits = [_logical_exits(matching, side) for side in range(2)]
    ours, theirs = _ports(matching, 0), _ports(matching, 1)
    fixed: Pairs = []
    if ours is not None and theirs is not None:
        if all(circuit.interface.measured for circuit in circuits):
            fixed = _measured_pairs(matching, ours, theirs)
        elif compare == "ancilla":
            own_terms = any(_relabelled_exits(circuit) for circuit in circuits)
            if not own_terms and len(ours) == matching.width and _by_name(matching, ours, theirs, match):
                fixed = _joined(ours, theirs, by_name=True)
            else:
                exits = [_declared_exits(circuit) or usual for circuit, usual in zip(circuits, exits, strict=True)]
    pairs = _following_lines(matching, exits)
    if fixed:
        taken = [{pair[side] for pair in fixed} for side in range(2)]
        fixed += [pair for pair in pairs if pair[0] not in taken[0] and pair[1] not in taken[1]]
        taken = [{pair[side] for pair in fixed} for side in range(2)]
        left = [[pair[side] for pair in pairs if pair[side] not in taken[side]] for side in range(2)]
        pairs = sorted([*fixed, *zip(left[0], left[1], strict=True)])
    if sorted(pairs) != sorted(_following_lines(matching, [logical_ends(circuit) for circuit in circuits])):
        measured = any(circuit.interface.measured for circuit in circuits)
        matching.notes.append("outputs are paired " + ("by classical bit" if measured else "as declared"))
    return pairs


def _ports(matching: Matching, side: int) -> list[Port] | None:
    ports = matching.circuits[side].interface.outputs
    return None if ports is None else [Port(matching.places[side][line], name) for line, name in ports]


def _by_name(matching: Matching, ours: Sequence[Port], theirs: Sequence[Port], match: str) -> bool:
    interfaces = [circuit.interface for circuit in matching.circuits]
    named = match == "name" or matching.inputs_by_name or all(interface.labelled for interface in interfaces)
    return named and match != "position" and same_names(ours, theirs)


def _joined(ours: Sequence[Port], theirs: Sequence[Port], by_name: bool) -> Pairs:
    if not by_name:
        return [(our.line, their.line) for our, their in zip(ours, theirs, strict=True)]
    named = {name: line for line, name in theirs}
    return [(line, named[name]) for line, name in ours if name in named]


def _measured_pairs(matching: Matching, ours: Sequence[Port], theirs: Sequence[Port]) -> Pairs:
    """By the names of the bits, or in their order if the files call their registers differently."""
    pairs = _joined(ours, theirs, by_name=True)
    if len(pairs) == min(len(ours), len(theirs)):
        if len(ours) != len(theirs):
            matching.notes.append(f"only one circuit measures {abs(len(ours) - len(theirs))} of the bits")
        return pairs
    registers = [{name.partition("[")[0] for _, name in ports} for ports in (ours, theirs)]
    if len(ours) != len(theirs) or registers[0] & registers[1]:
        raise unpairable("the circuits measure into different classical bits", *matching.circuits)
    matching.notes.append("classical bits are paired in order")
    return _joined(ours, theirs, by_name=False)


def _measures_logical_lines(matching: Matching, side: int) -> bool:
    """Whether one circuit alone measures, and all lines of the other: then bit k tells where line k ends.

    If the files number their lines differently, there is no telling whose line k is meant.
    """
    ours, theirs = matching.circuits[side].interface, matching.circuits[1 - side]
    alone = ours.measured and not theirs.interface.measured and ours.ends is None and not ours.records
    return alone and not matching.lines_reordered and len(ours.outputs or ()) == len(theirs.lines)


def _logical_exits(matching: Matching, side: int) -> list[Line]:
    circuit = matching.circuits[side]
    if _measures_logical_lines(matching, side):
        return completed([port.line for port in circuit.interface.outputs or ()], logical_starts(circuit))
    return logical_ends(circuit)


def _relabelled_exits(circuit: Circuit) -> list[Line] | None:
    """Where each line ends, if the outputs are labelled with the names of all inputs or of all lines."""
    outputs = circuit.interface.outputs or ()
    if circuit.interface.labelled and not circuit.interface.measured and len(outputs) == len(circuit.lines):
        for entries in (circuit.interface.inputs or (), [Port(*line) for line in enumerate(circuit.lines)]):
            if same_names(entries, outputs):
                return [end for _, end in sorted(_joined(entries, outputs, by_name=True))]
    return None


def _declared_exits(circuit: Circuit) -> list[Line] | None:
    """Where each line ends, if all are outputs: by label, or else the k-th input, or line, as the k-th output."""
    inputs, outputs = circuit.interface.inputs or (), circuit.interface.outputs or ()
    if circuit.interface.measured or len(outputs) != len(circuit.lines):
        return None
    entries = [port.line for port in inputs] if len(inputs) == len(outputs) else range(len(outputs))
    in_order = [end for _, end in sorted(zip(entries, [port.line for port in outputs], strict=True))]
    return _relabelled_exits(circuit) or in_order


def _following_lines(matching: Matching, exits: Sequence[Sequence[Line]]) -> Pairs:
    """For each line of the problem, where what entered on it leaves the first circuit and the second."""
    leaves = []
    for circuit, places, ends in zip(matching.circuits, matching.places, exits, strict=True):
        leaves.append({places[start]: places[end] for start, end in zip(logical_starts(circuit), ends, strict=True)})
    return [(leaves[0].get(line, line), leaves[1].get(line, line)) for line in range(matching.width)]
