"""CirKit's single-target gate, which flips its last line where a function of the others is 1."""

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import X
from qmddcheck.formats.gate_lists import Meaning
from qmddcheck.formats.subcircuits import Body, formal

_MOST_CONTROLS = 16


def single_target(width: int, digits: str) -> Meaning:
    """Bit x of the table is the function of x, whose least significant bit is the first line."""
    if not 1 <= width <= _MOST_CONTROLS + 1:
        raise InputError(f"an stg gate takes from 1 to {_MOST_CONTROLS + 1} lines")
    rows, table = 1 << width - 1, int(digits, 16)
    if len(digits) != max(rows // 4, 1) or table >> rows:
        raise InputError(f"the table of stg{width} must have {rows} bits")
    # The Reed-Muller transform: each bit that is left is one Toffoli gate.
    for place in range(width - 1):
        step = 1 << place
        table ^= (table & int(("0" * step + "1" * step) * (rows // step // 2), 2)) << step
    body = Body()
    for term, digit in enumerate(reversed(f"{table:b}")):
        if digit == "1":
            controls = sorted((formal(place), 1) for place in range(width - 1) if term >> place & 1)
            body.items.append(Gate(X, (formal(width - 1),), tuple(controls)))
    return Meaning(body, width, width, width)
