"""The order in which the miter takes the gates of two circuits.

Gates that both circuits have equally often are matched up, and the longest run of matches that keeps its order in both
gives fixed points. Between these, gates are taken in proportion to an estimate of their cost in CNOTs, so that one
large gate keeps step with the many small ones that it became.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from qmddcheck.circuit.gates import Gate
from qmddcheck.limits.polling import paced

# Unrelated lists match by chance in about twice the square root of their length.
_CHANCE_FACTOR = 3


def interleaved(left: Sequence[Gate], right: Sequence[Gate]) -> Iterator[tuple[bool, Gate]]:
    """Each gate, and whether it is from the left list."""
    ours, theirs = (list(accumulate(map(_cost, paced(gates)), initial=0)) for gates in (left, right))
    for (i, j), (i_end, j_end) in pairwise([(0, 0), *_anchors(left, right), (len(left), len(right))]):
        our_start, their_start = ours[i], theirs[j]
        our_span, their_span = ours[i_end] - our_start, theirs[j_end] - their_start
        while i < i_end or j < j_end:
            if j == j_end or (i < i_end and (ours[i] - our_start) * their_span <= (theirs[j] - their_start) * our_span):
                yield True, left[i]
                i += 1
            else:
                yield False, right[j]
                j += 1


def _cost(gate: Gate) -> int:
    controls = len(gate[2])
    return 1 if not controls else 8 if controls == 1 else 48 * (controls - 1)


def _anchors(left: Sequence[Gate], right: Sequence[Gate]) -> list[tuple[int, int]]:
    places: tuple[defaultdict[Gate, list[int]], ...] = defaultdict(list), defaultdict(list)
    for found, gates in zip(places, (left, right), strict=True):
        for index, gate in enumerate(paced(gates)):
            found[gate].append(index)
    equally_often = [
        (ours, places[1][gate]) for gate, ours in paced(places[0].items()) if len(ours) == len(places[1][gate])
    ]
    matches = sorted(match for ours, theirs in paced(equally_often) for match in zip(ours, theirs, strict=True))
    chain = _longest_rising(matches)
    return chain if len(chain) > min(_CHANCE_FACTOR * len(matches) ** 0.5, 0.8 * len(matches)) else []


def _longest_rising(matches: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """Patience sorting on the second members."""
    tops: list[int] = []
    ends: list[int] = []
    links = []
    for index, (_, value) in enumerate(paced(matches)):
        pile = bisect_left(tops, value)
        tops[pile : pile + 1], ends[pile : pile + 1] = [value], [index]
        links.append(ends[pile - 1] if pile else -1)
    chain, index = [], ends[-1] if ends else -1
    while index >= 0:
        chain.append(matches[index])
        index = links[index]
    return chain[::-1]
