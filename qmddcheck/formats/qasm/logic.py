"""Boolean functions of measurement results.

A function stays a formula while it is small. A larger one is settled: it is computed once, as a result of its own, and
so a classical computation costs gates in proportion to its length.
"""

from collections.abc import Callable, Iterable

from qmddcheck.formats.qasm.conditions import both, opposite
from qmddcheck.formats.qasm.results import FALSE, TRUE, Cube, Truth

_LONGEST_SUM = 32
_LARGEST_PRODUCT = 8
# The disjoint cases of a parity double with each term.
_LONGEST_CONDITION = 4


class Logic:
    def __init__(self, settle: Callable[[Truth], int]) -> None:
        # Makes a function a result of its own, and gives that result's number.
        self.settle = settle

    def parity(self, *terms: Truth) -> Truth:
        return self._at_most(_LONGEST_SUM, _sum([cube for term in terms for cube in term]))

    def negation(self, truth: Truth) -> Truth:
        return self.parity(truth, TRUE)

    def all_of(self, factors: Iterable[Truth]) -> Truth:
        common: Cube = {}
        product = TRUE
        for factor in factors:
            if len(factor) == 1:
                if any(common.setdefault(result, value) != value for result, value in factor[0].items()):
                    return FALSE
                continue
            factor = self._at_most(_LARGEST_PRODUCT, factor)
            if len(product) * len(factor) > _LARGEST_PRODUCT:
                product = self._at_most(1, product)
            product = _sum(both(product, factor))
        return _sum(both([common], product))

    def any_of(self, terms: Iterable[Truth]) -> Truth:
        return self.negation(self.all_of([self.negation(term) for term in terms]))

    def choice(self, guard: Truth, then: Truth, otherwise: Truth) -> Truth:
        return self.parity(otherwise, self.all_of([guard, self.parity(then, otherwise)]))

    def cases(self, truth: Truth) -> list[Cube]:
        """Disjoint cubes, on one of which it holds."""
        if len(truth) <= 1:
            return list(truth)
        cover: list[Cube] = []
        for cube in sorted(self._at_most(_LONGEST_CONDITION, truth), key=len):
            cover = both(cover, opposite([cube])) + both([cube], opposite(cover)) if cover else [cube]
        return cover

    def as_one_cube(self, truth: Truth) -> list[Cube]:
        """At most one cube, on which it holds."""
        return list(self._at_most(1, truth))

    def _at_most(self, cubes: int, truth: Truth) -> Truth:
        return truth if len(truth) <= cubes else ({self.settle(truth): 1},)


def assuming(truth: Truth, known: Cube) -> Truth:
    possible = [cube for cube in truth if all(known.get(result, value) == value for result, value in cube.items())]
    return _sum([{result: cube[result] for result in cube if result not in known} for cube in possible])


def _sum(cubes: Iterable[Cube]) -> Truth:
    """Equal cubes cancel, and so do the negations of single results."""
    odd: dict[frozenset[tuple[int, int]], Cube] = {}
    negated = False
    for cube in cubes:
        if len(cube) <= 1 and not any(cube.values()):
            negated, cube = not negated, dict.fromkeys(cube, 1)
        if cube and odd.pop(key := frozenset(cube.items()), None) is None:
            odd[key] = cube
    terms = list(odd.values())
    if not negated:
        return tuple(terms)
    single = next((place for place, cube in enumerate(terms) if len(cube) == 1), None)
    if single is None:
        return ({}, *terms)
    terms[single] = dict.fromkeys(terms[single], 0)
    return tuple(terms)
