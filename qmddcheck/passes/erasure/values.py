"""The values of lines after measurements: polynomials in the outcomes, whose coefficients are signals of a netlist."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from random import Random
from typing import NamedTuple

from qmddcheck.circuit.gates import Line
from qmddcheck.logic.algebra import Algebra
from qmddcheck.logic.polynomials import TERM_STEPS, UNIT, Monomial
from qmddcheck.logic.xag import FALSE, TRUE, Signal, Xag
from qmddcheck.passes.errors import Unsuitable

# A polynomial over GF(2), as the set of its monomials.
Form = frozenset[Monomial]
NOTHING: Form = frozenset()
ONE: Form = frozenset([UNIT])
# A form in the outcomes, times a function of the input. The form is ONE, or has no constant term.
Term = tuple[Form, Signal]

_MOST_PRODUCTS = 1 << 16
# How far a signal is rewritten to see if it is a constant. Larger numbers leave fewer signs to the methods.
_MOST_REWRITINGS, _MOST_MONOMIALS = 48, 64
_LANES = 60


class Value(NamedTuple):
    """The exclusive or of three parts. Forms stay factored out, since many gates share a condition."""

    # The value when every outcome is 0.
    base: Signal
    # The part that depends on the outcomes alone.
    pure: Form = NOTHING
    # The signal that each further form is multiplied by. None is a constant or complemented.
    mixed: Mapping[Form, Signal] = {}

    @property
    def terms(self) -> list[Term]:
        """One term for each form."""
        terms = {ONE: self.base, **self.mixed} if self.base else dict(self.mixed)
        if self.pure:
            terms[self.pure] = terms.get(self.pure, FALSE) ^ TRUE
        return list(terms.items())

    @property
    def ignores_input(self) -> bool:
        return self.base <= TRUE and not self.mixed


def variable(number: int) -> Form:
    return frozenset([frozenset([number])])


def times(first: Form, second: Form) -> Form:
    """The product of two forms. Raises Unsuitable if that is too large."""
    if first is ONE or second is ONE:
        return second if first is ONE else first
    if first == second:
        return first
    if len(first) * len(second) > _MOST_PRODUCTS:
        raise Unsuitable("the conditions are too complex a function of the outcomes")
    counts = Counter([left | right for left in first for right in second])
    return frozenset([monomial for monomial, count in counts.items() if count & 1])


class Values(Algebra[Value]):
    false, true = Value(FALSE), Value(TRUE)

    def __init__(self, xag: Xag, reference: Mapping[Line, int]) -> None:
        self.xag, self._reference = xag, reference
        # Each node on the reference input, and on random ones that only spare hopeless rewriting. Any seed will do.
        random = Random(0)
        self._planes = [0, *[random.getrandbits(_LANES - 1) << 1 | reference.get(line, 0) for line in xag.inputs]]

    def xor(self, a: Value, b: Value) -> Value:
        return self.plus(a, b.terms)

    def both(self, a: Value, b: Value) -> Value:
        ours, theirs = a.terms, b.terms
        self.xag.budget.poll(TERM_STEPS * sum([len(f) * len(g) for f, _ in ours for g, _ in theirs]))
        return self.plus(self.false, [(times(f, g), self.xag.both(s, t)) for f, s in ours for g, t in theirs])

    def all_of(self, factors: Sequence[Value]) -> Value:
        """Restricts each factor to the outcomes that the product needs, before any two are multiplied.

        A gate in a conditional block then makes one AND node, as it does outside, and not one for each pair of terms.
        """
        condition = super().all_of([factor for factor in factors if factor.ignores_input])
        others = [self.both(condition, factor) for factor in factors if not factor.ignores_input]
        return super().all_of(others) if others else condition

    def opposite(self, a: Value) -> Value:
        return Value(a.base ^ TRUE, a.pure, a.mixed)

    def plus(self, value: Value, terms: Iterable[Term]) -> Value:
        base, pure, mixed = value.base, value.pure, dict(value.mixed)
        for form, signal in terms:
            if form is ONE:
                base = self.xag.xor(base, signal)
            elif form:
                if signal > TRUE and form in mixed:
                    signal = self.simplified(self.xag.xor(mixed.pop(form), signal))
                if signal & TRUE:
                    pure ^= form
                if signal > TRUE:
                    mixed[form] = signal & ~TRUE
        self.xag.budget.poll(TERM_STEPS + (len(pure) + len(mixed)) // 16)
        return Value(base, pure, mixed)

    def coefficients(self, terms: Iterable[Term]) -> dict[Monomial, Signal]:
        """The coefficient of each monomial in a sum of terms, unless it is seen to be false."""
        total: dict[Monomial, Signal] = {}
        for form, signal in terms:
            self.xag.budget.poll(TERM_STEPS * len(form))
            for monomial in form:
                total[monomial] = self.xag.xor(total.get(monomial, FALSE), signal)
        return {monomial: signal for monomial, each in total.items() if (signal := self.simplified(each))}

    def simplified(self, signal: Signal) -> Signal:
        """A constant if a few steps of backward rewriting show that the signal is one, and else the signal itself.

        Hashing alone misses an exclusive or that is undone in another order, and that `a & ~b ^ a` is `a & b`.
        """
        if signal <= TRUE or self.xag.plane(signal, self._planes, _LANES) not in (0, (1 << _LANES) - 1):
            return signal
        form = _form_of(signal)
        for _ in range(_MOST_REWRITINGS):
            node = max([max(monomial) for monomial in form if monomial], default=0)
            if not node:
                return TRUE if form else FALSE
            if node < self.xag.first_inner or len(form) > _MOST_MONOMIALS:
                break
            self.xag.budget.poll(TERM_STEPS * len(form))
            is_and, a, b = self.xag.nodes[node]
            definition = times(_form_of(a), _form_of(b)) if is_and else _form_of(a) ^ _form_of(b)
            having = {monomial for monomial in form if node in monomial}
            form = (form - having) ^ times(frozenset([monomial - {node} for monomial in having]), definition)
        return signal

    def at_reference(self, signals: Sequence[Signal]) -> list[Signal]:
        """The signals on the reference input. Unless that gives every line a value, they need not be constants."""
        if len(self._reference) < len(self.xag.inputs):
            return self.cofactors(signals, self._reference)
        return [self.xag.plane(signal, self._planes, _LANES) & 1 for signal in signals]

    def cofactors(self, signals: Sequence[Signal], values: Mapping[Line, int]) -> list[Signal]:
        """The signals where these input lines have these values."""
        xag = self.xag
        images = {0: FALSE} | {signal >> 1: values.get(line, signal) for line, signal in xag.inputs.items()}
        cone = xag.cone(signals)
        xag.budget.poll(TERM_STEPS * len(cone))
        for node in cone:
            is_and, a, b = xag.nodes[node]
            images[node] = (xag.both if is_and else xag.xor)(images[a >> 1] ^ a & 1, images[b >> 1] ^ b & 1)
        return [images[signal >> 1] ^ signal & 1 for signal in signals]


def _form_of(signal: Signal) -> Form:
    """The signal as a form whose variables are nodes."""
    return variable(signal >> 1) | ONE if signal & TRUE else variable(signal >> 1)
