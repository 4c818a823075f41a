"""Giving two circuits the same record lines must leave each the channel that it was."""

from random import Random

import dense_channels as model
import program_texts
import pytest
from kraus_views import steps_of
from random_programs import Maker, Program
from texts import qasm

from qmddcheck import parse
from qmddcheck.problem.records import with_like_records

MEASURED = "h q[0]; measure q[0] -> c[0]; if (c == 1) x q[1];"
MOVED = "h q[0]; measure q[0] -> c[0]; swap q[0],q[1]; if (c == 1) x q[0];"


def view_of(circuit):
    """All qubits are kept and all written bits read. A qubit marked as collapsed is measured at the end."""
    qubits, interface = tuple(range(circuit.qubit_count)), circuit.interface
    steps = [*[model.Reset(line) for line in interface.zeroed], *steps_of(circuit.gates)]
    steps += [model.Measure(line, None) for line in interface.collapsed]
    steps += [model.Measure(line, bit) for bit, (line, _) in enumerate(interface.bits) if line is not None]
    read = tuple(("bit", bit) for bit in range(len(interface.bits)))
    return model.View(tuple(steps), len(circuit.lines), qubits, frozenset(), qubits, read)


def random_program(random):
    """Gates, measurements and conditions, with each bit written once. Swaps will come only after the first step."""
    maker, steps = Maker(random, "floating"), []
    for bit, qubit in enumerate(random.sample(range(3), 2)):
        steps += [maker.gate(3), model.Gate("h", (qubit,)), model.Measure(qubit, bit)]
        other = random.choice([line for line in range(3) if line != qubit])
        steps.append(model.If(((bit, random.randrange(2)),), (model.Gate("ry", (other,), (), 0.7),)))
        steps.append(model.Gate(random.choice("xz"), (other,), (qubit,)))
    return Program(3, 2, tuple(steps))


def on_qubits(circuit):
    return [line < circuit.qubit_count for line, _ in circuit.interface.bits]


def test_random_programs_and_their_routed_forms_keep_their_meaning():
    changed = 0
    for random in map(Random, range(20)):
        program = random_program(random)
        route = program_texts.routed(random, program, 1, avoid_measured=False, spare=False)
        given = [parse(program_texts.qasm(random, program, each).text) for each in (None, route)]
        alike = with_like_records(*given, "auto")
        for steps, before, after in zip((program.steps, tuple(route[0])), given, alike, strict=True):
            meant = model.View(steps, 3, (0, 1, 2), frozenset(), (0, 1, 2), (("bit", 0), ("bit", 1)))
            assert model.distance(meant, view_of(after), coherent=False) < 1e-9
            assert len(after.positions) == len(after.gates)
            changed += after is not before
        assert on_qubits(alike[0]) == on_qubits(alike[1])
    assert changed >= 8


@pytest.mark.parametrize("step", [1, -1])
def test_a_condition_reads_the_new_record(step):
    source, routed = (parse(qasm(2, body)) for body in (MEASURED, MOVED))
    recorded, unchanged = with_like_records(*[source, routed][::step], "auto")[::step]
    assert (source.interface.records, recorded.interface.records, unchanged) == (0, 1, routed)
    assert recorded.interface.bits[0].line == 2
    assert [gate.controls for gate in recorded.gates[:2]] == [(), ((0, 1),)]
    assert all(line == 2 for gate in recorded.gates[2:] for line, _ in gate.controls)


def test_circuits_without_records_get_none():
    circuits = parse(qasm(2, MEASURED)), parse(qasm(2, "x q[1];" + MEASURED))
    assert with_like_records(*circuits, "auto") == circuits
