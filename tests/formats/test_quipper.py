from fractions import Fraction
from random import Random

import dense
import numpy as np
import pytest
from qasm_texts import assert_close

from qmddcheck import InputError, check, parse

R, OMEGA, T = 0.5**0.5, np.exp(0.25j * np.pi), 0.3
# As Quipper's simulator has them.
MATRICES = {
    **{f'QGate["{name}"]': dense.FIXED[name.lower()] for name in "XYZHST"},
    'QGate["not"]': dense.PAULI_X,
    'QGate["V"]': np.array([[1 - 1j, 1 + 1j], [1 + 1j, 1 - 1j]]) / 2,
    'QGate["E"]': np.array([[-1 + 1j, 1 + 1j], [-1 + 1j, -1 - 1j]]) / 2,
    'QGate["YY"]': np.array([[R, 1j * R], [1j * R, R]]),
    'QGate["iX"]': 1j * dense.PAULI_X,
    'QGate["omega"]': OMEGA * np.eye(2),
    'QGate["multinot"]': np.eye(4)[::-1],
    'QGate["swap"]': np.eye(4)[[0, 2, 1, 3]],
    'QGate["W"]': np.array([[1, 0, 0, 0], [0, R, R, 0], [0, R, -R, 0], [0, 0, 0, 1]]),
    'QRot["exp(-i%Z)",3.0e-1]': np.diag(np.exp([-1j * T, 1j * T])),
    'QRot["R(2pi/%)",16.0]': np.diag([1, np.exp(2j * np.pi / 16)]),
    'QRot["Rz(%)",0.3]': np.diag(np.exp([-0.5j * T, 0.5j * T])),
    'QRot["T(%)",0.3]': np.diag([1, np.exp(-1j * T)]),
    'QRot["G(%)",0.3]': np.exp(-1j * T) * np.eye(2),
    'QRot["exp(% pi i)",0.3]': np.exp(1j * np.pi * T) * np.eye(2),
}


def arity(wires):
    wires = range(wires) if isinstance(wires, int) else wires
    return ", ".join(f"{wire}:Qbit" if isinstance(wire, int) else wire for wire in wires) or "none"


def text(inputs, *rows, outputs=None):
    return "\n".join([f"Inputs: {arity(inputs)}", *rows, f"Outputs: {arity(inputs if outputs is None else outputs)}\n"])


def box(name, body, controllable="yes"):
    return f'\nSubroutine: "{name}"\nShape: "([Q],())"\nControllable: {controllable}\n{body}'


def call(name, wires, results=None, mark="", times="", rest=""):
    return f'Subroutine{times}["{name}", shape "([Q],())"]{mark} ({wires}) -> ({results or wires}){rest}'


def qasm(width, body):
    return parse(f'OPENQASM 3; include "stdgates.inc"; qubit[{width}] q; {body}')


def same(first, second, **options):
    result = check(parse(first), second, **options)
    assert result.verdict.value != "undecided"
    return bool(result)


@pytest.mark.parametrize("head", MATRICES)
def test_each_gate_plain_inverted_and_controlled(head):
    matrix = MATRICES[head]
    width = len(matrix) // 2
    wires, identity = ",".join(map(str, reversed(range(width)))), np.eye(len(matrix))
    assert_close(dense.unitary(parse(text(width, f"{head}({wires})"))), matrix)
    controlled = parse(text(width + 1, f"{head}*({wires}) with controls=[-{width}] with nocontrol"))
    assert_close(dense.unitary(controlled), np.block([[matrix.conj().T, 0 * identity], [0 * identity, identity]]))


def test_phases_old_names_and_comments():
    rows = ['Comment["a \\" # b"]*(0:"x[0]", 1:"y")', "# note", "GPhase() with t=0.25 with anchors=[0, 1]", "QHad(0)"]
    rows += ["GPhase() with t=0.5 with controls=[+1]", "QNot(1) with controls=[+0]", "QSwap(0,1)"]
    other = qasm(2, "gphase(pi/4); h q[0]; s q[1]; cx q[0], q[1]; swap q[0], q[1];")
    assert same(text(2, *rows), other, strict_phase=True)


