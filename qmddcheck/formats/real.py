"""RevLib's .real, versions 1 and 2, with the quantum gates of the QMDD package."""

from collections import ChainMap
from fractions import Fraction
from functools import partial

from qmddcheck.circuit import limits
from qmddcheck.circuit.errors import InputError, counted
from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.operations import X, operation
from qmddcheck.formats import real_interface
from qmddcheck.formats.assembly import FREDKIN, INVERSE_PERES, PERES, assembled, one_target
from qmddcheck.formats.gate_lists import WORD_RULES, Dialect, GateList, Meaning, look_up
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.header import Header, check_declared, numbered, small_integer
from qmddcheck.formats.real_tables import single_target
from qmddcheck.formats.source import Source
from qmddcheck.formats.statements import Statement, Statements
from qmddcheck.formats.subcircuits import Body, formal

_GATES = {
    **one_target({"t": "x", "x": "x", "y": "y", "z": "z", "h": "h", "v": "v", "v+": "vdg", "s": "s", "s+": "sdg"}),
    # MQT's spellings
    **one_target({"n": "x", "si": "sdg", "sp": "sdg", "vi": "vdg", "vp": "vdg"}),
    "c": Meaning(X, fewest_operands=2, most_operands=2),
    "f": FREDKIN,
    "p": PERES,
    "pi": INVERSE_PERES,
    "p+": INVERSE_PERES,
}
_ROTATIONS = {"q": "p", "rx": "rx", "ry": "ry", "rz": "rz"}
# They group lines under a name, which changes neither the function nor the interface.
_GROUPINGS = (".inputbus", ".outputbus", ".state")
_DIRECTIVES = (".numvars", ".variables", *real_interface.DIRECTIVES, *_GROUPINGS, ".define", ".module")

# Modules are known by their exact names. Definitions are spelled as freely as the gates that they may replace, and are
# kept in lower case behind a dot, which no gate word starts with.
_Names = ChainMap[str, Meaning]


def read_real(source: Source) -> Circuit:
    statements = Statements(source, "real", WORD_RULES)
    names: _Names = ChainMap()
    header, lines = _read_header(statements, names)
    interface = real_interface.declared_interface(header, list(lines))
    main = _read_gates(statements, names, lines)
    statements.ignore_rest(".end")
    return assembled(source, "real", lines, main, interface)


def _read_header(statements: Statements, names: _Names) -> tuple[Header, dict[str, Line]]:
    source = statements.source
    header = Header(source, _DIRECTIVES)
    groupings: list[tuple[int, list[str]]] = []
    for statement in statements:
        number, kind, words = statement
        if kind == "begin":
            lines = _declared_lines(header, number)
            for place, members in groupings:
                check_declared(source, place, members, lines)
            return header, lines
        if kind == "remark":
            continue
        if kind != "directive":
            found = quoted(words[0] if words else f".{kind}")
            raise source.error(number, f"expected a directive or .begin, but found {found}")
        directive, rest = words[0].lower(), "".join(words[1:])
        values = real_interface.labels_in(rest) if directive in (".inputs", ".outputs") else rest.split()
        if directive in (".define", ".module"):
            _read_subcircuit(statements, names, Statement(number, directive, values))
        elif directive in _GROUPINGS:
            has_initial_value = directive == ".state" and values and small_integer(values[-1]) is not None
            groupings.append((number, values[1:-1] if has_initial_value else values[1:]))
        else:
            header.add(number, directive, values)
    raise statements.cut_short(".begin")


def _declared_lines(header: Header, begin: int) -> dict[str, Line]:
    stated = header.integer(".numvars", 1, limits.MAX_LINES) if ".numvars" in header.values else None
    lines = header.lines(".variables", begin)
    if stated not in (None, len(lines)):
        raise header.error(".variables", f".variables has {counted(len(lines), 'name')}, but .numvars says {stated}")
    for name in lines:
        if name.startswith("-"):
            raise header.error(".variables", _looks_negated(name))
    return lines


def _looks_negated(name: str) -> str:
    return f"{quoted(name)} cannot name a line, as - marks a negative control"


def _read_subcircuit(statements: Statements, names: _Names, opening: Statement) -> None:
    number, directive, words = opening
    source = statements.source
    if not words:
        raise source.error(number, f"{directive} needs a name")
    key = words[0] if directive == ".module" else f".{words[0].lower()}"
    if key in names.maps[0] or words[0].startswith("."):
        raise source.error(number, f"the name {quoted(words[0])} is already taken")
    if directive == ".define":
        names[key] = _read_definition(statements, names, number, words[1:])
        return
    if len(words) > 1:
        raise source.error(number, "a .module in another file is not supported; put its text after the .module line")
    if len(names.maps) > limits.MAX_NESTING:
        raise source.error(number, f"modules are nested deeper than the limit of {limits.MAX_NESTING}")
    inner = names.new_child()
    _, lines = _read_header(statements, inner)
    body = _read_gates(statements, inner, {name: formal(line) for name, line in lines.items()})
    names[key] = Meaning(body, len(lines), len(lines))


def _read_definition(statements: Statements, names: _Names, number: int, parameters: list[str]) -> Meaning:
    if not parameters:
        raise statements.source.error(number, ".define needs the gate's lines after its name")
    for name in parameters:
        if name.startswith("-"):
            raise statements.source.error(number, _looks_negated(name))
    lines = {name: formal(place) for name, place in numbered(statements.source, number, parameters).items()}
    body = _read_gates(statements, names, lines, ("enddefine", ".enddefine"))
    for name, standard in (("peres", PERES), ("peresdg", INVERSE_PERES)):
        if len(lines) == 3 and tuple(body.items) == Gate(operation(name), tuple(lines.values())).lowered():
            return standard
    return Meaning(body, len(lines), len(lines), len(lines))


def _read_gates(
    statements: Statements, names: _Names, lines: dict[str, Line], closing: tuple[str, str] = ("end", ".end")
) -> Body:
    return GateList(statements, Dialect(partial(_meaning, statements, names), closing), lines).read()


def _meaning(statements: Statements, names: _Names, word: str) -> Meaning:
    if own := names.get(word) or names.get(f".{word.lower()}"):
        return own
    parts = statements.parts("gate_word", word)
    name = parts["GATE_NAME"].lower() + parts.get("INVERSE_MARK", "")
    if "TABLE" in parts:
        if name != "stg" or "COUNT" not in parts:
            raise InputError(f"unknown gate {quoted(word)}; only one such as stg3[8] takes a table")
        return single_target(int(parts["COUNT"]), parts["TABLE"])
    if "DIVISOR" in parts:
        if name not in _ROTATIONS:
            raise InputError(f"unknown gate {quoted(word)}; only {', '.join(_ROTATIONS)} take an angle")
        divisor = Fraction(parts["DIVISOR"])
        if not divisor:
            raise InputError(f"{quoted(word)} asks for the angle pi/0")
        statements.source.decimals |= "." in parts["DIVISOR"]
        meaning = Meaning(operation(_ROTATIONS[name], 1 / divisor))
    elif own := names.get(f".{name}"):
        meaning = own
    elif name in _ROTATIONS:
        raise InputError(f"{quoted(word)} needs an angle, as in {word}:4 for pi/4")
    else:
        meaning = look_up(_GATES, name, word)
    return meaning.with_count(word, parts.get("COUNT"))
