"""Seeded random circuits, rewrites that keep their meaning, and faults that usually do not."""

from fractions import Fraction
from random import Random

from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.model import Circuit, Interface, Port
from qmddcheck.circuit.operations import operation, permutation

FAMILIES = ("reversible", "v", "semi-classical", "clifford", "clifford+t", "exact", "floating", "ternary", "quinary")
NAMES = {
    "reversible": ["x", "x", "x", "swap", "peres"],
    "v": ["x", "x", "v", "vdg"],
    "semi-classical": ["x", "x", "x", "z", "s", "t", "y", "rz", "h"],
    "clifford": ["x", "y", "z", "h", "s", "sdg", "v", "vdg"],
    "clifford+t": ["x", "x", "z", "h", "h", "s", "t", "tdg"],
    "exact": ["x", "h", "p", "rx", "ry", "rz", "u", "v", "swap"],
    "floating": ["x", "x", "h", "p", "rx", "ry", "rz", "u", "t"],
}


def radix_of(family):
    return {"ternary": 3, "quinary": 5}.get(family, 2)


def random_operation(random, family):
    def angle():
        if family == "floating" and random.random() < 0.8:
            return random.uniform(-2, 2)
        return Fraction(random.randrange(-12, 13), random.choice([2, 3, 4, 8]))

    radix = radix_of(family)
    if radix > 2:
        return random.choice(
            [
                *[permutation(random.sample(range(radix), radix))] * 8,
                operation("diagonal", *[angle() for _ in range(radix)]),
                operation("fourier", radix, random.choice([1, -1])),
                operation("two-level", radix, *random.sample(range(radix), 2), angle(), angle()),
            ]
        )
    name = random.choice(NAMES[family])
    return operation(name, *[angle() for _ in range({"p": 1, "rx": 1, "ry": 1, "rz": 1, "u": 4}.get(name, 0))])


def random_gate(random, family, width):
    while True:
        action = random_operation(random, family)
        targets = {"swap": 2, "peres": 3}.get(action.name, 1)
        if targets <= width:
            break
    most = 3 if family not in ("clifford", "clifford+t") else (family != "clifford") + 1 if action.name in "xz" else 0
    lines = random.sample(range(width), min(width, targets + min(most, random.choice([0, 0, 1, 1, 1, 2, 3]))))
    if family == "semi-classical" and action.name == "h":
        lines = [0, *[line for line in lines[1:] if line]]
    top = radix_of(family) - 1
    controls = sorted((line, random.choice([top, top, random.randrange(top + 1)])) for line in lines[targets:])
    return Gate(action, tuple(lines[:targets]), tuple(controls))


def random_gates(random, family, width, count):
    return [random_gate(random, family, width) for _ in range(count)]


def circuit_of(gates, width, radix=2, name="circuit", **interface):
    return Circuit(name, "real", radix, tuple(f"l{line}" for line in range(width)), gates, Interface(**interface))


def cnot(control, target):
    return Gate(operation("x"), (target,), ((control, 1),))


def _with_control(gate, control):
    return gate._replace(controls=tuple(sorted([*gate.controls, control])))


def _respelled(random, gate, family, width):
    """Other gates with the same matrix."""
    radix, (target, *others), controls = radix_of(family), gate.targets, gate.controls
    name, spare = gate.operation.name, [line for line in range(width) if line not in gate.lines]
    choices = [[gate, gate.inverse(), gate]]
    if spare and family != "clifford":
        line = random.choice(spare)
        choices.append([_with_control(gate, (line, value)) for value in range(radix)])
    if radix > 2 or others:
        return random.choice(choices)

    def named(*names):
        return [Gate(operation(each), (target,), controls) for each in names]

    hadamard = Gate(operation("h"), (target,))
    if name == "x" and family != "reversible":
        if not controls or family != "clifford":
            choices.append(named("v", "v"))
        if family != "v":
            choices.append([hadamard, *named("z"), hadamard])
        if len(controls) == 2 and all(value for _, value in controls):
            (a, _), (b, _) = controls
            v_a, v_b, back = (Gate(operation(v), (target,), ((c, 1),)) for v, c in (("v", a), ("v", b), ("vdg", b)))
            choices += [[v_b, cnot(a, b), back, cnot(a, b), v_a]] * 3
    if name in ("z", "s", "t", "p") and controls and controls[0][1]:
        choices.append([Gate(gate.operation, (controls[0][0],), tuple(sorted([*controls[1:], (target, 1)])))])
    if name in ("p", "rx", "ry", "rz"):
        part = gate.operation.parameters[0] / 4
        choices.append([Gate(operation(name, angle), (target,), controls) for angle in (part, 3 * part)])
    if name == "u":
        theta, phi, lam, gamma = gate.operation.parameters
        parts = [("p", lam), ("ry", theta), ("diagonal", gamma, gamma + phi)]
        choices += [[Gate(operation(*part), (target,), controls) for part in parts]] * 2
    if spare:
        other = random.choice(spare)
        swap = [cnot(target, other), cnot(other, target), cnot(target, other)]
        choices.append([*swap, gate._replace(targets=(other,)), *swap])
    return random.choice(choices)


