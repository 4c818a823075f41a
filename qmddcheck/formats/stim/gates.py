"""Stim's instructions, and the gates that stand for them.

Stim cares for no global phase. The phases here are those of the matrices in its gate reference.
"""

import enum
from collections.abc import Sequence
from typing import NamedTuple

from qmddcheck.circuit.gates import Gate, Line, inverted
from qmddcheck.circuit.operations import SWAP, H, X, Z, operation


class Action(enum.Enum):
    ONE_QUBIT = enum.auto()
    TWO_QUBIT = enum.auto()
    # The eigenspace of a Pauli product for -1 gains a factor of i, or of -i.
    PHASE = enum.auto()
    MEASURE = enum.auto()
    MEASURE_AND_RESET = enum.auto()
    RESET = enum.auto()
    PAD = enum.auto()
    NOISE = enum.auto()
    HERALDED_NOISE = enum.auto()
    DETECTOR = enum.auto()
    OBSERVABLE = enum.auto()
    ANNOTATION = enum.auto()


class Targets(enum.Enum):
    """What an instruction is applied to. The values complete the sentence "It takes ..."."""

    NONE = "no targets"
    QUBITS = "qubits, such as 5"
    PAIRS = "pairs of qubits, such as 4 5"
    PRODUCTS = "Pauli products, such as X1*Z2"
    VALUES = "the values 0 and 1"
    RECORDS = "measurements, such as rec[-1]"
    RECORDS_OR_PAULIS = "measurements or Pauli operators, such as rec[-1] or X1"


class Definition(NamedTuple):
    action: Action
    targets: Targets
    # The numbers of arguments in parentheses that it may have.
    arguments: range = range(1)
    # The Pauli operator on each qubit of a group: the basis of a measurement, or of a control and its target.
    axes: str = ""
    # The names of the operations that make up a gate on one qubit, in time order.
    operations: Sequence[str] = ()
    # In eighths of a turn: the global phase of a gate on one qubit, or the angle of a PHASE.
    eighths: int = 0


class Product(NamedTuple):
    """A Hermitian product of Pauli operators on different qubits. It may have no factor at all."""

    factors: Sequence[tuple[str, Line]]
    negated: bool = False


# The name, the global phase in eighths of a turn, and the shortest sequence of operations.
_ONE_QUBIT = (
    ("I", 0, ""),
    ("X", 0, "x"),
    ("Y", 0, "y"),
    ("Z", 0, "z"),
    ("H", 0, "h"),
    ("H_XY", -1, "s y"),
    ("H_YZ", -1, "v z"),
    ("H_NXY", -1, "s x"),
    ("H_NXZ", -2, "h y"),
    ("H_NYZ", -1, "v y"),
    ("S", 0, "s"),
    ("S_DAG", 0, "sdg"),
    ("SQRT_X", 0, "v"),
    ("SQRT_X_DAG", 0, "vdg"),
    ("SQRT_Y", 1, "h x"),
    ("SQRT_Y_DAG", -1, "h z"),
    ("C_XYZ", -1, "h vdg"),
    ("C_NXYZ", 0, "v sdg"),
    ("C_XNYZ", 1, "h v"),
    ("C_XYNZ", 0, "vdg s"),
    ("C_ZYX", 1, "h s"),
    ("C_NZYX", 0, "sdg v"),
    ("C_ZNYX", -1, "h sdg"),
    ("C_ZYNX", 0, "s vdg"),
)
_ANY_NUMBER, _OPTIONAL, _ONE = range(256), range(2), range(1, 2)
_NOISE = (
    ("X_ERROR Y_ERROR Z_ERROR DEPOLARIZE1", Targets.QUBITS, _ONE),
    ("DEPOLARIZE2", Targets.PAIRS, _ONE),
    ("PAULI_CHANNEL_1", Targets.QUBITS, range(3, 4)),
    ("PAULI_CHANNEL_2", Targets.PAIRS, range(15, 16)),
    ("I_ERROR", Targets.QUBITS, _ANY_NUMBER),
    ("II_ERROR", Targets.PAIRS, _ANY_NUMBER),
    ("E ELSE_CORRELATED_ERROR", Targets.PRODUCTS, _ONE),
)

