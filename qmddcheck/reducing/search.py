"""Delta debugging: tries smaller and simpler drafts, and moves to each one that still shows the fault.

Removal follows Zeller and Hildebrandt, "Simplifying and Isolating Failure-Inducing Input", with complements only. Runs
of instructions are left out, and their length is halved after each sweep. A fault that needs k of n instructions then
takes about 2 k log n trials. As in C-Reduce, the other steps take turns with it until none of them changes anything.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import TypeVar

from qmddcheck.circuit.angles import from_radians
from qmddcheck.reducing.drafts import Address, Draft, Editor, NewAngle, Part, ShorterBody

Item = TypeVar("Item")
# Given what is being tried and some drafts, it returns the place of the first one that shows the fault, if any does.
FirstWrong = Callable[[str, Iterable[Draft]], int | None]

_PLAIN_ANGLES = (0.0, math.pi, math.pi / 2, math.pi / 4)
_DIGITS = (1, 3, 6)
# Up to this many instructions, every two are also left out together, since they may only cancel each other.
_MOST_FOR_PAIRS = 8


class Search:
    def __init__(self, editor: Editor, first_wrong: FirstWrong, keeps_wires: bool) -> None:
        self._editor, self._first_wrong, self._keeps_wires = editor, first_wrong, keeps_wires
        self._draft = editor.whole

    def run(self, start: Draft) -> None:
        self._draft, before = start, None
        while self._draft != before:
            before = self._draft
            self._remove_instructions()
            if self._expand():
                continue
            self._remove_pair()
            self._shorten_bodies()
            self._remove_declarations()
            if not self._keeps_wires:
                self._remove_wires()
            self._simplify_angles()

    def _take_first(self, task: str, choices: Sequence[Item], draft_of: Callable[[Item], Draft]) -> int | None:
        """Moves to the draft of the first choice that shows the fault, and returns the place of that choice."""
        found = self._first_wrong(task, map(draft_of, choices))
        if found is not None:
            self._draft = draft_of(choices[found])
        return found

    def _sweep(self, task: str, items: Sequence[int], draft_of: Callable[[Sequence[int]], Draft], length: int) -> None:
        """Leaves out runs of the items, from this length down to 1. `draft_of` takes the items that are kept."""
        kept = list(items)

        def without(run: slice) -> Draft:
            return draft_of(kept[: run.start] + kept[run.stop :])

        while kept:
            # From the end, since later instructions may depend on earlier ones.
            runs = [slice(max(stop - length, 0), stop) for stop in range(len(kept), 0, -length)]
            while (found := self._take_first(task, runs, without)) is not None:
                del kept[runs[found]]
                runs = runs[found + 1 :]
            if length == 1:
                return
            length = _half(min(length, len(kept)))

    def _remove_places(self, task: str, places: Sequence[int], length: int) -> None:
        start, removable = self._draft, set(places)
        self._sweep(task, places, lambda kept: _without(start, removable.difference(kept)), length)

    def _gate_places(self) -> list[int]:
        return [place for place, each in enumerate(self._editor.instructions(self._draft)) if not each.is_declaration]

    def _remove_instructions(self) -> None:
        places = self._gate_places()
        self._remove_places("removing gates", places, _half(len(places)))

    def _remove_pair(self) -> None:
        if len(places := self._gate_places()) <= _MOST_FOR_PAIRS:
            pairs = [{first, second} for first in places for second in places if first < second]
            self._take_first("removing gates", pairs, partial(_without, self._draft))

    def _remove_declarations(self) -> None:
        editor, instructions = self._editor, self._editor.instructions(self._draft)
        declarations = [(place, each) for place, each in enumerate(instructions) if each.is_declaration]
        unused = [place for place, each in declarations if not editor.is_needed(each, instructions)]
        self._remove_places("removing declarations", unused, len(unused))

    def _remove_wires(self) -> None:
        start = self._draft
        used = {wire for instruction in self._editor.instructions(start) for wire in instruction.wires}
        idle = [wire for wire in start.wires if wire not in used]
        self._sweep("removing qubits", idle, lambda kept: start._replace(wires=(*sorted([*used, *kept]),)), len(idle))

    def _expand(self) -> bool:
        """Puts the parts of one instruction in its place, and says whether there was one that allowed it."""
        start, expansion_at = self._draft, self._editor.expansion_at

        def expanded(place: int) -> Draft:
            address = start.addresses[place]
            return _replaced(start, place, [Part(address, index) for index in range(len(expansion_at(address) or ()))])

        places = [place for place, address in enumerate(start.addresses) if expansion_at(address)]
        return self._take_first("expanding definitions", places, expanded) is not None

    def _shorten_bodies(self) -> None:
        for place, address in enumerate(self._draft.addresses):
            if (size := self._editor.body_size(self._editor.at(address))) > 1:
                self._sweep("shortening blocks", range(size), partial(_with_body, self._draft, place), _half(size))

    def _simplify_angles(self) -> None:
        for place, address in enumerate(self._draft.addresses):
            for index, angle in enumerate(angles := self._editor.angles(self._editor.at(address))):
                # A rotation by 0 does nothing, and would only puzzle whoever reads the circuit.
                values = [each for each in simpler_angles(angle) if each or len(angles) > 1]
                simpler = [[NewAngle(self._draft.addresses[place], index, each)] for each in values]
                self._take_first("simplifying angles", simpler, partial(_replaced, self._draft, place))


def simpler_angles(radians: float | None) -> Iterator[float]:
    """The angles that are simpler than this one, the simplest first. Any number is simpler than a parameter."""
    others: Iterable[float] = ()
    if radians is None:
        others = (1.0,)
    elif not isinstance(from_radians(radians), Fraction):
        others = [round(radians, digits) for digits in _DIGITS]
    for angle in dict.fromkeys([*_PLAIN_ANGLES, *others]):
        # A tool that counts in half turns does not give back the very number that it was given.
        if radians is not None and math.isclose(angle, radians, rel_tol=1e-14):
            return
        yield angle


def _half(count: int) -> int:
    return max((count + 1) // 2, 1)


def _without(draft: Draft, places: set[int]) -> Draft:
    return draft._replace(addresses=tuple([each for place, each in enumerate(draft.addresses) if place not in places]))


def _replaced(draft: Draft, place: int, new: Sequence[Address]) -> Draft:
    return draft._replace(addresses=(*draft.addresses[:place], *new, *draft.addresses[place + 1 :]))


def _with_body(draft: Draft, place: int, kept: Sequence[int]) -> Draft:
    return _replaced(draft, place, [ShorterBody(draft.addresses[place], tuple(kept))])
