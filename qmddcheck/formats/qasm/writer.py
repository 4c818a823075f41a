"""Writes a binary circuit as OpenQASM 3."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import count

from qmddcheck.circuit.angles import ZERO, Angle, describe, principal
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.formulas import Formula, named, total
from qmddcheck.circuit.gates import Control, Gate, Line
from qmddcheck.circuit.model import Bit, Circuit
from qmddcheck.circuit.parameters import bound
from qmddcheck.circuit.printing import RESERVED, exported
from qmddcheck.formats.qasm.standard import STANDARD
from qmddcheck.formats.qasm.templates import phase_gates

_SPELLINGS = {
    **{name: name for name in ("x", "y", "z", "h", "s", "sdg", "t", "tdg", "p", "rx", "ry", "rz", "swap")},
    "reset": "reset",
    "v": "sx",
    "vdg": "inv @ sx",
}
_CONTROLLED_NAMES = ("cx", "ccx", "cy", "cz", "ch", "cp", "crx", "cry", "crz", "cswap")


def write_qasm(circuit: Circuit, with_interface: bool = True) -> str:
    """Without the interface, constants and outputs are only comments, and the file is just the circuit's matrix."""
    if circuit.radix != 2:
        raise InputError(f"OpenQASM has only qubits, but this circuit has radix {circuit.radix}", circuit.name)
    bits = _bits(circuit) if with_interface else []
    circuit = bound(circuit, _identifiers(circuit, bits))
    interface, width = circuit.interface, len(circuit.lines)
    # Records become qubits outside the layout, which start at 0 and are no logical lines.
    starts = interface.starts or (range(width - interface.records) if interface.records else None)
    rows = [
        f"// {side} {' '.join(map(str, layout))}" for side, layout in (("i", starts), ("o", interface.ends)) if layout
    ]
    rows += ["OPENQASM 3.0;", 'include "stdgates.inc";', *_legend(circuit)]
    rows += [*[f"input float[64] {name};" for name in circuit.parameters], f"qubit[{width}] q;", *_declarations(bits)]
    constants = sorted(circuit.start_values.items()) if with_interface else []
    rows += [f"reset q[{line}];" for line, _ in constants]
    rows += [f"x q[{line}];" for line, value in constants if value]
    spelled = {gate: _spell(gate) for gate in set(circuit.gates)}
    phases = [circuit.phase]
    for gate in circuit.gates:
        statements, turn = spelled[gate]
        rows += statements
        if turn:
            phases.append(turn)
    if phase := principal(total(phases)):
        rows.append(f"gphase({describe(phase)});")
    rows += [f"{name} = measure q[{line}];" for line, name in bits if line is not None]
    rows += [f"measure q[{line}];" for line in sorted(interface.collapsed - {line for line, _ in bits})]
    text = "\n".join(rows) + "\n"
    if "q" not in circuit.parameters:
        return text
    # Parameters pair by name, so it is the register that gives way.
    register = _unused("q", {*circuit.parameters, *[name.partition("[")[0] for _, name in bits]})
    return re.sub(r"\bq(?=\[)", register, text.replace(f"qubit[{width}] q;", f"qubit[{width}] {register};"))


def _identifiers(circuit: Circuit, bits: Sequence[Bit]) -> dict[str, Formula]:
    """For the parameters that need another name, the one that Qiskit would give them, which still pairs."""
    registers = {name.partition("[")[0] for _, name in bits}
    taken, renamed = {*circuit.parameters, *registers}, {}
    for name in circuit.parameters:
        is_fit = name.isidentifier() if circuit.format == "qasm" else exported(name) == name and name not in RESERVED
        if not is_fit or name in registers:
            new = _unused(exported(name), taken) if exported(name) in taken else exported(name)
            taken.add(new)
            renamed[name] = named(new)
    return renamed


def _unused(name: str, taken: set[str]) -> str:
    return next(new for number in count() if (new := f"{name}_{number}") not in taken)


