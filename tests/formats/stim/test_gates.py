import random

import dense
import numpy as np
import pytest

from qmddcheck.formats import parse
from qmddcheck.formats.stim.gates import ALIASES, DEFINITIONS

stim = pytest.importorskip("stim")
GATES = stim.gate_data()
NAMES = sorted(alias for gate in GATES.values() for alias in gate.aliases if alias != "REPEAT")
PAULIS = {"X": np.array([[0, 1], [1, 0]]), "Y": np.array([[0, -1j], [1j, 0]]), "Z": np.diag([1, -1])}


def test_every_name_of_stim_is_known_with_its_numbers_of_arguments():
    ours = {name: DEFINITIONS[ALIASES.get(name, name)].arguments for name in [*DEFINITIONS, *ALIASES]}
    assert ours == {name: stim.gate_data(name).num_parens_arguments_range for name in NAMES}


@pytest.mark.parametrize("name", [name for name in NAMES if stim.gate_data(name).unitary_matrix is not None])
def test_a_gate_has_the_matrix_of_the_gate_reference(name):
    gate = stim.gate_data(name)
    # Stim's matrices are in single precision.
    found = dense.unitary(parse(f"{name} {'0 1' if gate.is_two_qubit_gate else '0'}", "stim"))
    assert np.abs(found - gate.unitary_matrix).max() < 1e-6


@pytest.mark.parametrize("seed", range(40))
def test_spp_turns_the_negative_eigenspace_of_a_product_with_repeated_qubits(seed):
    chooser = random.Random(seed)
    product = np.array([[0, 1], [0, 0]])
    while not np.allclose(product, product.conj().T):
        factors = [
            (chooser.choice(["", "!"]), chooser.choice("XYZ"), chooser.randrange(3)) for _ in range(seed % 5 + 1)
        ]
        product = np.eye(8)
        for negation, axis, qubit in factors:
            factor = np.kron(np.kron(np.eye(4 >> qubit), PAULIS[axis]), np.eye(2**qubit))
            product = product @ factor * (-1 if negation else 1)
    name, phase = chooser.choice([("SPP", 1j), ("SPP_DAG", -1j)])
    found = dense.unitary(parse(f"I 2\n{name} " + "*".join("{}{}{}".format(*each) for each in factors), "stim"))
    assert np.allclose(found, (np.eye(8) + product) / 2 + phase * (np.eye(8) - product) / 2)