def test_angles_are_exact_and_gates_know_their_lines():
    circuit = parse(text(1, 'QRot["exp(-i%Z)",-3.926990816987241e-1](0)', "", 'QRot["R(2pi/%)",1.099511627776e12](0)'))
    assert [gate.operation.parameters for gate in circuit.gates] == [(Fraction(-1, 4),), (Fraction(1, 2**39),)]
    assert (circuit.format, circuit.lines, list(circuit.positions)) == ("quipper", ("q[0]",), [2, 4])


@pytest.mark.parametrize("seed", range(5))
def test_circuits_as_pyzx_writes_them(seed):
    zx, random = pytest.importorskip("pyzx"), Random(seed)
    circuit = zx.Circuit(3)
    for _ in range(30):
        name, width = random.choice([("NOT", 1), ("HAD", 1), ("S", 1), ("T", 1), ("CNOT", 2), ("CZ", 2), ("CCZ", 3)])
        circuit.add_gate(name, *random.sample(range(3), width))
        circuit.add_gate(random.choice(["ZPhase", "XPhase"]), random.randrange(3), Fraction(random.randrange(16), 8))
    assert same(circuit.to_quipper(), parse(circuit.to_basic_gates().to_qasm()))


AND = ["QInit1(2)", 'QGate["not"](2) with controls=[+0,+1]', 'QGate["Z"](2)', 'QGate["not"](2) with controls=[+0,+1]']


def test_ancillas_start_and_end_at_their_values():
    assert same(text(2, *AND, "QTerm1(2)", *AND, "QTerm1(2)", *AND, "QTerm1(2)"), qasm(2, "cz q[0], q[1];"))
    assert not same(text(2, *AND, "QTerm0(2)"), qasm(2, "cz q[0], q[1];"))


def test_a_false_assertion_is_not_hidden_by_reusing_the_wire():
    dirty = ["QInit0(1)", 'QGate["not"](1) with controls=[+0]', "QTerm0(1)"]
    assert not same(text(1, *dirty, *dirty), parse(text(1)))


def test_outputs_pair_in_the_order_of_their_numbers():
    def copy(wire):
        return [f"QInit0({wire})", f'QGate["not"]({wire}) with controls=[+0]']

    plain = parse(text(1, *copy(1), outputs=2))
    assert same(text(1, "QInit0(1)", *copy(5), "QTerm0(1)", outputs=[0, 5]), plain)
    assert same(text(1, "QInit0(1)", "QTerm0(1)", *copy(1), outputs=2), plain)
    assert same(text(1, *copy(3), 'QGate["not"](0) with controls=[+3]', "QTerm0(0)", outputs=[3]), parse(text(1)))


def test_controls_on_a_subroutine_skip_what_has_nocontrol():
    inner = box("inner", text(1, 'QGate["H"](0) with nocontrol', 'QGate["T"](0)', "GPhase() with t=0.25"))
    outer = box("outer", text([4], call("inner", "4"), call("inner", "4", rest=" with nocontrol")))
    expected = "h q[0]; negctrl @ t q[1], q[0]; negctrl @ gphase(pi/4) q[1]; h q[0]; t q[0]; gphase(pi/4);"
    main = text(2, call("outer", "0", rest=" with controls=[-1]"))
    assert same(main + inner + outer, qasm(2, expected), strict_phase=True)


@pytest.mark.parametrize("times", [0, 1, 2, 5])
@pytest.mark.parametrize("mark", ["", "*"])
@pytest.mark.parametrize("order", [[0, 1, 2], [1, 2, 0]])
def test_inverted_and_repeated_calls_that_reorder_their_wires(order, mark, times):
    body = text(3, 'QGate["H"](0)', 'QGate["omega"](0)', 'QGate["T"](1) with controls=[+0]', outputs=order)
    swaps = "swap a, b; swap b, c;" * (order[0] == 1)
    definition = f"gate g a, b, c {{ h a; gphase(pi/4); ctrl @ t a, b; {swaps} }}"
    expected = f"{definition} {'inv @ ' * bool(mark)}pow({times}) @ g q[2], q[0], q[1]; swap q[0], q[1];"
    main = text(3, call("g", "2,0,1", "2,1,0", mark, f"(x{times})"))
    assert same(main + box("g", body), qasm(3, expected), strict_phase=True)


