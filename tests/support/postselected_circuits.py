"""Post-selected circuits: small random ones for the model of channels, and wide ones from T-count optimisers."""

from collections import Counter
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import dense_channels as model
import numpy as np
from dense_channels import Gate, If, Measure, Reset


class Program(NamedTuple):
    """The first qubits take the input. What is listed is ("qubit", k) or ("bit", k)."""

    steps: list
    width: int
    bits: int
    outputs: list
    selected: list


def text(program):
    def statement(step):
        match step:
            case Measure(qubit, bit):
                return f"c[{bit}] = measure q[{qubit}];"
            case Reset(qubit):
                return f"reset q[{qubit}];"
            case If(((bit, _),), (gate,), _):
                return f"if (c[{bit}]) {statement(gate)}"
        angle = step.angle
        angle = f"({angle.numerator}*pi/{angle.denominator})" if isinstance(angle, Fraction) else f"({angle})"
        operands = ",".join(f"q[{qubit}]" for qubit in step.controls + step.targets)
        return f"{'ctrl @ ' * len(step.controls)}{step.name}{angle * (step.angle is not None)} {operands};"

    header = f'OPENQASM 3.0; include "stdgates.inc"; qubit[{program.width}] q; bit[{program.bits + 1}] c;'
    return "\n".join([header, *map(statement, program.steps)])


def listed(ports):
    return ",".join(f"{'q' if kind == 'qubit' else 'c'}[{k}]" for kind, k in ports) or "none"


def successes(program, inputs, state=None):
    """For each value of the measured outputs, what `dense_channels.densities` gives where the condition holds."""
    kept = tuple(k for kind, k in program.outputs if kind == "qubit")
    read = tuple(port for port in program.outputs if port[0] == "bit")
    view = model.View(program.steps, program.width, tuple(range(inputs)), frozenset(), kept, (*read, *program.selected))
    return {key[: len(read)]: each for key, each in model.densities(view, state).items() if not any(key[len(read) :])}


def chance(densities):
    return sum(np.trace(each).real for each in densities.values())


def gap(first, second):
    """Between two results of `successes`, each divided by its trace."""
    keys = first.keys() | second.keys()
    return max(np.abs(first.get(key, 0) / chance(first) - second.get(key, 0) / chance(second)).max() for key in keys)


def random_gate(random, qubits, floats):
    name = random.choice(["h", "h", "t", "tdg", "s", "x", "x", "y", "z", "p", "ry", "rx"])
    target, *controls = random.sample(qubits, min(len(qubits), random.choice((1, 1, 2, 2, 3))))
    angle = (
        round(random.uniform(-3, 3), 3) if floats else Fraction(random.randrange(1, 16), random.choice((2, 3, 4, 8)))
    )
    return Gate(name, (target,), tuple(controls), angle if name in ("p", "ry", "rx") else None)


def random_pair(random):
    """A program, one with gadgets that does the same up to a factor, and their number of inputs."""
    width, floats, bits = random.randint(1, 3), random.random() < 0.3, 0
    qubits, steps, dynamic = list(range(width)), [], random.random() < 0.5
    for _ in range(random.randint(1, 7)):
        kind = random.random() if dynamic else 1
        if kind < 0.2 and bits < 2:
            steps.append(Measure(random.choice(qubits), bits))
            bits += 1
        elif kind < 0.27:
            steps.append(Reset(random.choice(qubits)))
        elif kind < 0.4 and bits:
            steps.append(If(((random.randrange(bits), 1),), (random_gate(random, qubits[:1], floats),)))
        else:
            steps.append(random_gate(random, qubits, floats))
    ports = [("qubit", k) for k in qubits] + [("bit", k) for k in range(bits)]
    roles = [random.choice(["output"] * 4 + ["selected", "discarded"]) for _ in ports]
    roles[random.randrange(len(ports))] = "output"
    outputs, selected = (
        [port for port, role in zip(ports, roles, strict=True) if role == r] for r in ("output", "selected")
    )
    first = second = Program(steps, width, bits, outputs, selected)
    for _ in range(random.randint(1, 2)):
        second = _with_gadget(random, second, width)
    return first, second, random.randint(max(width - 1, 1), width)


