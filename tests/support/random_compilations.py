"""Seeded random circuits, routed and resynthesised as a compiler would, against the dense model.

For a long run: random_compilations.py COUNT [FIRST_SEED].
"""

import cmath
from collections import Counter
from random import Random

import dense
import numpy as np
from long_runs import run_seeds
from random_circuits import circuit_of, cnot, faulted, random_gates, rewritten
from texts import checked, options_of

from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.model import Bit
from qmddcheck.circuit.operations import operation
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.findings import Verdict
from qmddcheck.methods.running import run
from qmddcheck.problem.posing import posed
from qmddcheck.problem.question import Question


def compilation(random, gates, width, device):
    """The gates, where each logical line starts, and where it ends."""
    places = random.sample(range(device), device)
    starts, result = tuple(places[:width]), []
    for gate in gates:
        if random.random() < 0.4:
            a, b = random.sample(range(device), 2)
            result += [cnot(places[a], places[b]), cnot(places[b], places[a]), cnot(places[a], places[b])]
            places[a], places[b] = places[b], places[a]
        result.append(gate.moved(places))
    return result, starts, tuple(places[:width])


def nudged(random, gates, width):
    """With a few rotations too small, or just too large, to matter."""
    gates = list(gates)
    for _ in range(random.randint(1, 3)):
        target, *others = random.sample(range(width), random.randint(1, 2))
        action = operation(random.choice(["rx", "ry", "p"]), 10 ** random.uniform(-7, -1.5))
        gates.insert(random.randint(0, len(gates)), Gate(action, (target,), tuple((line, 1) for line in others)))
    return gates


def measuring(circuit, lines):
    bits = tuple(Bit(line, f"c[{bit}]") for bit, line in enumerate(lines))
    return circuit._replace(interface=circuit.interface._replace(bits=bits, collapsed=frozenset(lines)))


def on_logical_lines(circuit, starts, ends):
    """The matrix from the logical inputs to the logical outputs and then the spare qubits."""
    width = len(circuit.lines)
    order = [*ends, *[line for line in range(width) if line not in ends]]
    inputs = [dense.digits(x, len(starts), 2) for x in range(2 ** len(starts))]
    columns = [sum(bit << line for bit, line in zip(bits, starts, strict=True)) for bits in inputs]
    rows = [sum((x >> k & 1) << line for k, line in enumerate(order)) for x in range(2**width)]
    return dense.unitary(circuit)[np.ix_(rows, columns)]


def deviation_range(a, b, seen):
    """The true deviation lies between these. `seen` is the number of measured lines, or None for whole states."""
    a = np.vstack([a, np.zeros((len(b) - len(a), a.shape[1]))])
    if seen is None:
        angles = np.sort(np.angle(np.linalg.eigvals(a.conj().T @ b)))
        gaps = np.diff([*angles, angles[0] + 2 * np.pi])
        centre = angles[np.argmax(gaps)] + gaps.max() / 2 + np.pi
        found = np.linalg.norm(a * cmath.exp(1j * centre) - b, 2)
        # That phase is the best if the second circuit stays among the first's outputs, and otherwise nearly so.
        return (found, found) if np.linalg.norm(b[a.shape[1] :]) < 1e-12 else (0, found)
    outcomes = np.arange(len(a)) % 2**seen
    gaps = [
        x[outcomes == k].conj().T @ x[outcomes == k] - y[outcomes == k].conj().T @ y[outcomes == k]
        for k in range(2**seen)
        for x, y in [(a, b)]
    ]
    events = [sum(gap for k, gap in enumerate(gaps) if event >> k & 1) for event in range(1, 2 ** len(gaps))]
    found = np.abs(np.linalg.eigvalsh(np.array(events))).max()
    return found, found


