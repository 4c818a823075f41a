"""One pass that turns a circuit into NOT gates with controls, and a residue of phases.

Between two Hadamard gates a line is *open*: it shows a path variable y, and keeps its classical value out of sight.
A phase of half a turn on y times a function flips that value by the function. So the rotations on y are gathered until
they add up to such a phase, and a NOT gate is put in at a place where its controls held the values in question.
"""

from collections.abc import Iterable, Sequence

from qmddcheck.circuit.gates import Control, Gate, Line
from qmddcheck.circuit.operations import X
from qmddcheck.methods.paths.lifting.gadgets import MOST_PARTNERS, Gadget, Place
from qmddcheck.methods.paths.lifting.residue import MOST_FACTORS, Parity, Residue
from qmddcheck.methods.paths.lifting.shapes import product_as_parities
from qmddcheck.methods.paths.space import Unsuitable, add_term
from qmddcheck.methods.paths.spelling import FLIP, HADAMARD, SHIFT, Spelling

_NO_TOFFOLI = "the circuits are not NOT gates in rotations"
_MOST_STRETCHES = 24
_MOST_PLACES = 64


class Lifter:
    def __init__(self, residue: Residue) -> None:
        self.residue, self.turn = residue, residue.turn
        # Each line in the lifted circuit so far.
        self.values = [2 << line for line in range(residue.width)]
        # Lines that show something else in the true circuit: a parity, plus the variable of a gadget if any.
        self.shown: dict[Line, tuple[Parity, Gadget | None]] = {}
        self.gadgets: dict[Line, Gadget] = {}
        self._pieces: list[list[Gate]] = [[]]

    def lift(self, gates: Iterable[Gate], spelling: Spelling) -> list[Gate]:
        for kind, target, controls, amount in spelling.moves(gates, self.residue.budget):
            if kind == HADAMARD:
                self._hadamard(target)
            elif kind == FLIP:
                self._flip(target, controls)
            else:
                self._phase(controls if kind == SHIFT else (*controls, (target, 1)), amount << MOST_FACTORS)
        if self.shown:
            raise Unsuitable(_NO_TOFFOLI)
        return [gate for piece in self._pieces for gate in piece]

    def _showing(self, line: Line) -> tuple[Parity, Gadget | None]:
        return self.shown.get(line) or (self.values[line], None)

    def _flip(self, target: Line, controls: tuple[Control, ...]) -> None:
        shown, values = self.shown, self.values
        if target not in shown and not any(line in shown for line, _ in controls):
            values[target] ^= self.residue.product([values[line] ^ value ^ 1 for line, value in controls])
            self._pieces[-1].append(Gate(X, (target,), controls))
            return
        if len(controls) > 1:
            raise Unsuitable(_NO_TOFFOLI)
        parity, before = self._showing(target)
        change, other = self._showing(controls[0][0]) if controls else (0, None)
        if before and other and before is not other:
            raise Unsuitable(_NO_TOFFOLI)
        parity ^= change ^ (controls[0][1] ^ 1 if controls else 1)
        after, gadget = None if before is other else before or other, before or other
        shown[target] = parity, after
        if after is None and parity == values[target] and target not in self.gadgets:
            del shown[target]
        if gadget and controls:
            if target != gadget.target:
                (gadget.guests.add if after else gadget.guests.discard)(target)
            self._meet(gadget, (target, controls[0][0]))
            if not after and gadget.turns:
                self._settle(gadget)

    def _phase(self, controls: tuple[Control, ...], weight: int) -> None:
        if len(controls) > MOST_PARTNERS:
            raise Unsuitable(_NO_TOFFOLI)
        gadget, factors = None, []
        for line, value in controls:
            parity, other = self._showing(line)
            if gadget and other and gadget is not other:
                raise Unsuitable(_NO_TOFFOLI)
            gadget = gadget or other
            # The lowest bit tells, for the moment, whether the variable is in it.
            factors.append((parity ^ value ^ 1) << 1 | (other is not None))
        for marked, share in product_as_parities(weight, factors) if factors else [(2, weight)]:
            if gadget and marked & 1:
                gadget.add(marked >> 1, share)
            else:
                add_term(self.residue.terms, marked >> 1, share, self.turn)
        if gadget:
            if len(controls) > 1:
                self._meet(gadget, [line for line, _ in controls])
            self._settle(gadget)

    def _meet(self, gadget: Gadget, lines: Sequence[Line]) -> None:
        gadget.partners.update((line, None) for line in lines if line != gadget.target)
        # The value of an open line may yet be changed at an earlier place.
        values = {line: self.values[line] for line in gadget.partners if line not in self.gadgets}
        if not gadget.places or gadget.places[-1].values != values:
            gadget.places.append(Place([], values))
            self._pieces += [gadget.places[-1].gates, []]
        if len(gadget.partners) > MOST_PARTNERS or len(gadget.places) > _MOST_PLACES:
            raise Unsuitable(_NO_TOFFOLI)

    def _hadamard(self, line: Line) -> None:
        gadget = self.gadgets.get(line)
        if gadget is None:
            if line in self.shown:
                raise Unsuitable(_NO_TOFFOLI)
            self.gadgets[line] = gadget = Gadget(line, self.turn)
            self.shown[line] = 0, gadget
            return
        if self._settle(gadget):
            del self.gadgets[line], self.shown[line]
            return
        # H S is S' H S' H but for an eighth of a turn, so a root of NOT can close the line and open it again.
        here, quarter = ((line, 1),), self.turn // 4
        shown, owner = self.shown[line]
        gadget.add(shown, -quarter)
        if self._settle(gadget):
            add_term(self.residue.terms, self.values[line], -quarter, self.turn)
            add_term(self.residue.terms, 1, quarter // 2, self.turn)
            self._phase(here, -quarter)
            return
        gadget.add(shown, quarter)
        if gadget.guests or owner is not gadget or len(gadget.earlier) > _MOST_STRETCHES:
            raise Unsuitable(_NO_TOFFOLI)
        gadget.pass_hadamard(shown)
        self.shown[line] = 0, gadget

    def _settle(self, gadget: Gadget) -> bool:
        """Close the line and open it anew, if a Hadamard gate now would leave it classical."""
        shown, owner = self.shown[gadget.target]
        if gadget.guests or owner is not gadget:
            return False
        if not shown and not gadget.turns and not gadget.earlier:
            return True
        self.residue.budget.poll()
        if (found := gadget.solution(shown, self._pieces[-1])) is None:
            return False
        target, before = gadget.target, self.values[gadget.target]
        for place, controls in found.flips:
            self.values[target] ^= self.residue.product([place.values[line] ^ value ^ 1 for line, value in controls])
            place.gates.append(Gate(X, (target,), controls))
        # A gate and its inverse both speak of the target by the same one of its two values.
        parities = [1, *found.basis, min(before, self.values[target])]
        for local, weight in found.phases[self.values[target] < before]:
            parity = 0
            for index, each in enumerate(parities):
                if local >> index & 1:
                    parity ^= each
            add_term(self.residue.terms, parity, weight, self.turn)
        self.shown[target] = 0, gadget
        gadget.forget()
        return True
