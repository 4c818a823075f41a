"""Has the `quil` package parse a file, and evaluates its expressions. The package runs nothing and opens no file.

It keeps no positions and lets a second definition replace the first, so it is given one statement at a time.
"""

import cmath
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from importlib import import_module
from typing import Any, NamedTuple

from qmddcheck.circuit.angles import PI, ZERO
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.formulas import applied
from qmddcheck.formats.extras import loading
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.objects.angles import Angles
from qmddcheck.formats.qasm.arithmetic import Exact, Value, as_real, combine, negated, of_real, to_float
from qmddcheck.formats.qasm.refusals import check_nesting
from qmddcheck.formats.source import Source

# The parser recurses without a limit, and would overflow its stack.
_LONG_EXPRESSION = re.compile(r"(?:^|[,;\n])[^,;\n]{2001}")
_COMMENT = re.compile(r'("(?:[^"\\]|\\.)*")|#.*')
_LOCATED = re.compile(r"at line ([0-9]+), column [0-9]+ (.*)")
_SYMBOLS = {"plus": "+", "minus": "-", "star": "*", "slash": "/", "caret": "**"}
_OPERATORS: dict[str, Callable[[complex, complex], complex]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
}
_FUNCTIONS = {"sine": "sin", "cosine": "cos", "exponent": "exp", "squareroot": "sqrt"}


class Statement(NamedTuple):
    position: int
    instruction: Any


def content(variant: Any) -> Any:
    """Returns what a variant of one of the package's enumerations holds, or None. Its versions differ in how."""
    if not hasattr(variant, "inner"):
        return getattr(variant, "_0", None)
    try:
        return variant.inner()
    except (ValueError, RuntimeError):
        return None


def kind_of(thing: Any) -> str:
    return type(thing).__name__


def word(member: Any) -> str:
    """Returns the name of a member of a plain enumeration, in lower case and without underscores."""
    return repr(member).rpartition(".")[2].replace("_", "").lower()


def statements(source: Source) -> Iterator[Statement]:
    parse, known = import_module("quil.program").Program.parse, dict[str, list[Any]]()
    for positions, text in _chunks(source.text):
        if text not in known:
            if len(text) > 2000 and _LONG_EXPRESSION.search(text):
                raise source.error(positions[0], "an expression has more than 2,000 characters")
            try:
                with loading(source, "quil"):
                    known[text] = parse(text).to_instructions()
            except InputError as error:
                # The package counts from the start of the statement.
                located = _LOCATED.search(error.cause)
                cause = f"quil cannot load this: {located[2]}" if located else error.cause
                raise source.error(positions[: int(located[1]) if located else 1][-1], cause) from None
        for instruction in known[text]:
            yield Statement(positions[0], instruction)


def _chunks(text: str) -> Iterator[tuple[list[int], str]]:
    """Yields each line of the file, and a definition together with the indented lines that may be its body.

    Each comes with the numbers of its lines. Comments are left out, since the package takes none inside a definition.
    """
    rows: dict[int, str] = {}
    for position, written in enumerate(text.split("\n"), 1):
        row = (_COMMENT.sub(r"\1", written) if "#" in written else written).rstrip()
        if rows and next(iter(rows.values())).startswith("DEF") and not row[:1].strip():
            if row or "#" not in written:
                rows[position] = row
        elif row:
            if rows:
                yield list(rows), "\n".join(rows.values()) + "\n"
            rows = {position: row.lstrip()}
    if rows:
        yield list(rows), "\n".join(rows.values()) + "\n"


class Expressions(NamedTuple):
    """Evaluates expressions with these values of a definition's parameters."""

    angles: Angles
    # Gives the value of a reference to memory.
    memory: Callable[[Any], Value]
    variables: Mapping[str, Value]

    def real(self, expression: Any, depth: int = 0) -> Value:
        check_nesting(depth)
        node = content(expression)
        match kind_of(node):
            case "NoneType":
                return Exact(ZERO, PI)
            case "complex" if not node.imag and node.real.is_integer():
                return Exact(Fraction(node.real))
            case "complex":
                return self.angles.value(node)
            case "str":
                if node not in self.variables:
                    raise InputError(f"{quoted('%' + node)} is not a parameter here")
                return self.variables[node]
            case "MemoryReference":
                return self.memory(node)
            case "PrefixExpression":
                value = self.real(node.expression, depth + 1)
                return negated(value) if _SYMBOLS[word(node.operator)] == "-" else value
            case "InfixExpression":
                return combine(_symbol(node), self.real(node.left, depth + 1), self.real(node.right, depth + 1))
        if word(node.function) not in _FUNCTIONS:
            raise InputError("an angle must be real, and cannot have 'cis' in it")
        self.angles.decimals = True
        return of_real(applied(_FUNCTIONS[word(node.function)], as_real(self.real(node.expression, depth + 1))))

    def entry(self, expression: Any, depth: int = 0) -> complex:
        """Returns an entry of a matrix. A parameter without a value raises the error that asks for one."""
        check_nesting(depth)
        node = content(expression)
        try:
            match kind_of(node):
                case "complex":
                    return complex(node)
                case "PrefixExpression":
                    value = self.entry(node.expression, depth + 1)
                    # A plain minus would put a real number on the lower side of the cut of sqrt.
                    return 0 - value if _SYMBOLS[word(node.operator)] == "-" else value
                case "InfixExpression":
                    return _OPERATORS[_symbol(node)](
                        self.entry(node.left, depth + 1), self.entry(node.right, depth + 1)
                    )
                case "FunctionCallExpression":
                    name, value = word(node.function), self.entry(node.expression, depth + 1)
                    return cmath.exp(1j * value) if name == "cis" else complex(getattr(cmath, _FUNCTIONS[name])(value))
        except (ZeroDivisionError, OverflowError):
            raise InputError("an entry of the matrix has no finite value") from None
        return complex(to_float(self.real(expression)))


def _symbol(node: Any) -> str:
    symbol, base = _SYMBOLS[word(node.operator)], content(node.left)
    is_power = kind_of(base) == "InfixExpression" and word(base.operator) == "caret"
    if symbol == "**" and (is_power or kind_of(base) == "PrefixExpression"):
        raise InputError("tools disagree on how to group -a^b and a^b^c; write -(a^b), (0-a)^b or a^(b^c)")
    return symbol
