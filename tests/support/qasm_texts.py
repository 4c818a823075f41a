"""Short ways to read a few statements."""

import numpy as np
import pytest
from dense import unitary

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats import parse


def read(body, width=3, version=3):
    """The body starts on line 2, after a register q and a register c of this width."""
    return parse(f"OPENQASM {version}.0; qreg q[{width}]; creg c[{width}];\n{body}", "qasm")


def matrix(body, width=3, version=3):
    return unitary(read(body, width, version))


def refusal(body, width=3, version=3):
    with pytest.raises(InputError) as caught:
        read(body, width, version)
    return caught.value


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, atol=1e-9)


def final_bits(circuit, start):
    """The bits by name, for a circuit of NOT gates and resets that starts in a basis state."""
    values = [0 if line in circuit.interface.zeroed else value for line, value in enumerate(start)]
    values += [0] * (len(circuit.lines) - len(values))
    for action, (target,), controls in circuit.gates:
        if all(values[line] == value for line, value in controls):
            values[target] = {"x": 1 - values[target], "reset": 0}[action.name]
    return {name: 0 if line is None else values[line] for line, name in circuit.interface.bits}


def final_registers(circuit, start):
    """The registers by name, as integers, from the basis state with this number."""
    registers = {}
    for name, value in final_bits(circuit, [start >> place & 1 for place in range(start.bit_length())]).items():
        register, _, index = name.partition("[")
        registers[register] = registers.get(register, 0) | value << int(index[:-1] or 0)
    return registers
