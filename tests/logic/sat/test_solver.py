"""The solver under Ctrl-C and near a deadline. Waiting is bounded, but nothing here is timed."""

import signal
import subprocess
import sys
import time

import pysolvers
import pytest

import qmddcheck
from qmddcheck.limits.budget import Budget, OutOfBudget
from qmddcheck.logic.sat.solver import Solver

# The binding holds the interpreter, so the test sends the signals, each when the child says that it is ready.
CHILD = """
import signal, sys, threading, time
import pysolvers

signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=time.sleep, args=(600,), daemon=True).start()
solve, calls = pysolvers.cadical195_solve_lim, []

def announced(solver, *arguments):
    calls.append(None)
    if len(calls) == 1:
        pysolvers.cadical195_cbudget(solver, 20_000)
        print("solving", flush=True)
    return solve(solver, *arguments)

pysolvers.cadical195_solve_lim = announced
from qmddcheck.logic.sat.solver import Solver
from qmddcheck.limits.budget import Budget

solver, holes = Solver(), range(12)
for pigeon in range(13):
    solver.add_clause([2 + 12 * pigeon + hole for hole in holes])
    for other in range(pigeon):
        for hole in holes:
            solver.add_clause([-2 - 12 * pigeon - hole, -2 - 12 * other - hole])
try:
    solver.model_with(1, Budget())
except KeyboardInterrupt:
    pass
assert signal.SIGINT not in signal.pthread_sigmask(signal.SIG_BLOCK, [])
try:
    print("waiting", flush=True)
    for _ in range(6000):
        time.sleep(0.01)
except KeyboardInterrupt:
    print("heard", flush=True)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_works_again_after_one_in_the_solver():
    with subprocess.Popen([sys.executable, "-c", CHILD], stdout=subprocess.PIPE, text=True) as child:
        try:
            for stage in ("solving\n", "waiting\n"):
                assert child.stdout.readline() == stage
                time.sleep(0.03)
                child.send_signal(signal.SIGINT)
            assert (child.communicate(timeout=60)[0], child.returncode) == ("heard\n", 0)
        finally:
            child.kill()


def test_the_binding_is_never_allowed_its_own_handler(hard_pair, monkeypatch):
    def solve(_solver, _assumptions, handles_signals):
        assert not handles_signals
        raise KeyboardInterrupt

    monkeypatch.setattr(pysolvers, "cadical195_solve_lim", solve)
    with pytest.raises(KeyboardInterrupt):
        qmddcheck.check(*hard_pair, method="sat")


@pytest.mark.parametrize(("timeout", "conflicts"), [(None, 50), (1e-9, 3)])
def test_slices_of_a_large_formula_shrink_near_the_deadline(monkeypatch, timeout, conflicts):
    def only_slice(_self, _literal, allowed):
        raise OutOfBudget(allowed)

    monkeypatch.setattr(Solver, "_slice", only_slice)
    solver = Solver()
    solver.add_clause([1, 199_999])
    with pytest.raises(OutOfBudget) as stopped:
        solver.model_with(1, Budget(timeout))
    assert stopped.value.args == (conflicts,)