DEFINITIONS: dict[str, Definition] = {
    **{
        name: Definition(Action.ONE_QUBIT, Targets.QUBITS, operations=names.split(), eighths=eighths)
        for name, eighths, names in _ONE_QUBIT
    },
    **{f"{a}C{b}": Definition(Action.TWO_QUBIT, Targets.PAIRS, axes=a + b) for a in "XYZ" for b in "XYZ"},
    **dict.fromkeys(
        ("II", "SWAP", "ISWAP", "ISWAP_DAG", "CXSWAP", "SWAPCX", "CZSWAP"), Definition(Action.TWO_QUBIT, Targets.PAIRS)
    ),
    **{f"SQRT_{a}{a}": Definition(Action.PHASE, Targets.PAIRS, axes=a + a, eighths=2) for a in "XYZ"},
    **{f"SQRT_{a}{a}_DAG": Definition(Action.PHASE, Targets.PAIRS, axes=a + a, eighths=-2) for a in "XYZ"},
    "SPP": Definition(Action.PHASE, Targets.PRODUCTS, eighths=2),
    "SPP_DAG": Definition(Action.PHASE, Targets.PRODUCTS, eighths=-2),
    **{f"M{a}": Definition(Action.MEASURE, Targets.QUBITS, _OPTIONAL, a) for a in "XYZ"},
    **{f"M{a}{a}": Definition(Action.MEASURE, Targets.PAIRS, _OPTIONAL, a + a) for a in "XYZ"},
    "MPP": Definition(Action.MEASURE, Targets.PRODUCTS, _OPTIONAL),
    **{f"MR{a}": Definition(Action.MEASURE_AND_RESET, Targets.QUBITS, _OPTIONAL, a) for a in "XYZ"},
    **{f"R{a}": Definition(Action.RESET, Targets.QUBITS, axes=a) for a in "XYZ"},
    "MPAD": Definition(Action.PAD, Targets.VALUES, _OPTIONAL),
    **{name: Definition(Action.NOISE, targets, count) for names, targets, count in _NOISE for name in names.split()},
    "HERALDED_ERASE": Definition(Action.HERALDED_NOISE, Targets.QUBITS, _ONE),
    "HERALDED_PAULI_CHANNEL_1": Definition(Action.HERALDED_NOISE, Targets.QUBITS, range(4, 5)),
    "DETECTOR": Definition(Action.DETECTOR, Targets.RECORDS, _ANY_NUMBER),
    "OBSERVABLE_INCLUDE": Definition(Action.OBSERVABLE, Targets.RECORDS_OR_PAULIS, _ONE),
    "QUBIT_COORDS": Definition(Action.ANNOTATION, Targets.QUBITS, _ANY_NUMBER),
    "SHIFT_COORDS": Definition(Action.ANNOTATION, Targets.NONE, _ANY_NUMBER),
    "TICK": Definition(Action.ANNOTATION, Targets.NONE),
}

ALIASES = {
    "CX": "ZCX",
    "CNOT": "ZCX",
    "CY": "ZCY",
    "CZ": "ZCZ",
    "SWAPCZ": "CZSWAP",
    "H_XZ": "H",
    "SQRT_Z": "S",
    "SQRT_Z_DAG": "S_DAG",
    "M": "MZ",
    "MR": "MRZ",
    "R": "RZ",
    "CORRELATED_ERROR": "E",
}

_TO_Z = {"X": (H,), "Y": (operation("v"),), "Z": ()}


def to_z(axis: str, qubit: Line) -> list[Gate]:
    """The gates after which Z on the qubit has the value that this Pauli operator had before."""
    return [Gate(each, (qubit,)) for each in _TO_Z[axis]]


def controlled(axis: str, control: Line, target: Line) -> Gate:
    return Gate(operation(axis.lower()), (target,), ((control, 1),))


def two_qubit_gates(name: str, a: Line, b: Line) -> list[Gate]:
    """The gates for an instruction whose action is TWO_QUBIT, on one pair of qubits."""
    if axes := DEFINITIONS[name].axes:
        # Either qubit can be seen as the control, and one whose axis is Z needs no change of basis.
        if axes[1] == "Z" and axes[0] != "Z":
            return [controlled(axes[0], b, a)]
        change = to_z(axes[0], a)
        return [*change, controlled(axes[1], a, b), *inverted(change)]
    match name:
        case "II":
            return []
        case "SWAP":
            return [Gate(SWAP, (a, b))]
        case "CXSWAP":
            return [controlled("X", b, a), controlled("X", a, b)]
        case "SWAPCX":
            return [controlled("X", a, b), controlled("X", b, a)]
        case "CZSWAP":
            return [controlled("Z", a, b), Gate(SWAP, (a, b))]
    eighths = {"ISWAP": 2, "ISWAP_DAG": -2}[name]
    return [*phase_gates(Product((("Z", a), ("Z", b))), eighths), Gate(SWAP, (a, b))]


def phase_gates(product: Product, eighths: int) -> list[Gate]:
    """Gates that multiply the product's eigenspace for -1 by i or -i, as `eighths` is 2 or -2.

    If the product is negated, they lack a global phase of `eighths`.
    """
    if not product.factors:
        return []
    suffix = "" if (eighths > 0) != product.negated else "dg"
    *others, (last_axis, last) = product.factors
    if not others and last_axis == "X":
        return [Gate(operation(f"v{suffix}"), (last,))]
    gathering = [gate for axis, qubit in product.factors for gate in to_z(axis, qubit)]
    gathering += [controlled("X", qubit, last) for _, qubit in others]
    return [*gathering, Gate(operation(f"s{suffix}"), (last,)), *inverted(gathering)]


def measuring_gates(product: Product, record: Line) -> list[Gate]:
    """Gates that write the outcome of measuring the product to a line that holds 0."""
    if sum(axis != "Z" for axis, _ in product.factors) > 1:
        # Phase kickback takes two Hadamard gates in all, and not two for each factor.
        kicks = [controlled(axis, record, qubit) for axis, qubit in product.factors]
        return [Gate(H, (record,)), *kicks, *[Gate(Z, (record,))] * product.negated, Gate(H, (record,))]
    change = [gate for axis, qubit in product.factors for gate in to_z(axis, qubit)]
    copies = [controlled("X", qubit, record) for _, qubit in product.factors]
    return [*change, *copies, *inverted(change), *[Gate(X, (record,))] * product.negated]
