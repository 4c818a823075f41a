"""What a gate of Quil stands for: the standard ones, those that a file defines, and the modifiers of both."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import reduce
from itertools import combinations
from typing import Any

from qmddcheck.circuit.angles import HALF_PI, ZERO, Angle
from qmddcheck.circuit.errors import InputError, counted
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import operation
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.objects.builder import Builder, unsupported
from qmddcheck.formats.objects.synthesis import basis_permutation, pauli_rotation
from qmddcheck.formats.qasm.arithmetic import Exact, Value, combine, to_angle, to_float
from qmddcheck.formats.qasm.dialects import dialect_gate
from qmddcheck.formats.qasm.refusals import check_gate_count, check_nesting
from qmddcheck.formats.qasm.standard import STANDARD, Standard, standard
from qmddcheck.formats.qasm.templates import Template, joined, placed
from qmddcheck.formats.quil.syntax import Expressions, content, kind_of, word


def _fsim(theta: Angle, phi: Angle) -> Template:
    return joined([standard("xx_plus_yy", -theta, ZERO), standard("cp", phi)])


def _phased_fsim(theta: Angle, zeta: Angle, chi: Angle, gamma: Angle, phi: Angle) -> Template:
    def turns(first: Angle, second: Angle) -> Template:
        return Template([Gate(operation("p", first), (0,)), Gate(operation("p", second), (1,))])

    before, after = (zeta + chi) / 2, (zeta - chi) / 2
    return joined([turns(before, -before), _fsim(theta, phi), turns(after - gamma, -after - gamma)])


_SAME_NAMES = ("X", "Y", "Z", "H", "S", "T", "RX", "RY", "RZ", "U", "CZ", "SWAP", "CSWAP", "ISWAP", "RXX", "RYY", "RZZ")
GATES = {
    **{name: STANDARD[name.lower()] for name in (*_SAME_NAMES, "PHASE", "CPHASE")},
    "I": STANDARD["id"],
    "CNOT": STANDARD["cx"],
    "CCNOT": STANDARD["ccx"],
    **{f"CPHASE{state}": dialect_gate(f"cphaseshift{state}", 1) for state in ("00", "01", "10")},
    "PSWAP": dialect_gate("pswap", 1),
    **dict.fromkeys(("XY", "PISWAP"), dialect_gate("xy", 1)),
    "SQISW": Standard(0, 2, lambda: _fsim(HALF_PI, ZERO)),
    "FSIM": Standard(2, 2, _fsim),
    "PHASEDFSIM": Standard(5, 2, _phased_fsim),
}
_REFUSED = {
    "CAN": "the specification gives it several different matrices; define it with DEFGATE",
    "BARENCO": "pyQuil's matrix for it is not unitary; define it with DEFGATE",
}
_PAULIS = {"I": ((1, 0), (0, 1)), "X": ((0, 1), (1, 0)), "Y": ((0, -1j), (1j, 0)), "Z": ((1, 0), (0, -1))}


class Gates:
    """A definition in the file takes the place of a standard gate of its name."""

    def __init__(self, builder: Builder, expressions: Expressions) -> None:
        self._builder, self._expressions = builder, expressions
        self.definitions: dict[str, Any] = {}
        self._sizes: dict[str, int] = {}
        self._known: dict[tuple[object, ...], Template] = {}

    def define(self, definition: Any) -> None:
        if definition.name in self.definitions:
            raise InputError(f"{quoted(definition.name)} is defined twice")
        self.definitions[definition.name] = definition

    def size(self, name: str, depth: int = 0) -> int:
        """Returns how many instructions a call expands to, and raises InputError if those are too many."""
        if name not in self._sizes:
            check_nesting(depth)
            body = _body(self.definitions[name]) if name in self.definitions else None
            inner = [self.size(each.name, depth + 1) if kind_of(each) == "Gate" else 1 for each in body or ()]
            self._sizes[name] = 1 + sum(inner)
            check_gate_count(self._sizes[name])
        return self._sizes[name]

    def scope(self, definition: Any, values: Sequence[Value]) -> Expressions:
        """Returns the evaluator for the body of a definition that is called with these values."""
        if len(values) != len(definition.parameters):
            raise _wrong_count(definition.name, len(definition.parameters), "parameter", len(values))
        return self._expressions._replace(variables=dict(zip(definition.parameters, values, strict=True)))

    def template(self, gate: Any, expressions: Expressions) -> Template:
        self.size(gate.name)
        values = tuple(map(expressions.real, gate.parameters))
        return self._modified([word(each) for each in gate.modifiers], gate.name, values, len(gate.qubits))

    def _modified(self, modifiers: Sequence[str], name: str, values: tuple[Value, ...], width: int) -> Template:
        check_nesting(len(modifiers))
        if not modifiers:
            if (key := (name, values, width)) not in self._known:
                self._known[key] = self._plain(name, values, width)
            return self._known[key]
        first, *rest = modifiers
        if first == "dagger":
            return self._modified(rest, name, values, width).inverse()
        if first == "controlled":
            return self._modified(rest, name, values, width - 1).controlled([1], width - 1)
        half = len(values) // 2
        if not values or len(values) % 2:
            raise InputError("FORKED needs parameters for the control at 0, and as many for the control at 1")
        return joined(
            self._modified(rest, name, part, width - 1).controlled([control], width - 1)
            for control, part in enumerate((values[:half], values[half:]))
        )

    def _plain(self, name: str, values: Sequence[Value], width: int) -> Template:
        if name in self.definitions:
            return self._defined(self.definitions[name], self.scope(self.definitions[name], values), width)
        if name not in GATES:
            raise unsupported(name, _REFUSED[name]) if name in _REFUSED else InputError(f"unknown gate {quoted(name)}")
        if len(values) != GATES[name].parameters:
            raise _wrong_count(name, GATES[name].parameters, "parameter", len(values))
        _check_width(name, GATES[name].width, width)
        return GATES[name].build(*map(to_angle, values))

    def _defined(self, definition: Any, scope: Expressions, width: int) -> Template:
        name, body = definition.name, _body(definition)
        given = definition if kind_of(definition) == "CircuitDefinition" else content(definition.specification)
        if body is not None:
            places = operands_of(name, given.qubit_variables if given is definition else given.qubits, range(width))
            if any(kind_of(each) != "Gate" for each in body):
                raise InputError(f"{quoted(name)} holds more than gates, so it takes no modifier")
            return joined(
                placed(self.template(each, scope), _placed(name, map(content, each.qubits), places)) for each in body
            )
        if kind_of(given) == "PauliSum":
            return self._pauli_sum(name, given, scope, width)
        if width < 1 or len(given) != 1 << width:
            raise InputError(f"{quoted(name)} has {len(given)} rows, and cannot act on {counted(width, 'qubit')}")
        if isinstance(given[0], int):
            if sorted(given) != list(range(len(given))):
                raise InputError(f"{quoted(name)} must list each number from 0 to {len(given) - 1} once")
            # The k-th number is the state that goes to state k.
            return basis_permutation(given, [2] * width).inverse()
        if any(len(row) != len(given) for row in given):
            raise InputError(f"the matrix of {quoted(name)} is not square")
        return self._builder.matrix(name, [2] * width, lambda: [[*map(scope.entry, row)] for row in given])

    def _pauli_sum(self, name: str, given: Any, scope: Expressions, width: int) -> Template:
        places, terms = operands_of(name, given.arguments, range(width)), []
        for term in given.terms:
            lines = _placed(name, [operand for _, operand in term.arguments], places)
            axes = {line: word(axis).upper() for line, (axis, _) in zip(lines, term.arguments, strict=True)}
            terms.append(({line: axis for line, axis in axes.items() if axis != "I"}, scope.real(term.expression)))
        pairs = combinations([axes for axes, _ in terms], 2)
        if not any(sum(b.get(line, axis) != axis for line, axis in a.items()) % 2 for a, b in pairs):
            two = Exact(Fraction(2))
            return joined(pauli_rotation(axes.items(), to_angle(combine("*", two, each))) for axes, each in terms)

        def exponential() -> Any:
            import numpy

            hamiltonian: Any = 0
            for axes, weight in terms:
                factors: list[Any] = [numpy.array(_PAULIS[axes.get(line, "I")]) for line in range(width)]
                hamiltonian = hamiltonian + to_float(weight) * reduce(numpy.kron, factors)
            energies, states = numpy.linalg.eigh(hamiltonian)
            return (states * numpy.exp(-1j * energies)) @ states.conj().T

        return self._builder.matrix(name, [2] * width, exponential)


def _body(definition: Any) -> list[Any] | None:
    """Returns the instructions of a circuit or a sequence, and None for any other definition."""
    if kind_of(definition) == "CircuitDefinition":
        return [content(each) for each in definition.instructions]
    gates: list[Any] | None = getattr(content(definition.specification), "gates", None)
    return gates


def operands_of(name: str, formals: Sequence[str], given: Sequence[Any]) -> dict[str, Any]:
    """Returns what each operand of a definition stands for in a call."""
    _check_width(name, len(formals), len(given))
    if len(set(formals)) < len(formals):
        raise InputError(f"two operands of {quoted(name)} have one name")
    return dict(zip(formals, given, strict=True))


def _placed(name: str, operands: Any, places: Mapping[str, int]) -> list[int]:
    lines = [places.get(operand, -1) for operand in operands]
    if -1 in lines or len(set(lines)) < len(lines):
        raise InputError(f"each gate of {quoted(name)} must act on its operands here, and on none twice")
    return lines


def _check_width(name: str, wanted: int, width: int) -> None:
    if width != wanted:
        raise _wrong_count(name, wanted, "qubit", max(width, 0))


def _wrong_count(name: str, wanted: int, noun: str, found: int) -> InputError:
    return InputError(f"{quoted(name)} takes {counted(wanted, noun)}, not {found}")
