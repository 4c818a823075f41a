"""Writes the programs of `random_programs.py` as files, under names and layouts that must not change a verdict."""

from fractions import Fraction
from typing import NamedTuple

from dense_channels import Gate, If, Measure, Reset
from random_programs import flat, moved, x


class File(NamedTuple):
    text: str
    format: str
    # The name of each logical line where it starts, where it ends, and in a list given once for both files, if
    # one can be.
    starts: list
    ends: list
    logical: list | None
    bits: list = ()


def routed(random, program, swaps_from, avoid_measured, spare):
    """The steps on other qubits, with swaps among them, and where each line starts and ends."""
    width = program.width + spare
    places = random.sample(range(width), width)
    starts, steps, measured = list(places), [], set()
    for index, step in enumerate([*program.steps, None]):
        movable = [line for line in range(width) if not (avoid_measured and line in measured)]
        if index >= swaps_from and len(movable) > 1 and random.random() < 0.3:
            a, b = random.sample(movable, 2)
            p, q = places[a], places[b]
            steps += random.choice(([Gate("swap", (p, q))], [x(p, q), x(q, p), x(p, q)]))
            places[a], places[b] = q, p
        if step:
            steps.append(moved(step, places))
            measured |= {each.qubit for each in flat([step]) if isinstance(each, Measure)}
    return steps, starts, places


def qasm(random, program, route=None, qubits="q", bits="c"):
    """`route` is a result of `routed`. `qubits` and `bits` are styles of `registers`."""
    steps, starts, ends = route or (program.steps, range(program.width), range(program.width))
    quantum, classical = registers(random, qubits, len(starts), "ab"), registers(random, bits, program.bits, "fg")
    names, bit_names = (
        [name for _, name in sorted((k, f"{name}[{at}]") for name, held in each for at, k in enumerate(held))]
        for each in (quantum, classical)
    )
    old = random.random() < 0.6 and all(_fits_version_2(step, classical) for step in steps)
    lines = ['OPENQASM 2.0;\ninclude "qelib1.inc";' if old else 'OPENQASM 3.0;\ninclude "stdgates.inc";']
    if route or program.hidden:
        count = program.width - program.hidden
        lines += [f"// {mark} " + " ".join(map(str, each[:count])) for mark, each in (("i", starts), ("o", ends))]
    for (before, since), declared in ((("qreg", "qubit"), quantum), (("creg", "bit"), classical)):
        lines += [f"{before} {n}[{len(held)}];" if old else f"{since}[{len(held)}] {n};" for n, held in declared]

    def condition(tests):
        whole = _register_test(tests, classical)
        if whole and (old or random.random() < 0.5):
            return whole
        return " && ".join("!" * (1 - value) + bit_names[bit] for bit, value in tests)

    def statement(step):
        match step:
            case Measure(qubit, None):
                return f"measure {names[qubit]};"
            case Measure(qubit, bit):
                qubit, bit = names[qubit], bit_names[bit]
                return f"measure {qubit} -> {bit};" if old else f"{bit} = measure {qubit};"
            case Reset(qubit):
                return f"reset {names[qubit]};"
            case If(tests, then, _) if old:
                return f"if ({condition(tests)}) {statement(then[0])}"
            case If(tests, then, otherwise):
                blocks = ["{ " + " ".join(map(statement, part)) + " }" for part in (then, otherwise) if part]
                return f"if ({condition(tests)}) " + " else ".join(blocks)
        prefix = "c" * len(step.controls) if _has_name(step) else "ctrl @ " * len(step.controls)
        angle = "" if step.angle is None else f"({_angle(step.angle)})"
        return f"{prefix}{step.name}{angle} " + ",".join(names[each] for each in step.controls + step.targets) + ";"

    text = "\n".join([*lines, *map(statement, steps), ""])
    return File(text, "qasm", *[[names[each] for each in places] for places in (starts, ends)], names, bit_names)


