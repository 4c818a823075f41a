"""Qiskit's pass managers are proved as they are, and a fault that is planted among their passes is named."""

import math

import pytest

from qmddcheck import Verdict, check_passes

pytest.importorskip("qiskit")
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.transpiler import AnalysisPass, CouplingMap, Layout, PassManager, generate_preset_pass_manager, passes

FAULTS = ("lost gate", "wrong sign", "swap not made")


class Planted(AnalysisPass):
    """Makes one mistake, in the DAG itself or in the layout, though it calls itself an analysis."""

    def __init__(self, fault):
        super().__init__()
        self.fault, self.has_run = fault, False

    def run(self, dag):
        if self.has_run:
            return
        self.has_run = True
        if self.fault == "lost gate":
            dag.remove_op_node(next(node for node in dag.two_qubit_ops() if node.name != "swap"))
        elif self.fault == "wrong sign":
            node = next(node for node in dag.named_nodes("rz", "ry") if abs(math.sin(node.op.params[0])) > 0.1)
            dag.substitute_node(node, node.op.inverse())
        else:
            is_placed = dag.num_qubits() == 4 and "ancilla" not in dag.qregs
            key = "final_layout" if is_placed else "virtual_permutation_layout"
            layout = self.property_set[key] or Layout(dict(enumerate(dag.qubits[: 4 if is_placed else 3])))
            layout.swap(0, 1)
            self.property_set[key] = layout


def source(measured=False):
    circuit = QuantumCircuit(3)
    circuit.ry(0.4, 0)
    circuit.swap(0, 2)
    circuit.cx(0, 1)
    circuit.rz(0.7, 1)
    circuit.cx(1, 2)
    circuit.h(2)
    circuit.cx(2, 0)
    circuit.t(0)
    if measured:
        circuit.measure_all()
    return circuit


def preset(level, **options):
    device = {"basis_gates": ["rz", "sx", "x", "cx"], "coupling_map": CouplingMap.from_line(4)}
    return generate_preset_pass_manager(level, seed_transpiler=1, **device, **options)


def positions(controller):
    """Each place before or after a pass, also inside loops and conditions."""
    for index, task in enumerate(controller.tasks):
        yield controller, index
        if hasattr(task, "tasks"):
            yield from positions(task)
    yield controller, len(controller.tasks)


def check_planted(level, fault, measured, stride=1):
    named = 0
    for number in range(0, len(list(positions(preset(level).to_flow_controller()))), stride):
        whole, planted = preset(level).to_flow_controller(), Planted(fault)
        controller, index = list(positions(whole))[number]
        controller.tasks = (*controller.tasks[:index], planted, *controller.tasks[index:])
        report = check_passes(PassManager(whole), source(measured))
        # Some places are under a condition that does not hold.
        assert (report.failure.name == "Planted") if planted.has_run else report, f"{number}: {report}"
        named += planted.has_run
    assert named >= 30 // stride
    return named


@pytest.mark.parametrize("stride", [19, pytest.param(3, marks=pytest.mark.slow)])
@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("level", [1, 2, 3])
def test_a_planted_fault_is_named(level, fault, stride):
    check_planted(level, fault, measured=(level + FAULTS.index(fault)) % 2, stride=stride)


def test_the_pipeline_runs_once_and_its_output_is_returned():
    circuit, runs = source(), []

    class Counted(AnalysisPass):
        def run(self, dag):
            runs.append(dag.size())

    report = check_passes([Counted(), preset(2)], circuit, strict_phase=True)
    assert report and not report.allowances and runs == [8]
    assert report.output == preset(2).run(circuit) and circuit == source()
    assert {"ElidePermutations", "SabreLayout"} <= {step.name for step in report.steps}


@pytest.mark.parametrize("layout", ["trivial", "dense", "sabre"])
@pytest.mark.parametrize("routing", ["basic", "lookahead", "sabre"])
def test_each_way_to_place_and_route_is_followed(layout, routing):
    assert check_passes(preset(2, layout_method=layout, routing_method=routing), source())


def test_a_layout_counts_only_once_it_is_applied():
    placing = [passes.SetLayout([2, 0, 1]), passes.ApplyLayout()]
    assert [step.name for step in check_passes(placing, source()).steps] == ["ApplyLayout"]
    assert check_passes(placing, source())
    # The output then carries a layout that its gates do not follow.
    assert check_passes(placing[:1], source()).failure.name == "PassManager"


