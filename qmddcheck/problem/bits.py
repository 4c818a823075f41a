"""Which classical bit of one circuit is which of the other."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence

from qmddcheck.limits.polling import paced
from qmddcheck.problem.question import Question
from qmddcheck.problem.roles import Output, Roles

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


def in_bit_order(roles: Roles, question: Question) -> Roles:
    """Cirq declares its registers as they are first measured, so only their numbers tell which is the k-th bit."""
    if question.outputs or question.match == "position" or not roles.measures:
        return roles
    keys = dict(zip(roles.bits, _words_and_numbers(roles.bits), strict=True))
    registers = set(map(_register, roles.bits))
    if len(registers) == len(set(keys.values())) == len(keys) and len({word for word, _ in keys.values()}) == 1:
        return roles._replace(outputs=sorted(roles.outputs or (), key=keys.__getitem__))
    return roles


def _tries(rest: list[list[Output]], match: str) -> Iterator[tuple[str, list[list[Output]], Keys]]:
    yield "name", [[], []], _names
    # A register that nothing writes is often a leftover, as after Qiskit's measure_all.
    used = [{_register(bit) for bit in bits if bit.line is not None} for bits in rest]
    in_use = [[bit for bit in bits if _register(bit) in names] for bits, names in zip(rest, used, strict=True)]
    rules: list[tuple[str, Keys]] = [("number", _words_and_numbers), ("number", _numbers), ("order", _order)]
    for rule, keys in {"name": [], "position": rules[-1:]}.get(match, rules):
        yield rule, rest, keys
        # Registers that were only cut differently have all their bits, and the written ones, in the same places.
        if keys is _numbers and len(in_use[0]) != len(in_use[1]) and _pattern(rest[0]) == _pattern(rest[1]):
            yield "order", rest, _order
        yield rule, in_use, keys


def _joined(ours: Sequence[Output], theirs: Sequence[Output], keys: Keys) -> BitPairs | None:
    """None if a key is not unique."""
    left, right = (dict(zip(keys(bits), bits, strict=True)) for bits in (ours, theirs))
    if len(left) < len(ours) or len(right) < len(theirs):
        return None
    return [(bit, right[key]) for key, bit in left.items() if key in right]


def _written(bits: Sequence[Output]) -> int:
    return sum(bit.line is not None for bit in bits)


def _pattern(bits: Sequence[Output]) -> list[bool]:
    return [bit.line is None for bit in bits]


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
    return [tuple(map(int, re.findall("[0-9]{1,18}", name))) or (0,) for name in paced(names)]


def _words_and_numbers(bits: Sequence[Output]) -> list[tuple[str, tuple[int, ...]]]:
    """Cirq calls a[1] m_a_1."""
    words = [re.sub(r"^m_|[0-9_]", "", _register(bit)) for bit in paced(bits)]
    return list(zip(words, _numbers(bits), strict=True))