def registers(random, style, count, halves):
    """Each register's name, and the lines or bits that it holds."""
    if style == "cirq":
        return [(f"m_c_{k}", [k]) for k in random.sample(range(count), count)]
    if style in ("split", "turned"):
        parts = [(halves[0], range(count)[:1]), (halves[1], range(count)[1:])]
        return [part for part in (parts if style == "split" else parts[::-1]) if part[1]]
    return [(style, range(count))] if count else []


def _has_name(gate):
    most = {"x": 2, "s": 0, "sdg": 0, "t": 0, "tdg": 0}.get(gate.name, 1)
    return len(gate.controls) <= most


def _angle(angle):
    return f"{angle.numerator}*pi/{angle.denominator}" if isinstance(angle, Fraction) else repr(angle)


def _register_test(tests, declared):
    values = dict(tests)
    for name, held in declared:
        if set(held) == values.keys():
            return f"{name} == {sum(values[bit] << at for at, bit in enumerate(held))}"
    return None


def _fits_version_2(step, declared):
    if isinstance(step, If):
        single = len(step.then) == 1 and not step.otherwise and not isinstance(step.then[0], If)
        return single and _register_test(step.tests, declared) and _fits_version_2(step.then[0], declared)
    if isinstance(step, Measure):
        return step.bit is not None
    return isinstance(step, Reset) or _has_name(step)


GATES = {
    "tfc": {"x": "t", "swap": "f", "h": "h", "y": "y", "z": "z", "s": "s", "sdg": "s'", "t": "q", "tdg": "q'"},
    "real": {"x": "t", "swap": "f", "h": "h", "y": "y", "z": "z", "s": "s", "sdg": "s+", "t": "q:4", "tdg": "q:-4"},
    "qc": {"x": "tof", "swap": "swap", "h": "H", "y": "Y", "z": "Z", "s": "S", "sdg": "S*", "t": "T", "tdg": "T*"},
}


def formats_for(program):
    """Those besides OpenQASM that can hold it."""
    if program.hidden or program.bits or not all(isinstance(step, Gate) for step in program.steps):
        return []
    if all(step.angle is None for step in program.steps):
        return list(GATES)
    return (
        ["qc"]
        if all(step.angle is None or (step.name not in ("rx", "rz") and not step.controls) for step in program.steps)
        else []
    )


def listing(program, format, names, order, labels=False):
    """A .tfc, .real or .qc file that declares its lines in this order. Only .real can label its inputs."""
    constants, outputs = program.constants, program.outputs
    separator = "," if format == "tfc" else " "

    def joined(lines):
        return separator.join(names[line] for line in lines)

    def statement(gate):
        lines = gate.controls + gate.targets
        if gate.angle is not None:
            return f"R{gate.name[1:] or 'z'}({_angle(gate.angle)}) {joined(lines)}"
        name, colon, rest = GATES[format][gate.name].partition(":")
        return f"{name}{'' if format == 'qc' else len(lines)}{colon}{rest} {joined(lines)}"

    if format == "real":
        header = [f".variables {joined(order)}"]
        if labels:
            header.append(".inputs " + " ".join(str(constants.get(line, f"in{line}")) for line in order))
            header.append(".outputs " + " ".join(f"out{line}" if line in outputs else "g" for line in order))
        if constants is not None:
            header.append(".constants " + "".join(str(constants.get(line, "-")) for line in order))
            header.append(".garbage " + "".join("-" if line in outputs else "1" for line in order))
        lines = [*header, ".begin", *map(statement, program.steps), ".end"]
    else:
        header = [f".v {joined(order)}"]
        if constants is not None:
            header += [f".i {joined(line for line in sorted(order) if line not in constants)}", f".o {joined(outputs)}"]
            if constants:
                header.append(".c " + separator.join(str(constants[line]) for line in order if line in constants))
        lines = [*header, "BEGIN", *map(statement, program.steps), "END"]
    return File("\n".join([*lines, ""]), format, names, names, names)
