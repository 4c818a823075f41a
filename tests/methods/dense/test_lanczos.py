import numpy as np
import pytest

from qmddcheck.limits.budget import Budget
from qmddcheck.methods.dense.lanczos import Lanczos, random_vector
from qmddcheck.simulators.state_vector import as_array, as_vectors
from qmddcheck.simulators.vectors import vector_of

SPECTRA = {
    "even": np.linspace(-2, 1, 500),
    "one apart": np.array([1.0] + [0.9] * 499),
    "just above a crowd": np.append(np.linspace(0, 0.98, 499), 1),
    "tiny": np.linspace(0, 1e-24, 500),
    "single": np.array([0.3]),
}


def on(values, start, budget):
    return Lanczos(lambda vector: as_vectors(values * as_array(vector)), start, budget)


@pytest.mark.parametrize("name", SPECTRA)
def test_the_bounds_enclose_the_largest_eigenvalue_at_every_step_and_meet(name):
    values, budget = SPECTRA[name], Budget(seed=1)
    lanczos, top = on(values, random_vector(len(values), budget), budget), values.max()
    while lanczos.upper > 1.001 * top:
        assert lanczos.advance()
        assert lanczos.lower <= top * (1 + 1e-12) and top * (1 - 1e-12) <= lanczos.upper
        assert np.abs(values).max() * (1 - 1e-12) <= lanczos.norm_bounds()[1]
    assert np.abs(as_array(lanczos.vector())) ** 2 @ values == pytest.approx(top, rel=1e-3, abs=0)


def test_the_upper_bound_holds_for_a_start_that_all_but_misses_the_eigenvector():
    values = SPECTRA["just above a crowd"]
    lanczos = on(values, vector_of([499**-0.5] * 499 + [1e-7]), Budget())
    while lanczos.upper > 1.0001:
        assert lanczos.advance() and lanczos.upper >= 1 - 1e-12
