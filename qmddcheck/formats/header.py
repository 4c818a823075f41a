"""The directives before a circuit's gates, and the interface that .tfc, .mvl and .qc declare with them."""

from collections.abc import Collection, Mapping, Sequence

from qmddcheck.circuit import limits
from qmddcheck.circuit.errors import InputError, counted
from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.model import Interface, Port
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.source import Source

INTERFACE_DIRECTIVES = (".i", ".o", ".ol", ".c")


class Header:
    """Each directive's values, and where it stood."""

    def __init__(self, source: Source, allowed: Collection[str]) -> None:
        self.source = source
        self.values: dict[str, list[str]] = {}
        self._allowed = allowed
        self._numbers: dict[str, int] = {}

    def add(self, number: int, directive: str, values: list[str]) -> None:
        if directive not in self._allowed:
            expected = ", ".join(self._allowed)
            raise self.source.error(number, f"unknown directive {quoted(directive)}; expected one of {expected}")
        if directive in self.values:
            raise self.source.error(number, f"{directive} was already given on line {self._numbers[directive]}")
        self.values[directive] = values
        self._numbers[directive] = number

    def error(self, directive: str, cause: str) -> InputError:
        return self.source.error(self._numbers[directive], cause)

    def warn(self, directive: str, cause: str) -> None:
        self.source.warn(self._numbers[directive], cause)

    def integer(self, directive: str, least: int, most: int) -> int:
        text = " ".join(self.values[directive])
        value = small_integer(text)
        if value is None or not least <= value <= most:
            raise self.error(directive, f"{directive} takes a number from {least} to {most:,}, not {quoted(text)}")
        return value

    def lines(self, directive: str, needed_at: int) -> dict[str, Line]:
        """The lines that this directive declares, by name."""
        if directive not in self.values:
            raise self.source.error(needed_at, f"no {directive} has declared the circuit's lines")
        if not self.values[directive]:
            raise self.error(directive, f"{directive} declares no lines")
        return numbered(self.source, self._numbers[directive], self.values[directive])

    def interface(self, lines: Mapping[str, Line], radix: int, zero_is_implied: bool) -> Interface:
        if not any(directive in self.values for directive in INTERFACE_DIRECTIVES):
            return Interface()
        if self.values.get(".o") == []:  # with no outputs, any two circuits would agree
            self.warn(".o", ".o lists no lines; every line is taken as an output")
            del self.values[".o"]
        inputs, outputs = self._ports(".i", lines), self._ports(".o", lines)
        labels = self.values.get(".ol")
        if labels:
            if len(labels) != len(outputs):
                raise self.error(
                    ".ol", f".ol has {counted(len(labels), 'label')} for {counted(len(outputs), 'output')}"
                )
            outputs = tuple(Port(port.line, label) for port, label in zip(outputs, labels, strict=True))
        ordered = ".o" in self.values or bool(labels)
        fixed = sorted(set(lines.values()) - {port.line for port in inputs})
        values = self._constants(len(fixed), radix, zero_is_implied)
        return Interface(inputs, dict(zip(fixed, values, strict=True)), outputs, labelled=bool(labels), ordered=ordered)

    def _ports(self, directive: str, lines: Mapping[str, Line]) -> tuple[Port, ...]:
        if directive not in self.values:
            return tuple(map(Port, lines.values(), lines))
        names = self.values[directive]
        numbered(self.source, self._numbers[directive], names)
        check_declared(self.source, self._numbers[directive], names, lines)
        return tuple(Port(lines[name], name) for name in names)

    def _constants(self, count: int, radix: int, zero_is_implied: bool) -> list[int]:
        words = self.values.get(".c")
        if not words:
            if count and not zero_is_implied:
                self.warn(".i", f"no .c gives a value to {counted(count, 'line')} missing from .i; 0 is assumed")
            return [0] * count
        if len(words) != count:
            raise self.error(".c", f".c has {counted(len(words), 'value')} for {counted(count, 'line')} not in .i")
        if radix == 2 and count > 1 and words == ["0", *[f"0{place}" for place in range(2, count + 1)]]:
            self.warn(".c", "0,02,... is read as zeros that a generator has numbered")
            return [0] * count
        values = {str(value): value for value in range(radix)}
        for word in words:
            if word not in values:
                raise self.error(".c", f"a constant is a number from 0 to {radix - 1}, not {quoted(word)}")
        return [values[word] for word in words]


def numbered(source: Source, number: int, names: Sequence[str]) -> dict[str, Line]:
    """Each name's place in a list that must not repeat any."""
    if len(names) > limits.MAX_LINES:
        raise source.error(number, f"{len(names):,} lines are more than the limit of {limits.MAX_LINES:,}")
    places = {name: place for place, name in enumerate(names)}
    if len(places) < len(names):
        repeated = next(name for place, name in enumerate(names) if places[name] != place)
        raise source.error(number, f"{quoted(repeated)} is listed twice")
    return places


def check_declared(source: Source, number: int, names: Sequence[str], lines: Mapping[str, Line]) -> None:
    for name in names:
        if name not in lines:
            raise source.error(number, undeclared(name))


def undeclared(name: str) -> str:
    return f"{quoted(name)} is not a declared line"


def small_integer(text: str) -> int | None:
    return int(text) if text.isascii() and text.isdigit() and len(text) < 19 else None
