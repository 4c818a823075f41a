"""Seeded problems on circuits that reset qubits, against their routed forms."""

from fractions import Fraction

from random_circuits import cnot

from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import RESET, H, operation
from qmddcheck.problem.problem import Channel, Precision, Problem


def gates_with_resets(random, width, resets, exact=False):
    """Layers of rotations and CNOTs. A reset follows each but the last."""
    gates = []
    for layer in range(resets + 1):
        for _ in range(2):
            control, target = random.sample(range(width), 2)
            angle = Fraction(random.choice([1, 3, 5]), 4) if exact else random.uniform(0.2, 0.8)
            gates += [Gate(operation(random.choice(["rx", "ry"]), angle), (line,)) for line in (control, target)]
            gates.append(cnot(control, target))
        if layer < resets:
            gates.append(Gate(RESET, (target,)))
    return gates


def plain_swap(a, b):
    return [cnot(a, b), cnot(b, a), cnot(a, b)]


def native_swap(a, b):
    """Spelled with CZ gates, so that only multiplying it out shows that it is a swap."""
    return [
        gate
        for control, target in ((a, b), (b, a), (a, b))
        for gate in (Gate(H, (target,)), Gate(operation("z"), (target,), ((control, 1),)), Gate(H, (target,)))
    ]


def with_swaps(random, gates, width, swap):
    """The gates with a swap before each reset, and the line on which each qubit ends."""
    places, routed = list(range(width)), []
    for gate in gates:
        if gate.operation is RESET:
            moving = gate.targets[0]
            other = random.choice([line for line in range(width) if line != moving])
            routed += swap(places[moving], places[other])
            places[moving], places[other] = places[other], places[moving]
        routed.append(gate.moved(places))
    return routed, places


def routed_problem(random, width=3, resets=2, swap=plain_swap, exact=False, classical=frozenset()):
    """Two sides that do the same. The pairs in `classical` are measured."""
    first = gates_with_resets(random, width, resets, exact)
    second, places = with_swaps(random, first, width, swap)
    return Problem(
        radix=2,
        width=width,
        first=first,
        second=second,
        constants={},
        pairs=list(enumerate(places)),
        observed=Channel(classical),
        precision=Precision(16 if exact else None, 1e-6),
        resets=True,
    )


def with_fault(random, problem):
    """One more gate on the second side. A later reset or a measurement may hide it."""
    at, fault = random.randrange(len(problem.second) + 1), Gate(H, (random.randrange(problem.width),))
    return problem._replace(second=[*problem.second[:at], fault, *problem.second[at:]])
