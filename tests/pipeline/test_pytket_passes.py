"""pytket's passes are followed through placement, routing and implicit swaps, and a planted fault is named."""

import math

import pytest
from sweeps import sweep

from qmddcheck import check_passes

pytest.importorskip("pytket")
from pytket import Bit, Circuit, OpType, Qubit, passes
from pytket.architecture import Architecture
from pytket.placement import GraphPlacement

LINE = Architecture([(0, 1), (1, 2), (2, 3)])


def source(measured=False):
    circuit = Circuit(3).Ry(0.13, 0).SWAP(0, 2).CX(0, 1).Rz(0.22, 1).CX(1, 2).H(2).CX(2, 0).Ry(0.31, 0).CX(0, 1).T(0)
    return circuit.measure_all() if measured else circuit


def pipeline():
    return [
        passes.DecomposeBoxes(),
        passes.FullPeepholeOptimise(),
        passes.PlacementPass(GraphPlacement(LINE)),
        passes.RoutingPass(LINE),
        passes.DecomposeSwapsToCXs(LINE),
        passes.RepeatWithMetricPass(passes.CliffordSimp(), lambda circuit: circuit.n_gates),
        passes.AutoRebase({OpType.CX, OpType.Rz, OpType.Rx}),
        passes.RepeatPass(passes.RemoveRedundancies()),
    ]


def planted(fault):
    def transform(given):
        circuit = given.copy()
        circuit.replace_implicit_wire_swaps()
        commands, wrong = circuit.get_commands(), Circuit()
        for qubit in circuit.qubits:
            wrong.add_qubit(qubit)
        for bit in circuit.bits:
            wrong.add_bit(bit)
        lost = next(each for each in commands if each.op.type == OpType.CX)
        turned = next(each for each in commands if each.op.params and abs(math.sin(each.op.params[0] * math.pi)) > 0.1)
        for command in commands:
            if fault == "wrong sign" and command is turned:
                wrong.add_gate(command.op.type, [-command.op.params[0], *command.op.params[1:]], command.args)
            elif fault != "lost gate" or command is not lost:
                wrong.add_gate(command.op, command.args)
        first, second = circuit.qubits[:2]
        if fault == "swap not made":
            unmoved = {qubit: qubit for qubit in circuit.qubits}
            return given, (unmoved, unmoved | {first: second, second: first})
        return wrong

    return (passes.CustomPassMap if fault == "swap not made" else passes.CustomPass)(transform, "planted")


@pytest.mark.parametrize("fault", ["lost gate", "wrong sign", "swap not made"])
@pytest.mark.parametrize("position", sweep([4, 0, 1, 2, 3, 5, 6, 7, 8], 1))
def test_a_planted_fault_is_named(position, fault):
    steps = pipeline()
    steps.insert(position, planted(fault))
    assert check_passes(passes.SequencePass(steps, strict=False), source(position % 2)).failure.name == "planted"


@pytest.mark.parametrize("as_list", [False, True])
def test_a_pipeline_is_proved_and_leaves_its_input_alone(as_list):
    circuit = source()
    report = check_passes(pipeline() if as_list else passes.SequencePass(pipeline(), strict=False), circuit)
    assert report and not report.allowances and circuit == source()
    assert "FullPeepholeOptimise" in [step.name for step in report.steps]
    assert {qubit.reg_name for qubit in report.output.qubits} == {"node"}


def test_renamed_qubits_and_bits_are_followed():
    circuit = Circuit()
    circuit.add_q_register("data", 2), circuit.add_c_register("out", 1)
    circuit.H(Qubit("data", 1)).Measure(Qubit("data", 1), Bit("out", 0))
    report = check_passes(passes.FlattenRegisters(), circuit)
    assert report and report.output.bits == [Bit(0)]


def test_only_the_source_says_which_qubits_start_at_zero():
    circuit = Circuit(2).CX(0, 1).H(0)
    assert check_passes(passes.SimplifyInitial(create_all_qubits=True), circuit).allowances == ["zero inputs"]

    def assume_zero(given):
        given.qubit_create_all()

    assert check_passes([assume_zero, passes.SimplifyInitial()], circuit).failure.name == "assume_zero"
    circuit.qubit_create_all()
    report = check_passes(passes.SimplifyInitial(), circuit)
    assert report and not report.allowances and report.output.n_gates == 1


def test_a_pass_may_lose_the_marks_that_another_has_put_on_qubits_at_zero():
    steps = [passes.SimplifyInitial(create_all_qubits=True), passes.GreedyPauliSimp()]
    report = check_passes(passes.SequencePass(steps, strict=False), Circuit(2).CX(0, 1))
    assert report and report.allowances == ["zero inputs"] and not report.output.created_qubits


def test_allowances_at_measurements_and_for_rounded_angles():
    circuit = Circuit(2).H(0).CX(0, 1).T(0).measure_all()
    assert check_passes(passes.RemoveRedundancies(), circuit).allowances == ["measured phases"]
    report = check_passes(passes.CliffordPushThroughMeasures(), Circuit(2).T(0).H(0).CX(0, 1).measure_all())
    assert report and report.allowances == ["measured qubits"]
    report = check_passes(passes.RoundAngles(3), Circuit(1).Rx(0.26, 0))
    assert report and report.allowances == ["approximation"] and report.deviation_at_most >= 0.0157
