"""Runs a Qiskit pass manager, and follows the layout through its property set."""

from importlib import import_module
from typing import Any

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats.from_qiskit import bit_names, is_qiskit_circuit, qubit_names
from qmddcheck.formats.qiskit_objects.parameters import is_symbolic
from qmddcheck.formats.qiskit_objects.synthesis import terms_commute
from qmddcheck.pipeline.allowances import Allowance, Allowances
from qmddcheck.pipeline.snapshots import Moves, Snapshot

_converters: Any = import_module("qiskit.converters")
_transpiler: Any = import_module("qiskit.transpiler")

# They replace a gate by its definition, which for a matrix is rounded, and for a time evolution is a product formula.
_EXPANDING = ("HighLevelSynthesis", "Decompose", "UnrollCustomDefinitions", "Unroll3qOrMore")
# A gate that is approximated to this fidelity is off by less than the allowance for rounding.
_NEARLY_EXACT = 1 - 1e-7
_ENTITLED = {
    Allowance.ZERO_INPUTS: ("RemoveResetInZeroState", "HoareOptimizer"),
    Allowance.MEASURED_PHASES: ("RemoveDiagonalGatesBeforeMeasure",),
    Allowance.BITS_ONLY: ("OptimizeSwapBeforeMeasure", "RemoveFinalReset", "LightCone", "LitinskiTransformation"),
    Allowance.ROUNDING: (
        *_EXPANDING,
        "CommutativeCancellation",
        "CommutativeInverseCancellation",
        "CommutativeOptimization",
        "ConsolidateBlocks",
        "RemoveIdentityEquivalent",
        "Split2QUnitaries",
        "SubstitutePi4Rotations",
        "SynthesizeRZRotations",
        "TwoQubitPeepholeOptimization",
        "UnitarySynthesis",
    ),
    Allowance.APPROXIMATION: ("SolovayKitaev",),
}


def record(passes: Any, circuit: Any) -> list[Snapshot]:
    """Takes a pass manager, or a list of what one is made of."""
    manager = passes if isinstance(passes, _transpiler.PassManager) else _transpiler.PassManager(passes)
    recorder = _Recorder(circuit)
    output = manager.run(circuit, callback=recorder.after_pass)
    # The pass manager itself works out the layout of its output, and can get that wrong.
    return [*recorder.snapshots, Snapshot(type(manager).__name__, output, moves_of(circuit, output, output.layout))]


def moves_of(given: Any, output: Any, layout: Any) -> Moves:
    """The moves that a `TranspileLayout` stands for. Without one, the qubits keep their positions."""
    if layout is None:
        return _moves(given, output, *[list(range(output.num_qubits))] * 2)
    return _moves(given, output, layout.initial_index_layout(False), layout.final_index_layout(False))


def _moves(given: Any, output: Any, starts: list[int], ends: list[int]) -> Moves:
    logical, physical = qubit_names(given), qubit_names(output)
    logical += [f"ancilla {number}" for number in range(len(logical), len(starts))]
    first, last = ({name: physical[k] for name, k in zip(logical, places, strict=False)} for places in (starts, ends))
    bits, later_bits = bit_names(given), bit_names(output)
    return Moves(first, last, {} if set(bits) <= set(later_bits) else dict(zip(bits, later_bits, strict=False)))


