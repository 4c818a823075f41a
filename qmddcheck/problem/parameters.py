"""Pairs two circuits' parameters by their names, and gives them the values of `--bind`."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.formulas import named
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.parameters import Bindings, Bound, bound
from qmddcheck.circuit.spelling import RESERVED, exported
from qmddcheck.problem.lists import abridged, listed
from qmddcheck.problem.pairing import shown


class Parametrised(NamedTuple):
    # A parameter that two of them have goes by the first one's name.
    circuits: Sequence[Circuit]
    # Those that have no value.
    free: Sequence[str]
    notes: Sequence[str]


def parametrised(circuits: Sequence[Circuit], bindings: Bindings) -> Parametrised:
    """For one circuit or two."""
    first, second = circuits[0], circuits[-1]
    partners = _partners(first, second) | {ours: theirs for theirs, ours in _partners(second, first).items()}
    names = {theirs: ours for ours, theirs in partners.items()}
    every = dict.fromkeys([*first.parameters, *[names.get(name, name) for name in second.parameters]])
    if unknown := bindings.unknown([*first.parameters, *second.parameters]):
        described = [f"    {each.name}: {listed('parameters', each.parameters)}" for each in circuits]
        raise InputError("\n".join([f"--bind names {unknown[0]!r}, which is no parameter", *described]))
    values = {name: value for name in every if (value := bindings.value(name, partners.get(name, name))) is not None}
    renamed = {theirs: values.get(ours, named(ours)) for theirs, ours in names.items()}
    done = [bound(first, values), bound(second, values | renamed)][: len(circuits)]

    # The renaming of `θ[3]` needs no word.
    guessed = [(ours, theirs) for ours, theirs in partners.items() if exported(ours) != exported(theirs)]
    notes = [f"parameters are paired {shown(guessed)}"] * bool(guessed)
    for own, other in (done, done[::-1]) if len(done) > 1 else ():
        shared = set(other.parameters)
        if alone := [name for name in own.parameters if name not in shared]:
            notes.append(f"only {own.name} has these parameters, which are free: {abridged(alone)}")
    return Parametrised(done, [name for name in every if name not in values], notes)


def with_values(circuit: Circuit, bind: Bound) -> Circuit:
    return parametrised([circuit], Bindings(bind)).circuits[0] if bind else circuit


def _partners(source: Circuit, export: Circuit) -> dict[str, str]:
    """The names that an export has changed. Qiskit also numbers a name that is taken, so that `t` becomes `t_0`."""
    ours, theirs = set(source.parameters), set(export.parameters)
    missing = [name for name in source.parameters if name not in theirs]
    if not missing:
        return {}
    numbered = defaultdict(list)
    for name in export.parameters:
        if found := re.fullmatch(r"(.+)_[0-9]+", name):
            numbered[found[1]].append(name)
    partners = {}
    for name in missing:
        plain = exported(name)
        candidates = numbered[plain] if name in RESERVED and source.format != "qasm" else [plain] * (plain in theirs)
        if not candidates:
            continue
        free = [each for each in candidates if each not in ours]
        if len(free) != 1 or free[0] in partners or (len(candidates) > 1 and plain != name):
            cause = (
                f"the parameter {name!r} of {source.name} could be {' or '.join(candidates)} here, or none; rename it"
            )
            raise InputError(cause, export.name)
        partners[free[0]] = name
    return {name: new for new, name in partners.items()}
