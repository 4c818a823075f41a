""".qc, as Feynman, PyZX and T-par write it."""

from collections import ChainMap
from collections.abc import Callable, Iterable, Iterator

from qmddcheck.circuit.angles import HALF_PI, Angle
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.operations import Operation, X, Z, operation
from qmddcheck.formats.assembly import FREDKIN, assembled, names_in, one_target, read_to_begin
from qmddcheck.formats.gate_lists import WORD_RULES, Dialect, GateList, Meaning, look_up
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.header import INTERFACE_DIRECTIVES, Header, numbered, small_integer
from qmddcheck.formats.qc_measurements import MEASURE, with_measurements
from qmddcheck.formats.source import Source
from qmddcheck.formats.statements import Statement, Statements
from qmddcheck.formats.subcircuits import Body, formal

_GATES = {
    **one_target({"h": "h", "x": "x", "y": "y", "z": "z", "zd": "z", "s": "s", "p": "s", "t": "t"}),
    **one_target({"tof": "x", "not": "x"}),
    "cnot": Meaning(X, fewest_operands=2),
    "cz": Meaning(Z, fewest_operands=2),
    "ccz": Meaning(Z, fewest_operands=3),
    "swap": FREDKIN,
    "measure": Meaning(MEASURE, most_operands=1),
}
# Feynman, whose notation this is, takes Rz(pi/4) to be T, and Rx to be H Rz H.
_ROTATIONS: dict[str, Callable[[Angle], Operation]] = {
    "rx": lambda angle: operation("u", angle, -HALF_PI, HALF_PI, angle / 2),
    "ry": lambda angle: operation("ry", angle),
    "rz": lambda angle: operation("p", angle),
}


def read_qc(source: Source) -> Circuit:
    return _Reader(source).read()


class _Reader:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._statements = Statements(source, "qc", (*WORD_RULES, "angle"))
        if ";" in source.text:
            self._statements.rows = _split_at_semicolons(self._statements.rows)
        self._subcircuits: dict[str, Meaning] = {}
        self._built_in_names_used: set[str] = set()

    def read(self) -> Circuit:
        header = Header(self._source, (".v", *INTERFACE_DIRECTIVES, ".ov"))
        begin = read_to_begin(self._statements, header)
        lines = header.lines(".v", begin.number)
        while begin.words not in ([], ["main"]):
            self._read_subcircuit(begin, lines)
            begin = read_to_begin(self._statements, header)
        if ".ov" in header.values:
            header.warn(".ov", "the output values in .ov are ignored")
        interface = header.interface(lines, 2, zero_is_implied=True)
        # Feynman and MQT read .o as a set.
        interface = interface._replace(ordered=interface.labelled)
        main = self._read_gates(ChainMap(lines))
        self._statements.ignore_rest("END", self._refuse_late_subcircuit)
        circuit = assembled(self._source, "qc", lines, main, interface)
        measures = any(name.lower() == "measure" for name in self._built_in_names_used)
        return with_measurements(circuit, self._source) if measures else circuit

    def _read_subcircuit(self, begin: Statement, lines: dict[str, Line]) -> None:
        name = begin.words[0]
        if name == "main":
            raise self._source.error(begin.number, "the main circuit takes no parameters")
        if name in self._subcircuits:
            raise self._source.error(begin.number, f"the name {quoted(name)} is already taken")
        places = numbered(self._source, begin.number, names_in(begin.words[1:]))
        body = self._read_gates(ChainMap({name: formal(place) for name, place in places.items()}, lines))
        # Feynman would apply the definition to the earlier uses too.
        if name in self._built_in_names_used:
            raise self._source.error(begin.number, f"the subcircuit {quoted(name)} must be defined before it is used")
        self._subcircuits[name] = Meaning(body, len(places), len(places), len(places))

    def _read_gates(self, lines: ChainMap[str, Line]) -> Body:
        return GateList(self._statements, Dialect(self._meaning, z_may_repeat_lines=True, has_ctrl=True), lines).read()

    def _refuse_late_subcircuit(self, number: int, text: str) -> None:
        if text.split(None, 1)[0].upper() == "BEGIN":
            raise self._source.error(number, "the main circuit has ended; subcircuits must come before it")

    def _meaning(self, word: str) -> Meaning:
        parts = self._statements.parts("gate_word", word)
        name, inverted = parts["GATE_NAME"], "INVERSE_MARK" in parts
        if "ANGLE" in parts:
            meaning = self._rotation(name, parts["ANGLE"])
        elif name in self._subcircuits:
            meaning = self._subcircuits[name]._replace(inverted=inverted)
        else:
            self._built_in_names_used.add(name)
            is_toffoli = name[0] in "tT" and small_integer(name[1:]) is not None
            meaning = Meaning(X).with_count(word, name[1:]) if is_toffoli else look_up(_GATES, name.lower(), word)
        if inverted and isinstance(meaning.action, Operation):
            meaning = meaning._replace(action=meaning.action.inverse)
        return meaning._replace(times=int(parts.get("COUNT", 1)))

    def _rotation(self, name: str, angle: str) -> Meaning:
        if name.lower() not in _ROTATIONS:
            raise InputError(f"unknown gate {quoted(name)}; only Rx, Ry and Rz take an angle")
        from qmddcheck.formats.qc_angles import evaluate

        value = evaluate(self._statements.tree("angle", angle))
        self._source.decimals |= bool(value) and any(mark in angle for mark in ".eE")
        # Under a control the rotation's global phase would show, and tools do not agree on it.
        return Meaning(_ROTATIONS[name.lower()](value), most_operands=1)


def _split_at_semicolons(rows: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    return ((number, part) for number, text in rows for part in text.partition("#")[0].split(";"))
