from qmddcheck import parse

HEADER = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


def calls_in(text):
    circuit = parse(HEADER + text, format="qasm")
    return circuit, circuit.origin.subroutines()


def test_nested_gates_are_found_with_their_lines_also_under_inv():
    _, calls = calls_in(
        """gate inner a, b { cx a, b; t b; }
        gate outer(k) a, b, c { x a; inner c, a; inv @ inner b, c; }
        qubit[3] q;
        h q[0]; outer(5) q[2], q[1], q[0]; inv @ outer(0.5) q[0], q[1], q[2];"""
    )
    assert [(*call[:4], call.inverse) for call in calls] == [
        ("outer", 1, 6, (2, 1, 0), False),
        ("inner", 2, 4, (0, 2), False),
        ("inner", 4, 6, (1, 0), True),
        ("outer", 6, 11, (0, 1, 2), True),
        ("inner", 6, 8, (1, 2), False),
        ("inner", 8, 10, (2, 0), True),
    ]
    assert (calls[0].arguments, calls[3].arguments) == ({"k": 5}, {})
    assert {name: list(each.start) for name, each in calls[0].operands.items()} == {"a": [0], "b": [1], "c": [2]}


def test_a_gate_under_controls_or_a_power_is_no_call_and_qiskits_inverse_is_one():
    _, calls = calls_in(
        """gate f a { x a; s a; } gate f_dg a { sdg a; x a; }
        qubit[2] q; ctrl @ f q[0], q[1]; pow(2) @ f q[0]; f_dg q;"""
    )
    assert [(call.name, call.lines, call.inverse) for call in calls] == [("f", (0,), True), ("f", (1,), True)]


def test_a_subroutine_keeps_the_gates_that_defer_its_measurements():
    circuit, calls = calls_in(
        """def erase(int k, qubit[2] a, qubit t) { h t; bit m = measure t; if (m) { cz a[0], a[1]; } reset t; }
        qubit[3] q;
        for int i in [7:8] { ccx q[0], q[1], q[2]; erase(i, q[0:1], q[2]); }"""
    )
    toffolis = [k for k, gate in enumerate(circuit.gates) if len(gate.controls) == 2 and gate.targets == (2,)]
    assert [(call.start, call.stop) for call in calls] == [(1, toffolis[1]), (toffolis[1] + 1, len(circuit.gates))]
    assert [call.arguments for call in calls] == [{"k": 7}, {"k": 8}]
    assert {name: list(each.start) for name, each in calls[0].operands.items()} == {"a": [0, 1], "t": [2]}
