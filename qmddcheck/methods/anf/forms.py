"""Algebraic normal forms: polynomials over GF(2) in which no variable has an exponent.

Monomials that differ only in their highest variable share an entry: the key has a bit for each of the other variables,
and the value has one for each highest variable. So a linear form is one integer, and a variable times a linear form
is one exclusive or, however long it is. Bit 0 stands for the constant 1, and line k is bit k + 1.
"""

from collections.abc import Iterator

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import Budget

# No value is 0.
Form = dict[int, int]

_ENTRIES, _ENTRIES_PER_VARIABLE = 2048, 4
_WORK_PER_POLL = 4096


class Swollen(Exception):
    """A normal form has too many terms to be worth having."""

    def __str__(self) -> str:
        return "the normal forms grow too large, as they do in an adder"


def of_line(line: Line) -> Form:
    return {0: 2 << line}


def monomials(form: Form) -> Iterator[int]:
    """Each with a bit for every line in it."""
    for lower, highest in form.items():
        for each in _bits(highest):
            yield (lower | each) >> 1


def _bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest
        mask ^= lowest


class Forms:
    def __init__(self, variables: int, budget: Budget) -> None:
        self._most_entries = _ENTRIES + _ENTRIES_PER_VARIABLE * variables
        self._entry_bytes = 100 + variables // 4
        self._budget = budget
        self._work = 0

    def add(self, total: Form, part: Form) -> None:
        for lower, highest in part.items():
            if value := total.get(lower, 0) ^ highest:
                total[lower] = value
            else:
                del total[lower]
        self._count(total, len(part))

    def add_product(self, total: Form, first: Form, second: Form) -> None:
        if len(first) * len(second) > self._most_entries:
            raise Swollen
        for left, xs in first.items():
            for right, ys in second.items():
                lower = left | right
                # Of two variables the higher stays in the value, and one times itself is itself.
                work = _add_entry(total, lower, xs & ys)
                work += _add_pairs(total, lower, xs, ys) + _add_pairs(total, lower, ys, xs)
                self._count(total, 3 * work)

    def _count(self, form: Form, work: int) -> None:
        if len(form) > self._most_entries:
            raise Swollen
        self._work += work
        if self._work > _WORK_PER_POLL:
            work, self._work = self._work, 0
            self._budget.poll(work // 2, work * self._entry_bytes)


def _add_pairs(total: Form, lower: int, xs: int, ys: int) -> int:
    """Adds lower x y for each x, and each y above it. Returns the number of entries touched."""
    work = 0
    while xs:
        x = xs & -xs
        ys &= -(x << 1)
        if not ys:
            break
        work += _add_entry(total, lower | x & ~1, ys)
        xs ^= x
    return work


def _add_entry(total: Form, lower: int, variables: int) -> int:
    """Adds lower times each of the variables, which need not be above those in it."""
    work = 0
    if lower and (below := variables & (1 << lower.bit_length()) - 1):
        top = 1 << lower.bit_length() - 1
        variables ^= below
        for each in _bits(below):
            work += _add_entry(total, (lower | each) & ~(top | 1), top)
    if variables:
        if value := total.get(lower, 0) ^ variables:
            total[lower] = value
        else:
            del total[lower]
    return work + 1
