import json

import pytest

from qmddcheck import InputError, check, parse

cirq = pytest.importorskip("cirq")
sympy = pytest.importorskip("sympy")
a, b = cirq.LineQubit(0), cirq.NamedQubit("b")
t = sympy.Symbol("t")
CODE = "print('ran') or 1"


def test_a_file_keeps_symbols_subcircuits_and_conditions():
    inner = cirq.FrozenCircuit(cirq.X(a) ** (t / sympy.pi), cirq.measure(a, key="m"))
    circuit = cirq.Circuit(
        cirq.CircuitOperation(inner, param_resolver={"t": "u"}, measurement_key_map={"m": "k"}),
        cirq.Y(b).with_classical_controls(sympy.Eq(sympy.IndexedBase("k")[0], 1)).with_tags("note", cirq.VirtualTag()),
        cirq.BooleanHamiltonianGate(["x", "y"], ["x & (~y ^ x)"], 0.3)(a, b),
        [cirq.X(a) * cirq.Z(b), cirq.SingleQubitCliffordGate.X_sqrt(a), cirq.wait(a, nanos=3), cirq.reset(a)],
        [cirq.global_phase_operation(1j), cirq.MatrixGate(cirq.unitary(cirq.H), name="H")(b).controlled_by(a)],
    )
    result = check(circuit, parse(cirq.to_json(circuit), name="saved.json"))
    assert result and result.parameters == ["u"] and result.second.format == "cirq"


def with_exponent(exponent):
    document = json.loads(cirq.to_json(cirq.Circuit(cirq.X(a) ** 0.3)))
    document["moments"][0]["operations"][0]["gate"]["exponent"] = exponent
    return json.dumps(document)


def with_resolved(value):
    op = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.X(a) ** (t / 3 + 1)), param_resolver={t: 0.125})
    return cirq.to_json(cirq.Circuit(op)).replace("0.125", json.dumps(value))


@pytest.mark.parametrize(
    "text",
    [
        with_exponent(CODE),
        with_exponent({"cirq_type": "sympy.Add", "args": [CODE, 1]}),
        with_exponent({"cirq_type": "sympy.Add", "args": {CODE: 1}}),
        with_exponent({"cirq_type": "sympy.Mul", "args": [[CODE], 1]}),
        with_exponent({"cirq_type": "sympy.Mul", "args": [{"cirq_type": "NamedQubit", "name": CODE}]}),
        with_exponent({"cirq_type": "sympy.Pow", "args": [9, 9**12]}),
        with_exponent({"cirq_type": "pandas.Index", "data": []}),
        with_resolved([CODE]),
        cirq.to_json(cirq.Circuit(cirq.BooleanHamiltonianGate(["x"], ["~x"], 1)(a))).replace("~x", "print(1)"),
        cirq.to_json(cirq.X),
    ],
    ids=range(10),
)
def test_what_could_run_code_or_is_no_circuit_is_refused(text, capfd):
    with pytest.raises(InputError):
        parse(text)
    assert not capfd.readouterr().out


def test_a_string_in_a_resolver_is_only_a_name(capfd):
    assert parse(with_resolved(CODE)).parameters == (CODE,)
    assert not capfd.readouterr().out
