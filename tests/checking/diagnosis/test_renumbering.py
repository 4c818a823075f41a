import pytest
from sweeps import slow
from texts import hinted

from qmddcheck import check, parse
from qmddcheck.report.rows import plain
from qmddcheck.report.verdict import verdict_report

GATES = "h q[{2}]; cx q[{2}],q[{0}]; rx(0.3) q[{1}]; cx q[{0}],q[{1}]; t q[{3}]; cx q[{3}],q[{2}];"
DYNAMIC = "h q[{2}]; cx q[{2}],q[{0}]; measure q[{2}] -> m[0]; if(m==1) x q[{1}]; h q[{2}]; rx(0.3) q[{3}];"
BY_FIRST_USE = 1, 2, 0, 3


def circuit(gates, numbers=range(4), ending="measure q -> c;", width=4):
    body = (gates.format(*numbers) + ending).replace(";", ";\n")
    return parse(f'OPENQASM 2.0; include "qelib1.inc"; qreg q[{width}]; creg c[4]; creg m[1];\n{body}')


def only_hint(first, second, **options):
    (hint,) = hinted(first, second, **options)
    assert (hint.kind, check(first, second, **options).fault) == ("renumbered", None)
    return hint.text


@pytest.mark.parametrize("options", [{}, {"compiled": True}])
@pytest.mark.parametrize("gates", [GATES, DYNAMIC])
def test_wires_and_bits_in_the_order_of_first_use(gates, options):
    text = only_hint(circuit(gates), circuit(gates, BY_FIRST_USE), **options)
    assert "q[0] -> q[1], q[1] -> q[2], q[2] -> q[0]; c[0] -> c[1], c[1] -> c[2], c[2] -> c[0]" in text


def test_wires_alone_also_where_the_gates_are_rewritten_or_reordered():
    rewritten = GATES.replace("h q[{2}];", "u2(0,pi) q[{2}];")
    reordered = "t q[{3}]; rx(0.3) q[{1}]; h q[{2}]; cx q[{2}],q[{0}]; cx q[{3}],q[{2}]; cx q[{0}],q[{1}];"
    for gates, numbers in ((rewritten, BY_FIRST_USE), (reordered, (3, 0, 2, 1))):
        second = circuit(gates, numbers, f"measure q[{numbers[0]}] -> c[0];")
        assert "the wires have only" in only_hint(circuit(GATES, ending="measure q[0] -> c[0];"), second)


def test_an_idle_wire_that_is_left_out():
    first, second = circuit(GATES, (0, 2, 3, 4), "", 5), circuit(GATES, BY_FIRST_USE, "")
    assert "q[4] -> q[3]" in only_hint(first, second)


def test_a_real_fault_is_not_called_a_renumbering():
    result = check(circuit(GATES), circuit(GATES.replace("0.3", "0.4"), BY_FIRST_USE))
    assert "renumbered" not in [hint.kind for hint in result.diagnosis]


@pytest.mark.slow
def test_pennylanes_own_export():
    qml = pytest.importorskip("pennylane")
    gates = [qml.Hadamard(2), qml.CNOT([2, 0]), qml.RX(0.3, 1), qml.CNOT([0, 1]), qml.T(3), qml.CNOT([3, 2])]
    exported = parse(qml.to_openqasm(qml.tape.QuantumScript(gates, [qml.sample()], shots=1)))
    assert "wires and bits" in only_hint(circuit(GATES), exported)


@pytest.mark.parametrize("options", [{}, {"compiled": True}])
@pytest.mark.parametrize("gates", [slow(GATES), slow(DYNAMIC), DYNAMIC + "measure q[{2}] -> m[0]; h q[{2}];"])
def test_no_report_blames_no_gate_twice_or_names_a_record_line(gates, options):
    crossed = "".join(f"measure q[{k}] -> c[{(k + 1) % 4}];" for k in range(4))
    faulty = gates.replace("m==1", "m==0").replace("0.3", "0.4")
    for second in circuit(gates, ending=crossed), circuit(faulty), circuit(faulty, BY_FIRST_USE):
        for method in ("auto", "blocks", "rotations"):
            report = plain(verdict_report(check(circuit(gates), second, seed=1, method=method, **options)))
            assert report.count("(no gate") < 2
            assert "record" not in report
