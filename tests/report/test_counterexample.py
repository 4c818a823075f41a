"""What a person reads of a difference."""

from texts import checked, qasm

from qmddcheck.report.rows import plain
from qmddcheck.report.verdict import verdict_report


def report(width, first, second, verbose=False, **options):
    return plain(verdict_report(checked(qasm(width, first), qasm(width, second), **options), verbose)).splitlines()


def numbers(lines):
    rows = [line.split() for line in lines if "]=" in line and "input" not in line and "(" not in line]
    return [[complex(text.replace("i", "j")) for text in row[-2:]] for row in rows]


def test_the_evidence_follows_the_verdict_with_registers_as_bit_strings():
    assert report(3, "x q[0];", "x q[2];", inputs=("none",))[:4] == [
        "not equivalent",
        "  input         (no free lines)",
        "  first gives   q[2:0]=001",
        "  second gives  q[2:0]=100",
    ]


def test_a_term_that_one_side_lacks_is_shown_as_zero():
    lines = report(6, "h q;", "x q[0];", inputs=("none",))
    assert [0.125, 1] in numbers(lines)
    assert [0.125, 0] in numbers(lines)
    assert not any("other terms" in line for line in lines)


def test_idle_qubits_are_left_out():
    lines = report(100, "h q[4]; cx q[4],q[70];", "h q[4]; cx q[4],q[70]; z q[4]; x q[70];", inputs=("none",))
    terms = [line.split()[:2] for line in lines if "q[70]=" in line and "diagnosis" not in line]
    assert len(terms) == 4
    assert all(term[0].startswith("q[4]=") and term[1].startswith("q[70]=") for term in terms)
    assert any("98 more lines" in line for line in lines)


def test_global_phases_are_aligned_so_that_near_states_look_near():
    lines = report(1, "h q; u1(0.3) q;", "h q; u1(0.300007) q; x q; z q; x q; z q;", inputs=("none",))
    assert numbers(lines)
    assert all(1e-6 < abs(first - second) < 1e-5 for first, second in numbers(lines))


def test_look_ups_are_left_to_verbose():
    brief, full = (report(2, "h q;", "h q[1]; h q[0];", verbose, method="qmdd") for verbose in (False, True))
    assert not any("look-ups" in line for line in brief)
    assert any("look-ups" in line for line in full)
    assert sum("peak nodes" in line for line in brief) == 1
