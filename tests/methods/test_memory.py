"""Methods ask before they allocate, and one that is refused leaves the others their turn."""

import weakref

import pytest

import qmddcheck
from qmddcheck.limits import budget
from qmddcheck.methods import running
from qmddcheck.methods.sat import check as sat
from qmddcheck.passes.rotation_merging import remainder

HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
QUANTUM = "h r; cx q,r; t q;", "t q; cz q,r; h r;"
REVERSIBLE = "cx q,r; x q;", "x q; cx q,r; x r;"


def circuits(bodies, width):
    return [qmddcheck.parse(f"{HEADER}qreg q[{width // 2}]; qreg r[{width // 2}]; {body}") for body in bodies]


@pytest.mark.parametrize(
    ("method", "bodies", "module", "allocator", "megabytes"),
    [
        ("rotations", QUANTUM, remainder, "Merger", 4),
        ("rotations", QUANTUM, remainder, "StabilizerState", 10),
        ("sat", REVERSIBLE, sat, "BooleanMiter", 2),
    ],
)
def test_what_is_quadratic_in_the_lines_is_asked_for_first(monkeypatch, method, bodies, module, allocator, megabytes):
    monkeypatch.setattr(budget, "resident_bytes", lambda: 0)
    monkeypatch.setattr(module, allocator, lambda *_: pytest.fail("it was allocated"))
    result = qmddcheck.check(*circuits(bodies, 6000), method=method, max_memory=megabytes << 20)
    assert result.verdict == "undecided" and f"memory limit of {megabytes} MB" in result.reason


@pytest.mark.parametrize("width", [4, 200])
def test_the_next_method_runs_once_the_memory_is_back(monkeypatch, width):
    """The wider pair runs on a thread."""

    class Hoard:
        pass

    hoards, prove = [], running._prove

    def greedy(_problem, allowed):
        hoard = Hoard()
        hoard.cycle = hoard
        hoards.append(weakref.ref(hoard))
        allowed.poll(0, 2 << 20)

    monkeypatch.setattr(running, "_prove", lambda name, check, *rest: prove(name, check if hoards else greedy, *rest))
    monkeypatch.setattr(budget, "resident_bytes", lambda: (1 << 40) * any(each() for each in hoards))
    result = qmddcheck.check(*circuits(QUANTUM, width), max_memory=1 << 30)
    assert result.verdict == "equivalent" and result.attempts[0].outcome == "stopped"


def test_pairing_is_within_the_limits_without_an_alarm():
    result = qmddcheck.check(*circuits(QUANTUM, 4), max_memory=1)
    assert result.verdict == "undecided" and not result.attempts and "memory limit" in result.reason