def test_a_function_that_transpiles_adds_its_layout_to_that_before_it():
    def compiled(circuit):
        return transpile(circuit, coupling_map=CouplingMap.from_line(circuit.num_qubits + 1), seed_transpiler=2)

    report = check_passes([compiled, QuantumCircuit.copy, QuantumCircuit.decompose, compiled], source())
    assert report and report.output.num_qubits == 5


def test_phases_before_a_measurement_are_dropped_only_by_a_pass_that_may():
    circuit = QuantumCircuit(1, 1)
    circuit.h(0)
    circuit.t(0)
    circuit.measure(0, 0)
    dropping = passes.RemoveDiagonalGatesBeforeMeasure()
    assert check_passes(dropping, circuit).allowances == ["measured phases"]

    class RemoveDiagonalGatesBeforeMeasure(AnalysisPass):
        def run(self, dag):
            dag.remove_all_ops_named("t")

    assert check_passes(RemoveDiagonalGatesBeforeMeasure(), circuit).failure


def test_a_borrowed_qubit_weakens_the_claim_to_zero_inputs():
    circuit = QuantumCircuit(5)
    circuit.mcx([0, 1, 2], 3)
    report = check_passes(passes.HighLevelSynthesis(basis_gates=["u", "cx"]), circuit)
    assert report and report.allowances == ["zero inputs"] and "only if all qubits start at 0" in str(report)
    report = check_passes(passes.HighLevelSynthesis(basis_gates=["u", "cx"], qubits_initially_zero=False), circuit)
    assert report and not report.allowances


def test_only_the_bits_survive_a_swap_that_is_moved_into_the_measurements():
    circuit = QuantumCircuit(2, 1)
    circuit.swap(0, 1)
    assert check_passes(passes.OptimizeSwapBeforeMeasure(), circuit).failure
    circuit.measure(0, 0)
    assert check_passes(passes.OptimizeSwapBeforeMeasure(), circuit).allowances == ["bits only"]


def test_rounding_and_approximation_are_reported_with_their_size():
    circuit = QuantumCircuit(2)
    circuit.rxx(0.02, 0, 1)
    report = check_passes(passes.RemoveIdentityEquivalent(approximation_degree=0.999), circuit)
    assert report and report.allowances == ["approximation"] and 0.0099 < report.deviation_at_most < 0.03
    report = check_passes(passes.RemoveIdentityEquivalent(approximation_degree=0.999), circuit, tolerance=1e-3)
    assert report.verdict is Verdict.UNDECIDED and report.failure is None


def test_control_flow_and_parameters():
    circuit = QuantumCircuit(3, 2)
    circuit.ry(Parameter("a"), 0)
    circuit.cx(0, 2)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.cy(1, 2)
    circuit.cx(0, 1)
    circuit.measure(2, 1)
    manager = generate_preset_pass_manager(
        2, basis_gates=["rz", "sx", "cx", "if_else"], coupling_map=CouplingMap.from_line(4), seed_transpiler=1
    )
    assert check_passes(manager, circuit)


def test_a_changed_formula_is_seen_at_the_pass_that_changed_it():
    circuit, angle = QuantumCircuit(1), Parameter("a")
    circuit.rz(angle + 1, 0)

    class Negating(AnalysisPass):
        def run(self, dag):
            dag.substitute_node(node := dag.op_nodes()[0], node.op.inverse())

    report = check_passes([passes.Size(), Negating(), passes.Depth()], circuit)
    assert [step.name for step in report.steps] == ["Negating"] and report.failure


@pytest.mark.filterwarnings("ignore:sp(lu|solve)")
@pytest.mark.parametrize(("terms", "is_approximate"), [(["ZZ", "XX"], False), (["ZZ", "XI"], True)])
def test_only_an_evolution_whose_terms_do_not_commute_may_be_approximated(monkeypatch, terms, is_approximate):
    from qiskit.circuit.library import PauliEvolutionGate
    from qiskit.quantum_info import SparsePauliOp
    from qiskit.transpiler.passes import HighLevelSynthesis

    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.t(0)
    circuit.append(PauliEvolutionGate(SparsePauliOp(terms), 0.1), [0, 1])
    passes = [HighLevelSynthesis(basis_gates=["t", "rz", "rx", "rzz", "rxx", "h", "cx"])]
    report = check_passes(passes, circuit)
    assert report and ("approximation" in report.allowances) == is_approximate
    if not is_approximate:
        run = HighLevelSynthesis.run

        def losing_t(self, dag):
            dag = run(self, dag)
            dag.remove_all_ops_named("t")
            return dag

        monkeypatch.setattr(HighLevelSynthesis, "run", losing_t)
        report = check_passes(passes, circuit)
        assert report.failure is not None and report.failure.name == "HighLevelSynthesis", str(report)
