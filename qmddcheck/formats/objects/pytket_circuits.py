"""Goes through a pytket circuit: its measurements, resets, conditions and implicit permutation, and its gates."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from qmddcheck.circuit.model import Circuit
from qmddcheck.formats.objects.builder import Builder, natural_order, reading
from qmddcheck.formats.objects.pytket_gates import Gates, final_places, implicit_swaps
from qmddcheck.formats.objects.pytket_logic import CLASSICAL, run_classical
from qmddcheck.formats.qasm.refusals import check_nesting
from qmddcheck.formats.qasm.templates import Template


def from_pytket(circuit: Any, name: str | None = None) -> Circuit:
    name = name or circuit.name or "<pytket circuit>"
    with reading(name):
        qubits = circuit.qubits
        builder = Builder(name, "pytket", map(unit_name, qubits))
        line_of = {qubit: line for line, qubit in enumerate(qubits)}
        builder.clean.update(line_of[qubit] for qubit in circuit.created_qubits)
        builder.angles.parameters = dict.fromkeys(sorted(map(str, circuit.free_symbols()), key=natural_order))
        # pytket makes up these bits to hold its conditions.
        bits = [
            builder.add_bit(None if bit.reg_name.startswith("tk_SCRATCH") else unit_name(bit)) for bit in circuit.bits
        ]
        _Walk(builder).run(circuit, range(len(qubits)), bits, 0)
        for qubit in circuit.discarded_qubits:
            builder.discard(line_of[qubit])
        return builder.circuit(sparse=True, physical=all(qubit.reg_name in ("node", "gridNode") for qubit in qubits))


def from_compilation_unit(unit: Any) -> Circuit:
    """The unit's circuit, with its initial and final maps as the layout. The implicit permutation comes first."""
    circuit, initial, final = from_pytket(unit.circuit), unit.initial_map, unit.final_map
    line_of = {qubit: line for line, qubit in enumerate(unit.circuit.qubits)}
    # Routing lists the further qubits that it takes as if the source had had them.
    logical = sorted(qubit for qubit in initial if initial[qubit] in line_of and not qubit.reg_name.startswith("tk_"))
    starts, ends = (tuple(line_of[places[qubit]] for qubit in logical) for places in (initial, final))
    labels = tuple(map(unit_name, logical))
    interface = circuit.interface._replace(starts=starts, ends=ends, source_lines=labels, sparse=False, physical=False)
    return circuit._replace(interface=interface)


def unit_name(unit: Any) -> str:
    return f"{unit.reg_name}{''.join(f'[{index}]' for index in unit.index)}"


class _Walk:
    def __init__(self, builder: Builder) -> None:
        self._builder, self._gates = builder, Gates(builder)

    def run(self, circuit: Any, lines: Sequence[int], bits: Sequence[int], depth: int) -> None:
        check_nesting(depth)
        builder, commands = self._builder, circuit.get_commands()
        line_of = dict(zip(circuit.qubits, lines, strict=True))
        bit_of = dict(zip(circuit.bits, bits, strict=True))
        builder.apply(Template((), builder.angles.half_turns(circuit.phase)), ())
        # A swap after a measurement would make the circuit dynamic, so the last measurements wait for the swaps.
        waiting = _last_measurements(commands) if circuit.has_implicit_wireswaps else set()
        for index, command in enumerate(commands if depth else builder.listed(commands)):
            if index not in waiting:
                arguments = command.args
                own_lines = [line_of[unit] for unit in command.qubits]
                self._run_one(command.op, own_lines, [bit_of[unit] for unit in arguments if _is_bit(unit)], depth)
        if not depth:
            builder.position = 0  # the swaps belong to no command
        builder.apply(implicit_swaps(circuit), lines)
        ends = {qubit: lines[place] for qubit, place in zip(line_of, final_places(circuit), strict=True)}
        for index in sorted(waiting):
            qubit, bit = commands[index].args
            builder.measure(ends[qubit], bit_of[bit])

    def _run_one(self, op: Any, lines: Sequence[int], bits: Sequence[int], depth: int) -> None:
        check_nesting(depth)
        builder, kind = self._builder, op.type.name
        if kind == "Conditional":
            block = partial(self._run_one, op.op, lines, bits[op.width :], depth + 1)
            builder.when(builder.words.is_equal(builder.number(bits[: op.width]), op.value), block)
        elif kind in ("Measure", "Collapse"):
            builder.measure(lines[0], bits[0] if bits else None)
        elif kind == "Reset":
            builder.reset(lines[0])
        elif kind in CLASSICAL:
            run_classical(builder, op, bits)
        elif kind == "CircBox" or (kind == "StatePreparationBox" and op.with_initial_reset()):
            self.run(op.get_circuit(), lines, bits, depth + 1)
        else:
            builder.apply(self._gates.template(op, len(lines), depth), lines)


def _is_bit(unit: Any) -> bool:
    return bool(unit.type.name == "bit")


def _last_measurements(commands: Sequence[Any]) -> set[int]:
    """The places of the measurements after which only barriers and other such measurements use the qubit or the bit."""
    last, used = set(), set[Any]()
    for index in reversed(range(len(commands))):
        kind, units = commands[index].op.type.name, commands[index].args
        if kind == "Measure" and used.isdisjoint(units):
            last.add(index)
        elif kind != "Barrier":
            used.update(units)
    return last
