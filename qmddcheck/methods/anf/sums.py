"""Normal forms as a Boolean algebra for spelling out a specification.

A product in GF(2^m) is m^2 additions to forms that each have m entries. Copying a form for every addition would cost
m^3, so a sum is only noted, and is added up in place when its form is first needed.
"""

from qmddcheck.limits.polling import reserve
from qmddcheck.logic.algebra import Algebra
from qmddcheck.methods.anf.forms import Form, Forms


class Sum:
    """A form; or until that is needed, two sums to add, or two forms to multiply."""

    __slots__ = ("factors", "form", "parts", "uses")

    def __init__(self, form: Form | None = None) -> None:
        self.form = form
        self.parts: tuple[Sum, ...] = ()
        self.factors: tuple[Form, ...] = ()
        self.uses = 0


class Sums(Algebra[Sum]):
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
        """A part that several sums use is worked out first, and kept."""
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
