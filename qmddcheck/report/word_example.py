"""A counterexample in the words of a specification: `a=1 b=250 gives b=251, expected 0`."""

from collections.abc import Iterator, Mapping

from qmddcheck.checking.result import WordCase, WordExample
from qmddcheck.circuit.angles import describe_radians
from qmddcheck.circuit.words import MOST_BITS_SHOWN, integer_text
from qmddcheck.problem.lists import shortened

_MOST_ITEMS = 12


def sentences(example: WordExample, deviation: float | None) -> Iterator[str]:
    first, *others = example.cases
    found = describe_radians(example.phase or 0)
    expected = describe_radians(example.expected_phase)
    if first.output or first.dirty:
        yield from _wrong_values(first)
        if example.unmet:
            yield f"which does not meet `{example.unmet}`"
    elif others:
        yield from (
            f"{_input(case)} {'gives ' + _values(case.expected) if case.expected else 'is kept'}"
            for case in example.cases
        )
        if example.phase is None:
            yield "but not in a superposition of the two, whose phase is wrong or lost"
        else:
            yield f"but the second with a phase of {found} against the first, expected {expected}"
    elif example.phase is not None:
        yield f"{_input(first)} gives the right values with a phase of {found}, expected {expected}"
    else:
        goal = f"give {_values(first.expected)}" if first.expected else "be kept"
        distance = f" by {deviation:.2g}" if deviation else ""
        yield f"{_input(first)} should {goal}, but the output state differs from that{distance}"
    numbers = [
        number
        for case in example.cases
        for part in (case.input, case.output, case.expected)
        for number in part.values()
    ]
    if max(numbers, default=0).bit_length() > MOST_BITS_SHOWN:
        yield "--json has the numbers in full"


def _wrong_values(case: WordCase) -> Iterator[str]:
    wrong = {name: value for name, value in case.output.items() if name in case.expected}
    wrongs = [
        f"{name}={integer_text(value)}, expected {integer_text(case.expected[name])}" for name, value in wrong.items()
    ]
    if related := {name: value for name, value in case.output.items() if name not in wrong}:
        wrongs.append(_values(related))
    parts = ["gives " + ", and ".join(wrongs)] * bool(wrongs)
    for value in (1, 0):
        if lines := [name for name, left in case.dirty.items() if left == value]:
            parts.append(f"leaves {_lines(lines)} at {value}, expected {1 - value}")
    chance = case.probability or 1
    yield f"{_input(case)} {', and '.join(parts)}" + f" (with probability {chance:.6g})" * (chance < 1 - 1e-6)
    for name, value in wrong.items():
        if max(value, case.expected[name]) >> 32:
            gap = value ^ case.expected[name]
            lowest, highest = (gap & -gap).bit_length() - 1, gap.bit_length() - 1
            bits = f"bit {lowest}" if lowest == highest else f"{gap.bit_count()} bits, from {lowest} to {highest}"
            yield f"{name} is wrong in {bits}"


def _input(case: WordCase) -> str:
    ones = [name for name, value in case.input_lines.items() if value]
    if not case.input:
        return f"the input with only {_lines(ones)} at 1" if ones else "the input with no free line at 1"
    return _values(case.input) + f" with {_lines(ones)} at 1" * bool(ones)


def _values(values: Mapping[str, int]) -> str:
    return " ".join(f"{name}={integer_text(value)}" for name, value in values.items())


def _lines(names: list[str]) -> str:
    items = shortened(names).split(",")
    return ",".join(items[:_MOST_ITEMS]) + f",... ({len(names):,} lines)" * (len(items) > _MOST_ITEMS)
