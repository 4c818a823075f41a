"""Which classical bit of one circuit is which of the other."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence

from qmddcheck.problem.roles import Output

BitPairs = list[tuple[Output, Output]]
Keys = Callable[[Sequence[Output]], Sequence[Hashable]]


def paired_bits(ours: Sequence[Output], theirs: Sequence[Output], match: str) -> tuple[BitPairs, str] | None:
    """The pairs in which either bit is written, and how the last were found. None if a written bit has no partner."""
    pairs = [] if match == "position" else _joined(ours, theirs, _names) or []
    named = {bit.name for bit, _ in pairs}
    rest = [[bit for bit in bits if bit.name not in named] for bits in (ours, theirs)]
    for rule, (left, right), keys in _tries(rest, match):
        more = _joined(left, right, keys)
        if more is not None and _written([bit for pair in more for bit in pair]) == _written([*rest[0], *rest[1]]):
            return [pair for pair in pairs + more if _written(pair)], rule
    return None


def _tries(rest: list[list[Output]], match: str) -> Iterator[tuple[str, list[list[Output]], Keys]]:
    yield "name", [[], []], _names
    # A register that nothing writes is often a leftover, as after Qiskit's measure_all.
    used = [{_register(bit) for bit in bits if bit.line is not None} for bits in rest]
    in_use = [[bit for bit in bits if _register(bit) in names] for bits, names in zip(rest, used, strict=True)]
    rules: list[tuple[str, Keys]] = [("number", _words_and_numbers), ("number", _numbers), ("order", _order)]
    for rule, keys in {"name": [], "position": rules[-1:]}.get(match, rules):
        yield rule, rest, keys
        yield rule, in_use, keys


def _joined(ours: Sequence[Output], theirs: Sequence[Output], keys: Keys) -> BitPairs | None:
    """None if a key is not unique."""
    left, right = (dict(zip(keys(bits), bits, strict=True)) for bits in (ours, theirs))
    if len(left) < len(ours) or len(right) < len(theirs):
        return None
    return [(bit, right[key]) for key, bit in left.items() if key in right]


def _written(bits: Sequence[Output]) -> int:
    return sum(bit.line is not None for bit in bits)


def _register(bit: Output) -> str:
    return bit.name.partition("[")[0]


def _names(bits: Sequence[Output]) -> list[str]:
    return [bit.name for bit in bits]


def _order(bits: Sequence[Output]) -> range:
    return range(len(bits))


def _numbers(bits: Sequence[Output]) -> list[tuple[int, ...]]:
    """The index of a register of one bit says nothing, unless there is no other number."""
    sizes = Counter(map(_register, bits))
    names = [_register(bit) if sizes[_register(bit)] == 1 and bit.name.endswith("[0]") else bit.name for bit in bits]
    return [tuple(map(int, re.findall("[0-9]{1,18}", name))) or (0,) for name in names]


def _words_and_numbers(bits: Sequence[Output]) -> list[Hashable]:
    """Cirq calls a[1] m_a_1."""
    words = [re.sub(r"^m_|[0-9_]", "", _register(bit)) for bit in bits]
    return list(zip(words, _numbers(bits), strict=True))
