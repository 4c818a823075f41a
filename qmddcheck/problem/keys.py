"""Refuses to guess which bit of another circuit each of Cirq's measurement keys stands for.

Cirq does not declare its keys, so they have no order. A reader lists them sorted, Cirq's export lists them as they are
measured, and the number in a default key such as q(2) is that of a qubit, not of a bit.
"""

import re

from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.model import Circuit
from qmddcheck.problem.bits import paired_bits
from qmddcheck.problem.question import Question
from qmddcheck.problem.roles import Output, has_layout, is_physical, unpairable


def refuse_guessed_keys(keyed: Circuit, other: Circuit, question: Question) -> None:
    """Raises InputError if only their order pairs the keys of the first circuit, and nothing else bears that order out.

    It is borne out if paired bits are measured from the same qubit, or if every way to order the keys is the same.
    """
    if keyed.format != "cirq" or question.outputs or question.match != "auto":
        return
    ours, theirs = ([Output(line, name, True, True) for line, name in each.interface.bits] for each in (keyed, other))
    pairs, rule = paired_bits(ours, theirs, question.match) or ([], "name")
    pairs = [(our, their) for our, their in pairs if our.name != their.name]
    if len({_key(our) for our, _ in pairs}) < 2:
        return
    # Cirq exports the key k as m_k, or as m0, m1 and so on if it is no identifier.
    is_renumbered = any(re.fullmatch(r"m[0-9]+(_[0-9]+)?", _key(their)) for _, their in pairs)
    is_exported = is_renumbered or any(their.name.startswith("m_") for _, their in pairs)
    has_own_numbers = all(re.fullmatch(r"\w+", _key(our)) for our, _ in pairs)
    if rule != "order" and has_own_numbers:
        return
    our_qubits, their_qubits = _measured_qubits(keyed), _measured_qubits(other)
    qubits = [our_qubits.get(our.line) for our, _ in pairs]
    is_placed = has_layout(other) or not (question.compiled or is_physical(keyed) != is_physical(other))
    if is_placed and None not in qubits and qubits == [their_qubits.get(their.line) for _, their in pairs]:
        return
    lines = [bit.line for bit in ours]
    if not is_exported and lines == list(keyed.interface.measured_at) == sorted(keyed.interface.measured_at):
        return
    cause = "Cirq's keys have no order, so nothing tells which bit each stands for"
    if is_renumbered:
        cause = "Cirq's export has numbered the keys as they are measured, so nothing tells which is which"
    raise unpairable(f"{cause}; name the keys as the bits are named, or give --outputs for each", keyed, other)


def _key(bit: Output) -> str:
    return bit.name.partition("[")[0]


def _measured_qubits(circuit: Circuit) -> dict[Line | None, Line]:
    """For each line that can hold a bit, the logical line whose measurement it holds."""
    ends = circuit.interface.ends or circuit.interface.starts or range(circuit.qubit_count)
    qubits: dict[Line | None, Line] = {end: line for line, end in enumerate(ends)}
    for gate in circuit.gates if circuit.interface.records else ():
        # The first gate on a record copies the measured value to it.
        if gate.controls and gate.targets[0] >= circuit.qubit_count and gate.controls[0][0] in qubits:
            qubits.setdefault(gate.targets[0], qubits[gate.controls[0][0]])
    return qubits
