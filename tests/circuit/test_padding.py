"""Circuits of mixed radices, from the builder to verdicts, counterexamples and vertex counts."""

from random import Random

import mixed_radices
import numpy as np
import pytest
from sweeps import slow

import qmddcheck
from qmddcheck import CircuitBuilder, InputError, pi_times
from qmddcheck.methods.table import NAMES

SEEDS = [seed if seed < 4 else slow(seed) for seed in range(24)]
QUBIT_GATES = {**dict.fromkeys(["x", "y", "z", "h", "t", "v"], 0), "rx": 1, "ry": 1, "rz": 1, "p": 1, "u": 4}


def random_gate(random, radices, exact):
    """The arguments of `add`."""
    target, other = random.sample(range(len(radices)), 2)
    radix = radices[target]

    def angles(count):
        return [pi_times(random.randrange(8), 4) if exact else random.uniform(-3, 3) for _ in range(count)]

    choices = {
        "permutation": random.sample(range(radix), radix),
        "diagonal": angles(radix),
        "fourier": [],
        "two-level": [*random.sample(range(radix), 2), *angles(2)],
    }
    if radix == 2:
        choices |= {name: angles(count) for name, count in QUBIT_GATES.items()}
    name = random.choice(sorted(choices))
    return name, target, {other: random.randrange(radices[other])} if random.random() < 0.6 else {}, choices[name]


def built(radices, gates, **options):
    builder = CircuitBuilder(len(radices), radix=radices, **options)
    for name, target, controls, parameters in gates:
        builder.add(name, target, controls=controls, parameters=parameters)
    return builder.build()


def random_case(seed):
    random = Random(seed)
    radices = random.sample([2, 3, random.choice([2, 3, 4, 5])], 3)
    return random, radices, [random_gate(random, radices, seed % 2) for _ in range(random.randrange(1, 8))]


def by_cases(gate, radices):
    """The gate once for each value of a line that it does not use, which spare values would tell from the gate."""
    name, target, controls, parameters = gate
    line = min({*range(len(radices))} - {target, *controls}, key=radices.__getitem__)
    return [(name, target, {**controls, line: value}, parameters) for value in range(radices[line])]


def observed(circuit, state, compare):
    """The density matrix of all lines, or that of line 0, or the diagonal of that."""
    ends = (mixed_radices.unitary(circuit) @ state).reshape(
        -1 if compare == "ancilla" else circuit.radices[0], 1 if compare == "ancilla" else -1
    )
    density = ends @ ends.conj().T
    return np.diag(density) if compare == "outputs" else density


@pytest.mark.parametrize("compare", ["ancilla", "channel", "outputs"])
@pytest.mark.parametrize("seed", SEEDS)
def test_verdicts_and_counterexamples_agree_with_the_model(seed, compare):
    random, radices, gates = random_case(seed)
    first, rewritten = built(radices, gates), [part for gate in gates for part in by_cases(gate, radices)]
    index = {values: place for place, values in enumerate(mixed_radices.basis(first))}
    probe = np.random.default_rng(seed).normal(size=(len(index), 2)) @ [1, 1j]
    options = {"compare": compare, "outputs": None if compare == "ancilla" else [0], "seed": seed}
    for second in built(radices, rewritten), built(radices, [*rewritten, random_gate(random, radices, seed % 2)]):
        equal = np.allclose(observed(first, probe, compare), observed(second, probe, compare))
        for method in ("auto", "qmdd", "miter", "dense", *random.sample(NAMES, 4)):
            result = qmddcheck.check(first, second, method=method, **options)
            if result.verdict.value == "undecided":
                assert method not in ("auto", "qmdd", "miter", "dense")
                continue
            assert bool(result) == equal, method
            if not equal and not result.counterexample.preparation:
                state = np.zeros(len(index), dtype=complex)
                for term in result.counterexample.input:
                    state[index[tuple(term.values.get(line, 0) for line in first.lines)]] = term.amplitude
                assert not np.allclose(observed(first, state, compare), observed(second, state, compare)), method


@pytest.mark.parametrize("seed", SEEDS)
def test_vertices_are_those_of_a_diagram_with_a_radix_for_each_level(seed):
    _, radices, gates = random_case(seed)
    circuit = built(radices, gates)
    for options in ({}, {"order": "reversed"}, {"sift": True}):
        found = qmddcheck.statistics(circuit, **options)
        order = [circuit.lines.index(name) for name in found.order]
        assert found.vertices_per_level == mixed_radices.vertices_per_level(circuit, order)
        assert (found.radix, found.radices, found.gates) == (max(radices), radices, len(gates))


def test_a_block_that_does_not_depend_on_a_qubit_has_no_vertex():
    circuit = built([2, 3], [("h", 0, {}, []), ("z", 0, {1: 1}, []), ("fourier", 1, {}, [])])
    steps = [("ry", 0, {1: 0}, [pi_times(1, 2)]), ("fourier", 1, {0: 0}, []), ("h", 0, {}, [])]
    for each in circuit, built([2, 3], steps):
        for order, lines in (("declared", [0, 1]), ("reversed", [1, 0])):
            found = qmddcheck.statistics(each, order=order).vertices_per_level
            assert found == mixed_radices.vertices_per_level(each, lines)


def test_a_global_phase_on_a_qubit_is_global():
    turned, phased = built([2, 3], [("rz", 0, {}, [0.3])]), built([2, 3], [("p", 0, {}, [0.3])])
    assert qmddcheck.check(turned, phased).global_phase == pytest.approx(0.15)
    assert not qmddcheck.check(turned, phased, strict_phase=True)


def test_a_qutrit_ancilla_helps_a_circuit_of_qubits():
    count = [("permutation", 3, {line: 1}, [1, 2, 0]) for line in (0, 1)]
    undo = [("permutation", 3, {line: 1}, [2, 0, 1]) for line in (0, 1)]
    toffoli = CircuitBuilder(3).add("x", 2, controls=[0, 1]).build()
    assert qmddcheck.check(toffoli, built([2, 2, 2, 3], [*count, ("x", 2, {3: 2}, []), *undo], constants={3: 0}))
    assert not qmddcheck.check(toffoli, built([2, 2, 2, 3], [*count, ("x", 2, {3: 2}, [])], constants={3: 0}))


def test_parameters_are_proved_and_refuted():
    angle = qmddcheck.parameter("a")
    whole = built([2, 3], [("rx", 0, {}, [angle])])
    cases = [("rx", 0, {1: value}, [angle]) for value in range(3)]
    assert qmddcheck.check(whole, built([2, 3], cases))
    assert qmddcheck.check(whole, built([2, 3], cases[:2])).verdict.value == "not equivalent"


def test_refusals():
    with pytest.raises(InputError, match=r"q\[0\] of <built> has radix 2, but q\[0\] of <built> has radix 3"):
        qmddcheck.check(built([2, 3], []), built([3, 2], []))
    with pytest.raises(InputError, match="not added"):
        qmddcheck.statistics(built([2, 3], []), linear_sift=True)
    with pytest.raises(InputError, match="one for each of the 3 lines"):
        CircuitBuilder(3, radix=[2, 3])
    with pytest.raises(InputError, match="swap is a gate on qubits"):
        CircuitBuilder(2, radix=[2, 3]).add("swap", 0, 1)
    with pytest.raises(InputError, match="from 0 to 1"):
        built([2, 3], [("fourier", 1, {0: 2}, [])])