def _with_gadget(random, program, width):
    """Puts in a gate and its inverse, of which one comes from a post-selected helper."""
    helper, qubit, place = program.width, random.randrange(width), random.randint(0, len(program.steps))
    h, cx = Gate("h", (helper,)), Gate("x", (helper,), (qubit,))
    gadget = random.choice(
        [
            [h, Gate("t", (helper,)), cx, Gate("tdg", (qubit,))],
            [h, Gate("z", (helper,), (qubit,)), Gate("swap", (qubit, helper)), h, Gate("h", (qubit,))],
            [Gate("ry", (helper,), (), Fraction(1, 3))],
        ]
    )
    by_bit = random.random() < 0.5
    gadget += [Measure(helper, program.bits)] * by_bit
    selected = [*program.selected, ("bit", program.bits) if by_bit else ("qubit", helper)]
    steps = [*program.steps[:place], *gadget, *program.steps[place:]]
    return Program(steps, helper + 1, program.bits + by_bit, program.outputs, selected)


def with_fault(random, program):
    steps, place = list(program.steps), random.randrange(len(program.steps))
    if isinstance(steps[place], Gate) and random.random() < 0.5:
        del steps[place]
    else:
        steps.insert(place, random_gate(random, list(range(program.width)), False))
    return program._replace(steps=steps)


def toffoli_network(random, width, count):
    """The gates of a .qc file, each as its name and its qubits."""
    gates = []
    for _ in range(count):
        a, b, c = random.sample(range(width), 3)
        gates += [("H", c), ("Z", a, b, c), ("H", c), random.choice([("tof", a, c), ("tof", c, b), ("T", a), ("S", b)])]
    return gates


def gadgetised(random, gates, width, nests):
    """The gates of the same circuit with a helper for each Hadamard gate, and its width.

    All phases come in one block, which is then rewritten: each of the `nests` adds a T gate on all 15 sums of four
    parities, which is the identity. The helpers, all in the state |+>, first go through random CNOT gates.
    """
    lines, weights, signs = [1 << k for k in range(width)], Counter(), []
    for name, *qubits in gates:
        if name == "H":
            helper = len(lines)
            lines.append(lines[qubits[0]])
            lines[qubits[0]] = 1 << helper
            signs.append((lines[helper], 1 << helper))
        elif name == "tof":
            lines[qubits[1]] ^= lines[qubits[0]]
        elif name == "Z":
            for parity, size in _sums([lines[qubit] for qubit in qubits]):
                weights[parity] += 1 if size % 2 else -1
        else:
            weights[lines[qubits[0]]] += {"T": 1, "S": 2}[name]
    for pair in signs:
        for parity, size in _sums(pair):
            weights[parity] += 2 if size == 1 else -2
    for _ in range(nests):
        for parity, _ in _sums(random.sample([parity for parity, weight in weights.items() if weight % 2], 4)):
            weights[parity] += 1
    helpers = range(width, len(lines))
    for _ in helpers:
        a, b = random.sample(helpers, 2)
        weights = {parity ^ (parity >> a & 1) << b: weight for parity, weight in weights.items()}
        lines = [parity ^ (parity >> a & 1) << b for parity in lines]
    result = [("H", helper) for helper in helpers]
    for parity, weight in random.sample(sorted(weights.items()), len(weights)):
        if parity and weight % 8:
            target, *others = [k for k in range(len(lines)) if parity >> k & 1]
            gathering = [("tof", other, target) for other in others]
            result += [*gathering, *[(name, target) for k, name in enumerate("TSZ") if weight >> k & 1], *gathering]
    return [*result, *_linear(lines), *[("H", helper) for helper in helpers]], len(lines)


def _sums(parities):
    for size in range(1, len(parities) + 1):
        for chosen in combinations(parities, size):
            total = 0
            for parity in chosen:
                total ^= parity
            yield total, size


def _linear(rows):
    """CNOT gates that leave these parities on the lines."""
    rows, gates = list(rows), []
    for column in range(len(rows)):
        if not rows[column] >> column & 1:
            source = next(k for k in range(column, len(rows)) if rows[k] >> column & 1)
            rows[column] ^= rows[source]
            gates.append(("tof", source, column))
        for k in range(len(rows)):
            if k != column and rows[k] >> column & 1:
                rows[k] ^= rows[column]
                gates.append(("tof", column, k))
    return gates[::-1]


def qc_text(gates, width):
    rows = [" ".join([name, *[f"x{qubit}" for qubit in qubits]]) for name, *qubits in gates]
    return "\n".join([".v " + " ".join(f"x{k}" for k in range(width)), "BEGIN", *rows, "END"])
