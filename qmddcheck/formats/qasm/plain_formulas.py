"""The quick way for angles in parameters. An ansatz has thousands, which differ in little but the names."""

import re
from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import cast

from qmddcheck.circuit.formulas import Call, Formula
from qmddcheck.circuit.parameters import as_angle
from qmddcheck.formats.qasm.arithmetic import Value, combine

_MOST_REMEMBERED = 1 << 14
_affine = re.compile(
    r" *(?:(-?(?:[0-9]+\*)?pi(?:/[0-9]+)?)(?= [-+] ))?(-| [-+] )?(?:([0-9]{1,9})\*)?([^\W\d]\w*)"
).fullmatch
_FACTOR = r"\([^()]*\)|\w+"
_split_at_names = re.compile(r"(?<![\w.])(?!pi\b|π\b)([^\W\d]\w*)").split


class PlainFormulas:
    """Works out each shape of text once, and from then on only puts in the names."""

    def __init__(self, parameters: Mapping[str, object], calculate: Callable[[str], Value]) -> None:
        self._parameters, self._calculate = parameters, calculate
        self._shapes: dict[tuple[object, ...], tuple[list[str], Formula]] = {}

    def formula(self, text: str, as_an_angle: bool) -> Formula | None:
        """None for any text but a polynomial in parameters that each occur once."""
        parts = _split_at_names(text)
        names = parts[1::2]
        if not names or (len(names) > 1 and len(set(names)) < len(names)):
            return None
        for name in names:
            if type(self._parameters.get(name)) is not Formula:
                return None
        shape = as_an_angle, *parts[::2]
        if (known := self._shapes.get(shape)) is None:
            return self._first_of(shape, text, names, as_an_angle)
        old, model = known
        if len(names) == 1 == len(model.terms) == len(model.terms[0][0][0]):
            (((_, pis), coefficient),) = model.terms
            return Formula(model.constant, ((((names[0],), pis), coefficient),))
        new = dict(zip(old, names, strict=True))
        terms = [
            ((tuple(sorted([new[each] for each in factors])), pis), scale) for (factors, pis), scale in model.terms
        ]
        return Formula(model.constant, tuple(sorted(terms)))

    def _product(self, text: str, names: list[str]) -> Value | None:
        """What compilers mostly write needs no parser, whose import takes longer than a small check.

        That is an affine function of one parameter, or a product of integers and such functions in brackets.
        """
        if (value := self._factor(text, names)) is not None:
            return value
        factors = re.findall(_FACTOR, text)
        if "*".join(factors) != text.lstrip():
            return None
        values = [value for each in factors if (value := self._factor(each.strip("()"), names)) is not None]
        return reduce(partial(combine, "*"), values) if len(values) == len(factors) else None

    def _factor(self, text: str, names: list[str]) -> Value | None:
        if text.isascii() and text.removeprefix("-").isdigit() and len(text) < 10:
            return int(text)
        found = _affine(text)
        if found is None or found[4] not in names:
            return None
        shift, sign, factor, name = found.groups()
        value = combine(
            "*", cast(Formula, self._parameters[name]), int(factor or 1) * (-1 if sign and "-" in sign else 1)
        )
        return combine("+", self._calculate(shift), value) if shift else value

    def _first_of(self, shape: tuple[object, ...], text: str, names: list[str], as_an_angle: bool) -> Formula | None:
        value = self._product(text, names)
        value = self._calculate(text) if value is None else value
        model = as_angle(value) if as_an_angle and isinstance(value, Formula) else value
        if not isinstance(model, Formula):
            return None
        is_polynomial = not any(isinstance(each, Call) for (factors, _), _ in model.terms for each in factors)
        if is_polynomial and len(self._shapes) < _MOST_REMEMBERED:
            self._shapes[shape] = names, model
        return model
