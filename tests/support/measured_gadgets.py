"""Random problems in which gates are carried out by gadgets that measure, and the Kraus model's word on a finding."""

from fractions import Fraction

import dense
import dense_channels
import numpy as np
from kraus_views import distance_between_sides, view_of_side
from random_circuits import cnot

from qmddcheck.circuit.angles import ZERO
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import RESET, X, Z, operation
from qmddcheck.problem.assembly import assembled
from qmddcheck.problem.question import Question
from qmddcheck.problem.roles import Output

FAMILIES = {
    "clifford": ["h", "h", "s", "sdg", "x", "z", "v"],
    "clifford+t": ["h", "h", "t", "t", "tdg", "s", "x"],
    "floating": ["h", "h", "t", "rz", "rx", "s"],
}


def on(name, target, *controls):
    return Gate(operation(name), (target,), tuple((line, 1) for line in sorted(controls)))


def logical_gate(random, family, width):
    lines = random.sample(range(width), width)
    if width > 2 and family != "clifford" and random.random() < 0.12:
        return on("z", *lines[:3])
    if width > 1 and random.random() < 0.35:
        return on(random.choice("xz"), *lines[:2])
    name = random.choice(FAMILIES[family])
    return Gate(operation(name, random.uniform(0.05, 0.45)), (lines[0],)) if name[0] == "r" else on(name, lines[0])


class Machine:
    """Carries out logical gates, with a gadget in so many places. Measured lines are reset when they are used again."""

    def __init__(self, random, width, spare, gadgets):
        self.random, self.gadgets = random, gadgets
        self.places, self.spare, self.gates = list(range(width)), list(range(width, width + spare)), []

    def fresh(self):
        line = self.spare.pop(0)
        self.gates.append(Gate(RESET, (line,)))
        return line

    def run(self, gates):
        chosen = self.random.sample(range(len(gates)), min(self.gadgets, len(gates)))
        for index, gate in enumerate(gates):
            self.gadget(gate) if index in chosen else self.gates.append(gate.moved(self.places))
        return self

    def gadget(self, gate):
        qubit, name = gate.targets[0], gate.operation.name
        old, new = self.places[qubit], self.fresh()
        if name == "h":
            self.gates += [on("h", new), on("z", new, old), on("h", old), cnot(old, new)]
            self.places[qubit], new = new, old
        elif name == "t":
            self.gates += [on("h", new), on("t", new), cnot(old, new), on("s", old, new)]
        elif len(gate.controls) == 2 and len(self.spare) > 1 and self.random.random() < 0.5:
            self.consume_ccz([self.places[line] for line in gate.lines], [new, self.fresh(), self.fresh()])
            return
        elif len(gate.controls) == 2:
            a, b = (self.places[line] for line, _ in gate.controls)
            self.gates += [on("x", new, a, b), on("z", old, new), on("h", new), on("z", b, a, new)]
        else:
            far = self.fresh()
            self.gates += [
                on("h", new),
                cnot(new, far),
                cnot(old, new),
                on("h", old),
                cnot(new, far),
                on("z", far, old),
            ]
            self.places[qubit] = far
            self.spare.append(old)
            self.gates.append(gate.moved(self.places))
        self.spare.append(new)

    def consume_ccz(self, data, helpers):
        self.gates += [*[on("h", line) for line in helpers], on("z", *helpers), *map(cnot, data, helpers)]
        for place in range(3):
            self.gates.append(on("z", data[place - 1], data[place - 2], helpers[place]))
            self.gates.append(on("z", data[place], helpers[place - 1], helpers[place - 2]))
        self.spare += helpers


def respelled(random, gates):
    """With some T gates as the inverse and an S, and some neighbours on different lines exchanged."""
    result = []
    for gate in gates:
        is_split = gate.operation.name == "t" and random.random() < 0.4
        result += [on("tdg", *gate.targets), on("s", *gate.targets)] if is_split else [gate]
        if len(result) > 1 and not set(result[-1].lines) & set(result[-2].lines) and random.random() < 0.5:
            result[-2:] = result[:-3:-1]
    return result


def with_fault(random, gates, width):
    at = random.randrange(len(gates))
    gate = gates[at]
    choices = [[], [], [gate, on(random.choice(["x", "z", "s", "t", "h"]), random.randrange(width))]]
    if gate.controls and gate.operation in (X, Z):
        choices.append([gate._replace(operation=Z if gate.operation is X else X)])
    choices.append([gate, Gate(operation("p", Fraction(1, 16)), gate.targets)])
    return [*gates[:at], *random.choice(choices), *gates[at + 1 :]]


def problem_on(first, second, width, constants, kept, measured):
    """Of two machines. `kept` and `measured` are logical qubits."""
    outputs = [
        tuple(Output(each.places[qubit], f"q{qubit}", qubit in measured) for each in (first, second)) for qubit in kept
    ]
    constants = constants | dict.fromkeys(range(len(first.places), width), 0)
    return assembled(2, width, (list(first.gates), list(second.gates)), constants, outputs, ZERO, Question())


def random_problem(random, family, faulty, plain=False):
    """With `plain`, all logical qubits are inputs and quantum outputs."""
    width = random.randint(1, 3)
    gates = [logical_gate(random, family, width) for _ in range(random.randint(3, 12))]
    first = Machine(random, width, 2, random.choice((0, 0, 2))).run(gates)
    second = Machine(random, width, 2, random.randint(1, 3)).run(respelled(random, gates))
    if faulty:
        second.gates = with_fault(random, second.gates, width + 2)
    constants, kept, measured = {}, range(width), ()
    if not plain:
        constants = {line: random.randrange(2) for line in range(width) if random.random() < 0.3}
        kept = random.sample(range(width), random.choice((width, random.randint(1, width))))
        measured = [qubit for qubit in kept if random.random() < 0.4]
    return problem_on(*random.sample([first, second], 2), width + 2, constants, kept, measured)


def distance_on(problem, witness):
    """The trace distance between the two outputs on the witness, which must keep the constants."""
    assert witness.other is None or witness.turn == 0
    state = np.zeros(2**problem.width, dtype=complex)
    for basis in filter(None, (witness.basis, witness.other)):
        state[dense.index_of(basis, 2)] = 1
    state = dense.product(witness.preparation, problem.width, 2) @ state / np.linalg.norm(state)
    inputs = [line for line in range(problem.width) if line not in problem.constants]
    on_inputs = np.zeros(2 ** len(inputs), dtype=complex)
    for index in np.flatnonzero(np.abs(state) > 1e-9):
        digits = dense.digits(index, problem.width, 2)
        assert all(digits[line] == value for line, value in problem.constants.items())
        on_inputs[sum(digits[line] << place for place, line in enumerate(reversed(inputs)))] = state[index]
    return dense_channels.trace_distance(view_of_side(problem, 0), view_of_side(problem, 1), on_inputs)


def judge(problem, finding):
    """The verdict, once the model has confirmed it with its witness and its bound."""
    if finding is None or finding.verdict == "undecided":
        return "undecided"
    assert (distance_between_sides(problem) < 1e-9) == (finding.verdict == "equivalent")
    if finding.verdict == "not equivalent":
        assert distance_on(problem, finding.witnesses[0]) > max(finding.at_least, 1e-7)
    return finding.verdict.value
