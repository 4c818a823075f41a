"""Which measurements, detectors and observables of a Stim circuit are compared with those of another circuit.

They pair by their numbers, each kind by itself. Detectors and observables are parities of measurements, so those that
only one circuit has tell nothing more about it. Any other difference in their count leaves no way to pair them.
"""

from collections.abc import Collection, Sequence

from qmddcheck.circuit.gates import Gate, Line, lowered
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.operations import RESET, X
from qmddcheck.limits.polling import paced
from qmddcheck.problem.question import Question
from qmddcheck.problem.roles import Output, Roles, unpairable
from qmddcheck.problem.wires import Both

# The registers of Stim's OpenQASM export, which the reader of Stim files uses too.
_KINDS = {"rec": "measurements", "dets": "detectors", "obs": "observables"}
_QUARTER_TURNS = {"s": 1, "z": 2, "sdg": 3, "v": 1, "x": 2, "vdg": 3}


def with_comparable_bits(both: Both, question: Question) -> tuple[Both, list[str]]:
    """The roles without the bits that are not compared, and warnings that say so. One circuit must be Stim's."""
    warnings: list[str] = []
    left_out: set[str] = set()
    is_stim = [roles.circuit.format == "stim" for roles in both]
    for register, kind in () if question.outputs else _KINDS.items():
        names = [_names(roles, register) for roles in both]
        if register != "rec" and bool(names[0]) != bool(names[1]):
            if is_stim[side := int(bool(names[1]))]:
                left_out.update(names[side])
                warnings.append(f"only {both[side].circuit.name} has {kind}, so they are not compared")
        elif len(names[0]) != len(names[1]) and (all(is_stim) or all(names)):
            cause = (
                f"one circuit has {len(names[0]):,} {kind} and the other {len(names[1]):,}, so they cannot be paired"
            )
            raise unpairable(f"{cause}; say what counts with --outputs", both[0].circuit, both[1].circuit)
    negated: list[set[str]] = [set(), set()]
    if not all(is_stim):
        # Stim's export reports how a parity differs from its value in a run without noise, and not the parity itself.
        side = is_stim.index(True)
        circuit = both[side].circuit
        exported = circuit.interface.derived & {bit.name for bit in both[1 - side].bits}
        values = _reference_values(circuit, exported) if exported else {}
        negated[side] = {name for name, value in values.items() if value}
        if (random := exported - values.keys()) and not question.outputs:
            left_out |= random
            more = f" and {len(random) - 1:,} more" * (len(random) > 1)
            warnings.append(f"{min(random)}{more} of {circuit.name} has no fixed value, so it is not compared")
    ours, theirs = (
        roles._replace(
            bits=_kept(roles.bits, left_out, flipped), outputs=roles.outputs and _kept(roles.outputs, left_out, flipped)
        )
        for roles, flipped in zip(both, negated, strict=True)
    )
    return (ours, theirs), warnings


def _names(roles: Roles, register: str) -> list[str]:
    return [bit.name for bit in roles.bits if bit.name.startswith(f"{register}[")]


def _kept(outputs: Sequence[Output], left_out: Collection[str], negated: Collection[str]) -> list[Output]:
    kept = [each for each in paced(outputs) if each.name not in left_out]
    return [each._replace(negated=True) if each.name in negated else each for each in kept]


def _reference_values(circuit: Circuit, names: Collection[str]) -> dict[str, int]:
    """The values of these bits when all lines start at 0, for those that are not random."""
    bits = [bit for bit in circuit.interface.bits if bit.name in names]
    paulis = _PulledBack(len(circuit.lines))
    for index, bit in enumerate(bits):
        if bit.line is not None:
            paulis.zs[bit.line] |= 1 << index
    for gate in paced(reversed(lowered(circuit.gates))):
        paulis.pass_over(gate)
    for line in paced(range(len(circuit.lines))):
        paulis.pass_over(Gate(RESET, (line,)))
    return {bit.name: paulis.signs >> index & 1 for index, bit in enumerate(bits) if not paulis.random >> index & 1}


class _PulledBack:
    """Pauli operators on their way back through the gates of a Stim file. Bit k of every mask belongs to the k-th."""

    def __init__(self, width: int) -> None:
        self.xs, self.zs = [0] * width, [0] * width
        self.signs = 0
        # Those that have met a reset which they do not commute with.
        self.random = 0

    def pass_over(self, gate: Gate) -> None:
        name, (target,) = gate.operation.name, gate.targets
        if gate.operation is RESET:
            self.random |= self.xs[target]
            self.xs[target] = self.zs[target] = 0
        elif name == "h":
            self._hadamard(target)
        elif name == "y":
            self._turn_z(target, 1)
            self.pass_over(gate._replace(operation=X))
            self._turn_z(target, 3)
        elif not gate.controls and gate.operation.is_diagonal:
            self._turn_z(target, _QUARTER_TURNS[name])
        elif name == "x" and gate.controls:
            self._cnot(gate.controls[0][0], target)
        else:
            self._hadamard(target)
            if gate.controls:
                self._cnot(gate.controls[0][0], target)
            else:
                self._turn_z(target, _QUARTER_TURNS[name])
            self._hadamard(target)

    def _hadamard(self, line: Line) -> None:
        self.signs ^= self.xs[line] & self.zs[line]
        self.xs[line], self.zs[line] = self.zs[line], self.xs[line]

    def _turn_z(self, line: Line, quarters: int) -> None:
        for _ in range(quarters):
            self.signs ^= self.xs[line] & ~self.zs[line]
            self.zs[line] ^= self.xs[line]

    def _cnot(self, control: Line, target: Line) -> None:
        xs, zs = self.xs, self.zs
        self.signs ^= xs[control] & zs[target] & ~(xs[target] ^ zs[control])
        xs[target] ^= xs[control]
        zs[control] ^= zs[target]
