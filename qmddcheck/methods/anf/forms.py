"""Algebraic normal forms: polynomials over GF(2) in which no variable has an exponent.

Monomials that differ only in their highest variable share an entry. Its key numbers the product of the other variables,
and its value has a bit for each highest one. So a linear form is one integer, and a variable times a linear form is one
exclusive or, however long it is. Variable 0 stands for the constant 1, and line k is variable k + 1. As a key, each
variable is its own number.
"""

from collections.abc import Iterator

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import Budget, mask_bytes

# No value is 0.
Form = dict[int, int]

_ENTRIES, _ENTRIES_PER_VARIABLE = 2048, 4
_WORK_PER_POLL = 4096


class Swollen(Exception):
    """A normal form has too many terms to be worth having."""

    def __str__(self) -> str:
        return "the normal forms grow too large, as they do in an adder"


def of_line(line: Line) -> Form:
    return {0: 1 << line + 1}


class Forms:
    def __init__(self, width: int, budget: Budget) -> None:
        budget.poll(width, mask_bytes(width))
        # The variables of each key, as bits.
        self._products = [0, *[2 << line for line in range(width)]]
        self._keys: dict[int, int] = {}
        self._most_entries = _ENTRIES + _ENTRIES_PER_VARIABLE * width
        self._entry_bytes = 100 + width // 7
        self._budget = budget
        self._work = 0

    def monomials(self, form: Form) -> Iterator[int]:
        """Each with a bit for every line in it."""
        for key, highest in form.items():
            while highest:
                yield (self._products[key] | highest & -highest) >> 1
                highest &= highest - 1

    def add(self, total: Form, part: Form) -> None:
        for key, highest in part.items():
            if value := total.get(key, 0) ^ highest:
                total[key] = value
            else:
                del total[key]
        self._count(total, len(part))

    def add_product(self, total: Form, first: Form, second: Form) -> None:
        if len(first) * len(second) > self._most_entries:
            raise Swollen
        for left, xs in first.items():
            for right, ys in second.items():
                lower = self._products[left] | self._products[right]
                # Of two variables the higher stays in the value, and one times itself is itself.
                self._add_entry(total, lower, xs & ys)
                self._add_pairs(total, lower, xs, ys)
                self._add_pairs(total, lower, ys, xs)
                self._count(total, 6)

    def _add_pairs(self, total: Form, lower: int, xs: int, ys: int) -> None:
        """Adds lower x y for each x, and each y above it."""
        while xs:
            rest = xs & xs - 1
            x = xs ^ rest
            place = x.bit_length()
            if ys.bit_length() <= place:
                break
            above = ys >> place << place
            if lower:
                self._add_entry(total, lower | x & ~1, above)
            else:
                self._toggle(total, place - 1, above)
            xs = rest

    def _add_entry(self, total: Form, lower: int, variables: int) -> None:
        """Adds lower times each of the variables, which need not be above those in it."""
        if not variables:
            return
        if lower:
            top = 1 << lower.bit_length() - 1
            below = variables & 2 * top - 1
            variables ^= below
            while below:
                self._add_entry(total, (lower | below & -below) & ~(top | 1), top)
                below &= below - 1
        if variables:
            self._toggle(total, self._key(lower), variables)

    def _toggle(self, total: Form, key: int, variables: int) -> None:
        self._work += 3
        if value := total.get(key, 0) ^ variables:
            total[key] = value
        else:
            del total[key]
        if self._work > _WORK_PER_POLL:
            self._poll()

    def _key(self, lower: int) -> int:
        if not lower & lower - 1:
            return max(lower.bit_length() - 1, 0)
        if lower not in self._keys:
            self._keys[lower] = len(self._products)
            self._products.append(lower)
        return self._keys[lower]

    def _count(self, form: Form, work: int) -> None:
        if len(form) > self._most_entries:
            raise Swollen
        self._work += work
        if self._work > _WORK_PER_POLL:
            self._poll()

    def _poll(self) -> None:
        work, self._work = self._work, 0
        self._budget.poll(work // 3, work * self._entry_bytes)
