"""Drops the gates that both circuits begin with, or end with, in whatever order they are written."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.limits.polling import paced

_FIRST_WINDOW = 128


def drop_shared_end(
    first: list[Gate], second: list[Gate], places: Sequence[Line] | None, may_drop: Callable[[Gate], bool]
) -> None:
    """Remove shared gates from the end of both lists. `may_drop` is asked about each, the last first.

    `places` maps the second list's lines to the first's. A window that doubles keeps the cost near the number dropped.
    """
    # Gates that are written in the same order need no search, and in a long pair with one change nearly all are.
    shared = 0
    for one, other in paced(zip(reversed(first), reversed(second), strict=False)) if places is None else ():
        if one != other or not may_drop(one):
            break
        shared += 1
    del first[len(first) - shared :], second[len(second) - shared :]
    window = _FIRST_WINDOW
    while first and second:
        ours, theirs = first[-window:], second[-window:]
        comparable = theirs if places is None else [gate.moved(places) for gate in paced(theirs)]
        matches = _matches(ours, comparable, may_drop)
        first[-window:] = [gate for index, gate in enumerate(ours) if index not in matches]
        gone = set(matches.values())
        second[-window:] = [gate for index, gate in enumerate(theirs) if index not in gone]
        if len(matches) * 8 < window:
            break
        window *= 2


def _matches(ours: list[Gate], theirs: list[Gate], may_drop: Callable[[Gate], bool]) -> dict[int, int]:
    """Going backwards, a gate matches if an equal one is last on all of its lines in the other list."""
    waiting: defaultdict[Line, list[int]] = defaultdict(list)
    for index, gate in enumerate(paced(theirs)):
        for line in gate.lines:
            waiting[line].append(index)
    matches: dict[int, int] = {}
    blocked: set[Line] = set()
    for index in paced(reversed(range(len(ours)))):
        gate = ours[index]
        lines = gate.lines
        partners = {waiting[line][-1] if waiting[line] and line not in blocked else -1 for line in lines}
        partner = partners.pop()
        if partners or partner < 0 or theirs[partner] != gate or not may_drop(gate):
            blocked.update(lines)
            continue
        matches[index] = partner
        for line in lines:
            waiting[line].pop()
    return matches