def shown_deviation(problem, witness):
    state = np.zeros(2**problem.width, dtype=complex)
    for basis, amplitude in witness.terms().items():
        state[dense.index_of(basis, 2)] = amplitude
    state = dense.product(witness.preparation, problem.width, 2) @ state
    ends = []
    for side, gates in enumerate(problem.sides):
        end = np.zeros(2 ** len(problem.pairs), dtype=complex)
        for index, amplitude in enumerate(dense.product(gates, problem.width, 2) @ state):
            assert abs(state[index]) < 1e-9 or all(
                index >> line & 1 == value for line, value in problem.constants.items()
            )
            row = sum((index >> pair[side] & 1) << k for k, pair in enumerate(problem.pairs))
            end[row] += abs(amplitude) ** 2 if problem.measured else amplitude
        ends.append(end)
    if problem.measured:
        return np.abs(ends[0] - ends[1]).sum() / 2
    return np.linalg.norm(ends[1] - np.vdot(*ends) * ends[0])


def try_pair(seed):
    random, tally = Random(seed), Counter()
    family, width = random.choice(["floating", "floating", "clifford+t"]), random.randint(2, 4)
    gates = random_gates(random, family, width, random.randint(4, 20))
    others = rewritten(random, gates, family, width) if random.random() < 0.3 else gates
    change = random.choice(["none", "none", "fault", "nudge"])
    others = faulted(random, others, family, width) if change == "fault" else others
    others = nudged(random, others, width) if change == "nudge" else others
    device, seen = width + random.randint(0, 1), random.choice([None, None, random.randint(1, min(width, 3))])
    routed, starts, ends = compilation(random, others, width, device)
    first, bare = (circuit_of(*each)._replace(format="qasm") for each in ((gates, width), (routed, device)))
    if seen is not None:
        first, bare = measuring(first, range(seen)), measuring(bare, ends[:seen])
    laid_out = bare._replace(interface=bare.interface._replace(starts=starts, ends=ends))
    tolerance, compare = random.choice([1e-6, 1e-3]), seen and "outputs"
    source = dense.unitary(first)
    low, high = deviation_range(source, on_logical_lines(laid_out, starts, ends), seen)

    def hold(verdict, at_least, at_most, low, high):
        assert at_least <= high + 1e-9 and at_most >= low - 1e-9, f"seed {seed}: {at_least} {low} {high} {at_most}"
        assert verdict is not (
            Verdict.EQUIVALENT if low > tolerance else Verdict.NOT_EQUIVALENT if high < tolerance else None
        ), seed

    problem = posed(first, laid_out, Question(compare, tolerance=tolerance)).problem
    finding = run("blocks", problem, Budget(seed=seed))
    at_least, at_most = finding.at_least, finding.at_most
    if finding.verdict is Verdict.NOT_EQUIVALENT:
        at_least = finding.deviation
        assert shown_deviation(problem, finding.witnesses[0]) >= at_least - 1e-9, seed
    elif finding.verdict is Verdict.EQUIVALENT:
        at_most = finding.deviation
        overlap = np.vdot(source, on_logical_lines(laid_out, starts, ends)[: len(source)]) / len(source)
        assert seen or abs(dense.turn(finding.phase) - overlap) < 2 * tolerance, seed
    hold(finding.verdict, at_least, at_most, low, high)
    tally["blocks", finding.verdict] += 1

    result = checked(first, laid_out, compare=compare, tolerance=tolerance, diagnose=False)
    hold(result.verdict, result.deviation_at_least, result.deviation_at_most, low, high)
    tally["auto", result.verdict] += 1

    result = checked(first, bare, compiled=True, tolerance=tolerance, diagnose=False)
    found = [[int(name[1:]) for name in lists[1].split(",")] for lists in [result.placement.inputs]]
    found.append(ends if seen else [int(name[1:]) for name in result.placement.outputs[1].split(",")])
    hold(
        result.verdict,
        result.deviation_at_least,
        result.deviation_at_most,
        *deviation_range(source, on_logical_lines(bare, *found), seen),
    )
    again = checked(first, bare, **options_of(result.placement.flags), diagnose=False)
    assert again or not result, seed
    tally["placing, " + ("faulty" if high > tolerance else "right"), result.verdict] += 1
    return tally


if __name__ == "__main__":
    run_seeds(try_pair)
