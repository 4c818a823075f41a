"""Pairs two circuits' parameters by their names, and gives them the values of `--bind`."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.formulas import named
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.parameters import Bindings, Bound, bound
from qmddcheck.circuit.printing import RESERVED, exported
from qmddcheck.problem.lists import abridged, listed
from qmddcheck.problem.pairing import shown


class Parametrised(NamedTuple):
    # A parameter that two of them have goes by the first one's name.
    circuits: Sequence[Circuit]
    # Those that have no value.
    free: Sequence[str]
    notes: Sequence[str]


def parametrised(circuits: Sequence[Circuit], bindings: Bindings, compiled: bool = False) -> Parametrised:
    """For one circuit or two."""
    first, second = circuits[0], circuits[-1]
    partners = _partners(first, second, compiled)
    names = {theirs: ours for ours, theirs in partners.items()}
    every = dict.fromkeys([*first.parameters, *[names.get(name, name) for name in second.parameters]])
    if unknown := bindings.unknown([*first.parameters, *second.parameters]):
        described = [f"    {each.name}: {listed('parameters', each.parameters)}" for each in circuits]
        raise InputError("\n".join([f"--bind names {unknown[0]!r}, which is no parameter", *described]))
    values = {name: value for name in every if (value := bindings.value(name, partners.get(name, name))) is not None}
    renamed = {theirs: values.get(ours, named(ours)) for theirs, ours in names.items()}
    done = [bound(first, values), *[bound(each, values | renamed) for each in circuits[1:]]]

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


def _partners(first: Circuit, second: Circuit, compiled: bool) -> dict[str, str]:
    """The names that differ only because Qiskit has exported one circuit or both."""
    shared = set(first.parameters) & set(second.parameters)
    if len(shared) in (len(first.parameters), len(second.parameters)):
        return {}
    ours, theirs, partners = _by_stem(first), _by_stem(second), {}
    for stem in ours.keys() & theirs.keys():
        left, right = ([name for name in names if name not in shared] for names in (ours[stem], theirs[stem]))
        if not left or not right:
            continue
        are_exports = stem in RESERVED and stem not in left + right
        if are_exports and len(ours[stem] + theirs[stem]) > 2:
            # An export has each stem once, so these numbers are the author's.
            continue
        if len(ours[stem] + theirs[stem]) > 2:
            cause = f"the parameter {left[0]!r} of {first.name} could be {' or '.join(theirs[stem])} here, or none"
            raise InputError(f"{cause}; rename it", second.name)
        if are_exports and not compiled:
            cause = (
                f"{right[0]} may be {left[0]} of {first.name}, as Qiskit numbers the name {stem} anew in each export"
            )
            raise InputError(f"{cause}; --compiled pairs them, or else rename one", second.name)
        if stem in RESERVED or stem in (left[0], right[0]):
            partners[left[0]] = right[0]
    return {name: partners[name] for name in first.parameters if name in partners}


def _by_stem(circuit: Circuit) -> dict[str, list[str]]:
    """An export makes `θ[3]` into `_θ_3_`, and numbers a reserved name, so that `t` becomes `t_0`."""
    names = defaultdict(list)
    for name in circuit.parameters:
        numbered = re.fullmatch(r"(.+)_[0-9]+", name)
        names[numbered[1] if numbered and numbered[1] in RESERVED else exported(name)].append(name)
    return names
