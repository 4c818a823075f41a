"""Amazon Braket's circuits. A gate means what `Circuit.to_unitary` gives for it."""

from fractions import Fraction
from importlib import import_module
from typing import Any

from qmddcheck.circuit.model import Circuit
from qmddcheck.formats.objects.builder import Builder, natural_order, reading, unsupported
from qmddcheck.formats.qasm.dialects import exported
from qmddcheck.formats.qasm.powers import power
from qmddcheck.formats.qasm.standard import STANDARD, standard
from qmddcheck.formats.qasm.templates import Template

_braket: Any = import_module("braket.circuits")
_NAME = "<Braket circuit>"


def from_braket(circuit: Any) -> Circuit:
    with reading(_NAME):
        line_of = {qubit: line for line, qubit in enumerate(sorted(circuit.qubits))}
        builder = Builder(_NAME, "braket", [f"q[{int(qubit)}]" for qubit in line_of])
        builder.angles.parameters = dict.fromkeys(sorted(map(str, circuit.parameters), key=natural_order))
        for instruction in builder.listed(circuit.instructions):
            operator, lines = instruction.operator, [line_of[qubit] for qubit in instruction.target]
            if isinstance(operator, _braket.Gate):
                values, controls = instruction.control_state.as_tuple, [line_of[each] for each in instruction.control]
                builder.apply(_template(builder, instruction).controlled(values, len(lines)), controls + lines)
            elif operator.name == "Measure":
                builder.measure(lines[0], builder.add_bit(f"b[{len(builder.bits)}]"))
            elif not isinstance(operator, _braket.CompilerDirective):
                raise unsupported(operator.name, "it is no gate, and noise is not modelled")
        for result in circuit.result_types:
            if result.name == "Probability":
                for qubit in result.target or line_of:
                    builder.measure(line_of[qubit], builder.add_bit(f"b[{len(builder.bits)}]"))
            elif result.name not in ("StateVector", "DensityMatrix") or getattr(result, "target", None):
                raise unsupported(result.name, "only whole states and probabilities are compared, so leave it out")
        return builder.circuit(sparse=True)


def _template(builder: Builder, instruction: Any) -> Template:
    """The gate to its power, without its controls."""
    gate, exponent = instruction.operator, instruction.power
    is_listed = type(gate).__module__ == "braket.circuits.gates" and gate.name not in ("Unitary", "PulseGate")
    if is_listed and exponent == int(exponent):
        angles = [builder.angles.radians(getattr(each, "expression", each)) for each in getattr(gate, "parameters", ())]
        name = gate.name.lower()
        return power((standard if name in STANDARD else exported)(name, *angles), Fraction(int(exponent)))
    if any(hasattr(each, "expression") for each in getattr(gate, "parameters", ())):
        raise unsupported(gate.name, "Braket has a matrix for it only with numbers, so bind its parameters")
    try:
        gate.to_matrix()
    except NotImplementedError:
        raise unsupported(gate.name, "it has no matrix") from None
    lines = range(gate.qubit_count)
    alone = _braket.Circuit(_braket.Instruction(gate, lines, power=exponent))
    # Braket has no matrix for a circuit without qubits.
    return builder.matrix(
        gate.name, [2] * len(lines), alone.to_unitary if lines else lambda: gate.to_matrix() ** exponent
    )