class _Recorder:
    def __init__(self, source: Any) -> None:
        self.snapshots: list[Snapshot] = []
        self._source = self._circuit = source
        # The circuit as a DAG lists it, which is in another order than the source's own.
        self._listed = _converters.dag_to_circuit(_converters.circuit_to_dag(source))
        self._moves: Moves | None = moves_of(source, source, None)
        self._places: tuple[list[int], list[int]] | None = None
        self._layouts: list[Any] = [None, None]
        # A layout is chosen by one pass, and says nothing of the circuit until another has applied it.
        self._is_applied = False

    def after_pass(self, pass_: Any, dag: Any, property_set: Any, **_: Any) -> None:
        # Any pass may change the DAG in place, whatever kind it says it is, so each is looked at.
        before, circuit = self._circuit, _converters.dag_to_circuit(dag)
        is_changed = not _are_alike(self._listed, circuit)
        if is_changed:
            self._circuit = self._listed = circuit
        layouts = [property_set[key] and property_set[key].copy() for key in ("layout", "final_layout")]
        is_placed, is_routed = (ours != theirs for ours, theirs in zip(layouts, self._layouts, strict=True))
        self._is_applied |= "ApplyLayout" in _library_classes(pass_) or (is_placed and (is_changed or is_routed))
        self._layouts = layouts
        try:
            places = self._claimed(circuit, property_set)
            if is_changed or places != self._places:
                self._moves = _moves(self._source, circuit, *places)
            self._places = places
        except (LookupError, TypeError, _transpiler.TranspilerError):
            self._moves = self._places = None
        self.snapshots.append(Snapshot(pass_.name(), self._circuit, self._moves, allowances_of(pass_, before)))

    def _claimed(self, circuit: Any, properties: Any) -> tuple[list[int], list[int]]:
        """The qubit on which each virtual qubit starts, and that on which it ends, as `TranspileLayout` has it."""
        qubits, layout = circuit.qubits, properties["layout"] if self._is_applied else None
        indices = {qubit: index for index, qubit in enumerate(self._source.qubits)}
        indices |= properties["original_qubit_indices"] or {}
        starts = list(range(len(qubits)))
        if layout is not None:
            virtual = sorted(layout.get_virtual_bits(), key=lambda qubit: indices.get(qubit, len(indices)))
            starts = [layout[qubit] for qubit in virtual]
        ends = list(starts)
        if (elided := properties["virtual_permutation_layout"]) is not None:
            for qubit, index in elided.get_virtual_bits().items():
                ends[index] = starts[indices[qubit]]
        if (routed := properties["final_layout"]) is not None:
            # One that was recorded before the ancillas were added leaves them out.
            places = routed.get_virtual_bits()
            if not places.keys() <= set(qubits):
                raise LookupError
            ends = [places.get(qubits[end], end) for end in ends]
        return starts, ends


def _are_alike(first: Any, second: Any) -> bool:
    """Qiskit's equality lets small differences pass. They show in the next step, or in that for the output."""
    outlines = [(each.qubits, each.clbits, len(each.data), str(each.global_phase)) for each in (first, second)]
    if outlines[0] != outlines[1]:
        return False
    if first.num_parameters or second.num_parameters:
        return all(map(_are_written_alike, first.data, second.data))
    return bool(first._data == second._data)


def _are_written_alike(first: Any, second: Any) -> bool:
    """Qiskit compares two formulas by expanding them, which can take minutes, so their texts are compared."""
    if not first.is_control_flow() and not any(map(is_symbolic, first.params)):
        return bool(first == second)
    ours, theirs = (
        (each.name, each.qubits, each.clbits, len(each.params), getattr(each.operation, "condition", None))
        for each in (first, second)
    )
    return ours == theirs and all(
        _are_alike(a, b) if is_qiskit_circuit(a) and is_qiskit_circuit(b) else str(a) == str(b)
        for a, b in zip(first.params, second.params, strict=True)
    )


def _library_classes(pass_: Any) -> set[str]:
    """A pass of the user's own gets nothing by having the name of one of Qiskit's."""
    return {each.__name__ for each in type(pass_).__mro__ if each.__module__.startswith("qiskit.")}


def allowances_of(pass_: Any, given: Any) -> Allowances:
    classes = _library_classes(pass_)
    found = {allowance for allowance, names in _ENTITLED.items() if not classes.isdisjoint(names)}
    if "HighLevelSynthesis" in classes and getattr(pass_, "qubits_initially_zero", False):
        found.add(Allowance.ZERO_INPUTS)
    if "LitinskiTransformation" in classes and getattr(pass_, "fix_clifford", True):
        found.remove(Allowance.BITS_ONLY)
    # None stands for the error rates of the device.
    degree = getattr(pass_, "approximation_degree", getattr(pass_, "_approximation_degree", 1.0))
    if Allowance.ROUNDING in found and (degree is None or degree < _NEARLY_EXACT):
        found.add(Allowance.APPROXIMATION)
    if not classes.isdisjoint(_EXPANDING) and _needs_a_product_formula(given):
        found.add(Allowance.APPROXIMATION)
    return frozenset(found)


def _needs_a_product_formula(circuit: Any) -> bool:
    """An evolution whose terms commute is expanded exactly, and an allowance for it would only hide faults."""
    if "PauliEvolution" not in circuit.count_ops():
        return False
    try:
        return not all(terms_commute(each.operation.operator) for each in circuit.data if each.name == "PauliEvolution")
    except InputError:
        # The circuit cannot be read either, so the step is undecided.
        return False
