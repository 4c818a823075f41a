"""Random Stim circuits with every kind of instruction, and Stim's own verdict on a pair of them."""

import stim

GATES = stim.gate_data()
ONE_QUBIT = sorted(name for name, gate in GATES.items() if gate.is_unitary and gate.is_single_qubit_gate)
TWO_QUBIT = sorted(name for name, gate in GATES.items() if gate.is_unitary and gate.is_two_qubit_gate)
FEEDBACK = ("CX rec[-{k}] {q}", "CY rec[-{k}] {q}", "CZ {q} rec[-{k}]", "XCZ {q} rec[-{k}]", "YCZ {q} rec[-{k}]")


def product(chooser, width):
    qubits = chooser.sample(range(width), chooser.randint(1, width))
    return "*".join(f"{chooser.choice(['', '', '!'])}{chooser.choice('XYZ')}{qubit}" for qubit in qubits)


def silent_row(chooser, width, measured):
    """An instruction that adds nothing to the record."""
    a, b = chooser.sample(range(width), 2)
    rows = [f"{chooser.choice(ONE_QUBIT)} {a}", f"{chooser.choice(TWO_QUBIT)} {a} {b}"] * 2
    rows += [f"{chooser.choice(['SPP', 'SPP_DAG'])} {product(chooser, width)}", f"R{chooser.choice('XYZ')} {a}"]
    rows += [chooser.choice(FEEDBACK).format(k=chooser.randint(1, measured), q=a)] * 2 if measured else []
    return chooser.choice(rows)


def measuring_row(chooser, width):
    a, b = (chooser.choice(["", "", "!"]) + str(qubit) for qubit in chooser.sample(range(width), 2))
    axis = chooser.choice("XYZZ")
    rows = [f"M{axis} {a}", f"M{axis} {a}", f"MR{axis} {a}", f"M{axis}{axis} {a} {b}", f"MPP {product(chooser, width)}"]
    return chooser.choice([*rows, *rows, "MPAD 0", "MPAD 1"])


def random_rows(chooser, width, length, most_measurements=4):
    rows, measured = [], 0
    for _ in range(length):
        measures = measured < most_measurements and chooser.random() < 0.35
        rows.append(measuring_row(chooser, width) if measures else silent_row(chooser, width, measured))
        measured += measures
    return rows


def decomposed(circuit):
    """Stim 1.16 miswrites feedback whose bit comes second, and refuses inverted qubits, so those are spelled out."""
    rows = []
    for instruction in circuit:
        if instruction.name in ("CZ", "XCZ", "YCZ"):
            name = "C" + instruction.name[0].replace("C", "Z")
            rows += [
                f"{name} rec[{b.value}] {a.value}" if b.is_measurement_record_target else f"{name} {b.value} {a.value}"
                for a, b in instruction.target_groups()
            ]
            continue
        if not GATES[instruction.name].produces_measurements or instruction.name in ("MPP", "MPAD"):
            rows.append(str(instruction))
            continue
        flip = "Z" if "X" in instruction.name else "X"
        for group in instruction.target_groups():
            flips = [f"{flip} {target.value}" for target in group if target.is_inverted_result_target]
            rows += [*flips, " ".join([instruction.name, *[str(target.value) for target in group]])]
            rows += [] if instruction.name.startswith("MR") else flips
    return stim.Circuit("\n".join(rows)).decomposed()


def same_flows(first, second):
    """Two stabilizer circuits are the same channel just if each has the flows of the other."""
    width = max(first.num_qubits, second.num_qubits, 1)
    first, second = (_one_at_a_time(circuit) + stim.Circuit(f"I {width - 1}") for circuit in (first, second))
    return first.has_all_flows(second.flow_generators()) and second.has_all_flows(first.flow_generators())


def _one_at_a_time(circuit):
    """For one MR or MPAD with several targets, Stim 1.16 can give flows that its own `has_flow` rejects."""
    result = stim.Circuit()
    for instruction in circuit:
        for group in instruction.target_groups() if instruction.name.startswith(("MR", "MPAD")) else [None]:
            result.append(instruction if group is None else stim.CircuitInstruction(instruction.name, group))
            result.append("TICK")
    return result
