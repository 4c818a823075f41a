"""Algebraic normal forms: polynomials over GF(2) in which no variable has an exponent.

They are packed more tightly than those of `logic/polynomials.py`, as a product in GF(2^m) has m^3 terms in all.
Monomials that differ only in their highest variable share an entry. Its key numbers the product of the other variables,
and its value has a bit for each highest one. So a linear form is one integer, and a variable times a linear form is one
exclusive or, however long it is. Variable 0 stands for the constant 1, and line k is variable k + 1. As a key, each
variable is its own number.

A CNOT gate on the bits of such a product would still take one operation for each variable. So in `packed` forms,
the values under neighbouring variables lie side by side as the rows of one entry, under the key of its first row.
"""

from collections.abc import Container, Iterator

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import Budget, TooLarge, mask_bytes
from qmddcheck.limits.polling import reserve
from qmddcheck.logic.algebra import Algebra

# No value is 0.
Form = dict[int, int]
# A form may have so many entries, and so many more for each line. More would only delay giving up on an adder.
_ENTRIES, _ENTRIES_PER_VARIABLE = 2048, 4
# The bits that the rows of an entry may fill. More make a sum of two forms quicker, and adding one row slower.
_BITS_PER_ENTRY = 8192
_WORK_PER_POLL = 4096
_TOO_LARGE = "the normal forms grow too large, as they do in an adder"


def of_line(line: Line) -> Form:
    return {0: 1 << line + 1}


class Forms(Algebra[Form]):
    """The forms over the lines of one problem. An operation raises TooLarge where a form gets too many entries."""

    def __init__(self, width: int, constants: Container[Line], packed: bool, budget: Budget) -> None:
        budget.poll(width, mask_bytes(width))
        self.false, self.true = {}, {0: 1}
        # The variables of each key, as bits.
        self._products = [0, *[2 << line for line in range(width)]]
        self._keys: dict[int, int] = {}
        self._most_entries = _ENTRIES + _ENTRIES_PER_VARIABLE * width
        self._width = width
        self._row_bits = 2 + next((line for line in reversed(range(width)) if line not in constants), 0)
        self._rows_per_entry = max(1, _BITS_PER_ENTRY // self._row_bits) if packed else 1
        self._entry_bytes = 100 + self._rows_per_entry * self._row_bits // 7
        self._budget = budget
        self._work = 0

    def xor(self, a: Form, b: Form) -> Form:
        self.add(total := dict(b), a)
        return total

    def both(self, a: Form, b: Form) -> Form:
        self.add_product(product := Form(), a, b)
        return product

    def flipped(self, target: Form, factors: list[Form]) -> Form:
        """Adds to the target in place, as a copy would cost far more than the gate."""
        while len(factors) > 2:
            factors.append(self.both(factors.pop(), factors.pop()))
        if len(factors) == 2:
            self.add_product(target, factors[0], factors[1])
        else:
            self.add(target, factors[0] if factors else self.true)
        return target

    def monomials(self, form: Form) -> Iterator[int]:
        """The form's monomials, each as a mask with bit k for line k."""
        for key, highest in self._rows(form):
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
        ours, theirs = self._rows(first), self._rows(second)
        if len(ours) * len(theirs) > self._most_entries:
            raise TooLarge(_TOO_LARGE)
        for left, xs in ours:
            for right, ys in theirs:
                lower = self._products[left] | self._products[right]
                # Of two variables the higher stays in the value, and one times itself is itself.
                self._add_entry(total, lower, xs & ys)
                self._add_pairs(total, lower, xs, ys)
                self._add_pairs(total, lower, ys, xs)
                self._count(total, 6)

    def _rows(self, form: Form) -> list[tuple[int, int]]:
        """The key and the value of each row that is not 0."""
        rows, bits = [], self._row_bits
        for key, packed in form.items():
            while rest := packed >> bits:
                if row := packed ^ rest << bits:
                    rows.append((key, row))
                key, packed = key + 1, rest
            rows.append((key, packed))
        return rows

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
        if key <= self._width and (row := key % self._rows_per_entry):
            key, variables = key - row, variables << row * self._row_bits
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
            raise TooLarge(_TOO_LARGE)
        self._work += work
        if self._work > _WORK_PER_POLL:
            self._poll()

    def _poll(self) -> None:
        work, self._work = self._work, 0
        self._budget.poll(work // 3, work * self._entry_bytes)


class Sum:
    """A form, or else the two sums to add or the two forms to multiply when that form is first needed."""

    __slots__ = ("factors", "form", "parts", "uses")

    def __init__(self, form: Form | None = None) -> None:
        self.form = form
        self.parts: tuple[Sum, ...] = ()
        self.factors: tuple[Form, ...] = ()
        self.uses = 0


class LazySums(Algebra[Sum]):
    """Normal forms as the algebra in which a specification is bit-blasted.

    A product in GF(2^m) is m^2 additions to forms that each have m entries. Copying a form for every addition would
    cost m^3, so a sum is only noted, and is added up in place when its form is first needed.
    """

    def __init__(self, forms: Forms) -> None:
        self.forms = forms
        self.false, self.true = Sum({}), Sum({0: 1})

    def of(self, form: Form) -> Sum:
        return self.false if not form else self.true if form == self.true.form else Sum(form)

    def xor(self, a: Sum, b: Sum) -> Sum:
        total = Sum()
        total.parts = a, b
        a.uses += 1
        b.uses += 1
        return total

    def both(self, a: Sum, b: Sum) -> Sum:
        product = Sum()
        product.factors = self.form(a), self.form(b)
        return product

    def form(self, whole: Sum) -> Form:
        """Works the sum out. A part that several sums use is worked out first, and kept."""
        waiting = [whole]
        while whole.form is None:
            if waiting[-1].form is not None:
                waiting.pop()
                continue
            reserve()
            leaves, parts = [], [waiting[-1]]
            while parts:
                part = parts.pop()
                if part.parts and (part.uses == 1 or part is waiting[-1]):
                    parts += part.parts
                else:
                    leaves.append(part)
            if shared := [leaf for leaf in leaves if leaf.parts]:
                waiting += shared
                continue
            total: Form = {}
            for leaf in leaves:
                if leaf.form is None:
                    self.forms.add_product(total, *leaf.factors)
                else:
                    self.forms.add(total, leaf.form)
            done = waiting.pop()
            done.form, done.parts, done.factors = total, (), ()
        return whole.form
