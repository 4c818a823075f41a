"""The values of `--bind`, which are written as angles are in OpenQASM."""

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.formulas import Real
from qmddcheck.formats.qasm.arithmetic import as_real
from qmddcheck.formats.qasm.expressions import BUILT_IN, Calculator
from qmddcheck.formats.qasm.syntax import parse_expression


def read_binding(text: str) -> tuple[str, Real]:
    name, _, value = text.rpartition("=")
    if not name.strip():
        raise InputError(f"expected NAME=VALUE, as in theta=pi/2, not {text!r}")
    return name.strip(), read_value(name.strip(), value)


def read_value(name: str, text: str) -> Real:
    try:
        tree = parse_expression(text)
        if tree is None:
            raise InputError("expected a number, or an expression such as pi/2")
        # Version 2 divides integers truly.
        value = Calculator(2).real(tree, BUILT_IN)
    except (InputError, RecursionError) as error:
        raise InputError(f"cannot give {name} the value {text[:80]!r}: {error}") from None
    # As a float it stays known for a decimal.
    return value if isinstance(value, float) else as_real(value)