def test_the_inverse_of_a_subroutine_ends_the_wires_that_it_starts():
    compute = box("and", text(2, "QInit1(7)", 'QGate["not"](7) with controls=[+0,+1]', outputs=[7, 0, 1]))
    main = text(2, call("and", "0,1", "2,0,1"), 'QGate["Z"](2)', call("and", "2,0,1", "0,1", "*"))
    assert same(main + compute, qasm(2, "cz q[0], q[1]; gphase(pi);"), strict_phase=True)


def test_teleportation_with_measurements_in_a_subroutine():
    bell = ['QGate["not"](1) with controls=[+0]', 'QGate["H"](0)', "QMeas(0)", "QMeas(1)"]
    measure = box("bell", text(2, *bell, outputs=["0:Cbit", "1:Cbit"]), "no")
    start = ["QInit0(1)", "QInit0(2)", 'QGate["H"](1)', 'QGate["not"](2) with controls=[+1]', call("bell", "0,1")]
    mend = ['QGate["not"](2) with controls=[+1c]', 'QGate["Z"](2) with controls=[+0c]']
    end = ["CDiscard(0)", "CDiscard(1)"]
    assert same(text(1, *start, *mend, *end, outputs=[2]) + measure, parse(text(1)))
    assert not same(text(1, *start, mend[0], *end, outputs=[2]) + measure, parse(text(1)))


def test_bits_among_the_outputs_and_a_discarded_input():
    measured = text(1, 'QGate["H"](0)', "QMeas(0)", "CNot(0)", outputs=["0:Cbit"])
    assert same(measured, qasm(1, "bit[1] c; h q; x q; c = measure q;"))
    assert not same(measured, qasm(1, "bit[1] c; h q; c = measure q;"))
    assert not same(text(1, "QDiscard(0)", "QInit0(0)"), parse(text(1)))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ('QGate["oracle"](0)', "unknown gate 'oracle'"),
        ('QGate["H"](0,1)', "takes 1 wire"),
        ('QGate["H"](2)', "wire 2 does not exist"),
        ('QGate["H"](0) with controls=[+0]', "twice"),
        ('QGate["H"](0); [1]', "';'"),
        ('QRot["R(2pi/%)",0.0](0)', "zero"),
        ('QRot["Rz(%)",1e999](0)', "too large"),
        ("QInit0(1)", "already in use"),
        ("CNot(0)", "must hold a bit"),
        ('CGate["xor"](2,0,1)', "'CGate' is not supported"),
        (call("missing", "0"), "not defined"),
        (call("fixed", "0", rest=" with controls=[+1]"), "not controllable"),
        (call("fixed", "0,1"), "takes 1 wires"),
        (call("fixed", "0", times="(x999999999)"), "limit"),
        (call("lossy", "0", mark="*"), "no inverse"),
        (call("lossy", "0", times="(x999999999)"), "too often"),
    ],
)
def test_refusals(row, cause):
    boxes = box("fixed", text(1, 'QGate["H"](0)'), "no") + box("lossy", text(1, "QDiscard(0)", "QInit0(0)"))
    with pytest.raises(InputError, match=cause) as caught:
        parse(text(2, row) + boxes)
    assert caught.value.line == 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('Inputs: 0:Qbit\nQGate["H"](0)', "cut short"),
        (text(2, outputs=1), "wire 1 is neither"),
        (text(1) + 'QGate["H"](0)', "expected 'Subroutine:'"),
        (text(["0:Cbit"]), "classical wire"),
        (text(0), "no wires"),
        (text(1, call("a", "0")) + box("a", text(1, call("a", "0"))), "nested deeper"),
    ],
)
def test_refused_files(content, cause):
    with pytest.raises(InputError, match=cause):
        parse(content)