def rewritten(random, gates, family, width):
    result = []
    for gate in gates:
        result += _respelled(random, gate, family, width) if random.random() < 0.5 else [gate]
    for _ in range(len(result) if len(result) > 1 else 0):
        index = random.randrange(len(result) - 1)
        left, right = result[index : index + 2]
        if not set(left.targets) & set(right.lines) and not set(right.targets) & set(left.lines):
            result[index : index + 2] = right, left
    return result


def faulted(random, gates, family, width):
    """One gate lost, added or replaced; often at an end, where constants and garbage can hide it."""
    index = random.choice([0, len(gates), random.randrange(len(gates) + 1)])
    lost, added = random.choice([(1, 0), (0, 1), (1, 1)])
    return [*gates[:index], *random_gates(random, family, width, added), *gates[index + lost :]]


def random_interface(random, width, radix):
    constants = {line: random.randrange(radix) for line in range(width) if random.random() < 0.3}
    outputs = sorted(random.sample(range(width), random.randint(1, width)))
    return {
        "inputs": tuple(Port(line, f"l{line}") for line in range(width) if line not in constants),
        "constants": constants,
        "outputs": tuple(Port(line, f"l{line}") for line in outputs),
    }


def random_pair(random, family):
    radix = radix_of(family)
    width = random.randint(1, {2: 4, 3: 3, 5: 2}[radix])
    gates = random_gates(random, family, width, random.randrange(12))
    others = rewritten(random, gates, family, width)
    if random.random() < 0.55:
        others = faulted(random, others, family, width)
    interface = random_interface(random, width, radix)
    first, second = (circuit_of(each, width, radix, name, **interface) for each, name in ((gates, "a"), (others, "b")))
    return first, second._replace(phase=Fraction(random.choice([0, 0, 0, 1, 5]), 4))


def redeclared(random, circuit):
    """The same circuit with its lines declared in another order."""
    places = random.sample(range(len(circuit.lines)), len(circuit.lines))
    interface = circuit.interface
    return circuit._replace(
        lines=tuple(circuit.lines[places.index(line)] for line in range(len(places))),
        gates=[gate.moved(places) for gate in circuit.gates],
        interface=interface._replace(
            inputs=tuple(Port(places[line], name) for line, name in interface.inputs),
            constants={places[line]: value for line, value in interface.constants.items()},
            outputs=tuple(sorted(Port(places[line], name) for line, name in interface.outputs)),
            labelled=True,
        ),
    )


def routed(random, circuit):
    """A binary circuit as a compiler would lay it out: on one more qubit, with swaps, and no interface of its own."""
    width = len(circuit.lines) + 1
    starts = random.sample(range(width), width)
    places, gates = list(starts), []
    for gate in circuit.gates:
        if random.random() < 0.4:
            a, b = random.sample(range(width), 2)
            gates += [cnot(places[a], places[b]), cnot(places[b], places[a]), cnot(places[a], places[b])]
            places[a], places[b] = places[b], places[a]
        gates.append(gate.moved(places))
    compiled = circuit_of(gates, width, name=circuit.name, starts=tuple(starts), ends=tuple(places))
    return compiled._replace(phase=circuit.phase, format="qasm")


def rewritten_pair(family, width, count, radix=2):
    random = Random(width)
    gates = random_gates(random, family, width, count)
    return circuit_of(gates, width, radix), circuit_of(rewritten(random, gates, family, width), width, radix)