def _legend(circuit: Circuit) -> list[str]:
    """Names are escaped, so that none can end its comment."""
    rows = [f"// q[{line}] is {name!a}" for line, name in enumerate(circuit.lines) if name != f"q[{line}]"]
    rows += [f"// q[{line}] starts at {value}" for line, value in sorted(circuit.start_values.items())]
    for title, ports in (("inputs", circuit.interface.inputs), ("outputs", circuit.interface.outputs)):
        if ports:
            rows.append(f"// {title}: " + ", ".join(f"{port.name!a} on q[{port.line}]" for port in ports))
    return rows


def _bits(circuit: Circuit) -> list[Bit]:
    """Measuring would cost a quantum circuit its phases. A classical one has none, and so keeps its garbage apart."""
    if circuit.interface.written:
        return [Bit(line, _allowed(name)) for line, name in circuit.interface.bits]
    lines = [port.line for port in circuit.interface.outputs or ()]
    if not circuit.interface.ordered:
        lines.sort()
    is_classical = all(len(gate.targets) > 1 or gate.operation.is_permutation for gate in set(circuit.gates))
    measured = lines if is_classical and lines != list(range(len(circuit.lines))) else []
    return [Bit(line, f"c[{index}]") for index, line in enumerate(measured)]


def _allowed(bit: str) -> str:
    """Bits pair by name, so they keep theirs unless version 3 has another use for it."""
    register, bracket, index = bit.partition("[")
    return f"{register}_{bracket}{index}" if register == "q" or register in RESERVED or register in STANDARD else bit


def _declarations(bits: Sequence[Bit]) -> list[str]:
    sizes = Counter(name.partition("[")[:2] for _, name in bits)
    return [f"bit[{size}] {name};" if bracket else f"bit {name};" for (name, bracket), size in sizes.items()]


def _spell(gate: Gate) -> tuple[list[str], Angle]:
    """Statements, and the global phase that they leave out."""
    action, targets, controls = gate
    if action.name in _SPELLINGS:
        return [_statement(_SPELLINGS[action.name], action.parameters, targets, controls)], ZERO
    if action.name == "fourier":
        return [_statement("h", (), targets, controls)], ZERO
    if len(targets) > 1:
        return [statement for part in gate.lowered() for statement in _spell(part)[0]], ZERO
    if action.name == "u" and not controls:
        return [_statement("U", action.parameters[:3], targets, ())], action.parameters[3]
    if action.name == "u" and len(controls) == 1 and controls[0][1]:
        return [_statement("cu", action.parameters, gate.lines, ())], ZERO
    # Not `ctrl @ U`: tools disagree on the phase of U, which a control would make observable.
    phase, turns = action.turns
    statements = []
    for axis, angle in turns:
        if angle:
            statements.append(_statement("p" if axis == "Z" else f"r{axis.lower()}", (angle,), targets, controls))
            phase += ZERO if axis == "Z" else angle / 2
    return (statements + _controlled_phase(phase, controls), ZERO) if controls else (statements, phase)


def _controlled_phase(phase: Angle, controls: Sequence[Control]) -> list[str]:
    for action, targets, others in phase_gates(phase, controls):
        flips = [] if action.name == "p" else [_statement("x", (), targets, ())]
        return [*flips, _statement("p", (phase,), targets, others), *flips]
    return []


def _statement(name: str, angles: Iterable[Angle], targets: Sequence[Line], controls: Sequence[Control]) -> str:
    ones, zeros = ([line for line, value in controls if value == wanted] for wanted in (1, 0))
    if not zeros and "c" * len(ones) + name in _CONTROLLED_NAMES:
        name = "c" * len(ones) + name
    else:
        for word, lines in (("negctrl", zeros), ("ctrl", ones)):
            if lines:
                name = f"{word}{f'({len(lines)})' * (len(lines) > 1)} @ {name}"
    arguments = ", ".join(map(describe, angles))
    operands = ", ".join(f"q[{line}]" for line in (*ones, *zeros, *targets))
    return f"{name}({arguments}) {operands};" if arguments else f"{name} {operands};"
