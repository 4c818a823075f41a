"""What docs/equivalence.md asks of two programs whose line k, and bit k, correspond. Nothing here is the product's."""

from itertools import combinations
from typing import NamedTuple

from dense_channels import Gate, If, Measure, Reset, View
from random_programs import DIAGONAL, qubits_of


class Asked(NamedTuple):
    compare: str | None = None
    # For each program the lines, or None.
    inputs: tuple | None = None
    # For each program ("qubit", k) and ("bit", k), or None.
    outputs: tuple | None = None
    # Both files are .tfc or .real.
    reversible: bool = False


class Meaning(NamedTuple):
    compare: str
    views: tuple
    # Whole states are compared, with the measurements left out.
    coherent: bool


class Facts(NamedTuple):
    # The indices of the resets that come before any use of their qubit.
    leading: list
    zeroed: set
    dynamic: bool
    # The qubit that each written bit was last measured from.
    sources: dict
    measured: set


class Unpairable(Exception):
    """The rules call for exit 2."""


class Unsettled(Exception):
    """The rules leave the question open, or the programs make it depend on how they are written."""


def facts(program):
    leading, zeroed, used, measured, sources, dynamic = [], set(), set(), set(), {}, False

    def walk(step, index, cases, conditional):
        """`cases` are the values of all bits, as sets of those that are 1, under which this step is reached."""
        nonlocal dynamic
        match step:
            case If(tests, then, otherwise):
                holding = [ones for ones in cases if all((bit in ones) == value for bit, value in tests)]
                parts = (then, holding), (otherwise, [ones for ones in cases if ones not in holding])
                for steps, reaching in parts:
                    inner_is_conditional = conditional or len(reaching) < len(cases)
                    for inner in steps:
                        before = dict(sources)
                        walk(inner, index, reaching, inner_is_conditional)
                        fresh = {bit for bit in sources if bit not in before}
                        reaching = [ones | more for ones in reaching for more in _subsets(fresh)]
                return
            case Gate() if not cases:
                return
            case Gate():
                dynamic |= step.name not in DIAGONAL and not measured.isdisjoint(step.targets)
            case Measure(qubit, bit):
                dynamic |= conditional
                measured.add(qubit)
                if bit is not None:
                    sources[bit] = qubit
            case Reset(qubit) if qubit not in used and step is program.steps[index]:
                leading.append(index)
                zeroed.add(qubit)
                return
            case Reset():
                dynamic = True
        used.update(qubits_of(step))

    # A bit that nothing has written yet is 0, so a test of it is no condition.
    for index, step in enumerate(program.steps):
        walk(step, index, _subsets(sources) if isinstance(step, If) else [set()], False)
    return Facts(leading, zeroed, dynamic, sources, measured)


def _subsets(bits):
    return [set(chosen) for size in range(len(bits) + 1) for chosen in combinations(bits, size)]


def meaning(programs, asked):
    known = [facts(program) for program in programs]
    dynamic = any(each.dynamic for each in known)
    garbage = any(each.outputs is not None and len(each.outputs) < each.width for each in programs)
    compare = asked.compare or (
        "channel" if dynamic or asked.outputs else "outputs" if asked.reversible and garbage else "ancilla"
    )
    width = max(program.width for program in programs)
    resets_act = compare == "channel" or (compare == "unitary" and dynamic) or asked.inputs is not None
    inputs, ones = _starts(programs, known, asked, compare, resets_act)
    steps = [
        program.steps if resets_act else tuple(step for k, step in enumerate(program.steps) if k not in each.leading)
        for program, each in zip(programs, known, strict=True)
    ]
    kept, read, coherent = _ends(programs, known, asked, compare, dynamic)
    if coherent and resets_act and any(each.zeroed & set(lines) for each, lines in zip(known, inputs, strict=True)):
        raise Unsettled
    views = [View(steps[side], width, inputs[side], ones[side], kept[side], read[side]) for side in range(2)]
    return Meaning(compare, tuple(views), coherent)


def _starts(programs, known, asked, compare, resets_act):
    """For each program, its inputs and the lines that start at 1."""
    width = max(program.width for program in programs)
    if compare == "unitary":
        return [tuple(range(width))] * 2, [frozenset()] * 2
    if asked.inputs is not None:
        return asked.inputs, [frozenset(line for line, one in (p.constants or {}).items() if one) for p in programs]

    def role(program, zeroed, line):
        if line >= program.width:
            return "absent"
        if line == program.width - 1 and program.hidden:
            return "spare"
        if program.constants is not None:
            return program.constants.get(line, "input")
        return "open" if resets_act or not zeroed else 0 if line in zeroed else "unreset"

    inputs, ones = [], (set(), set())
    for line in range(width):
        roles = [role(program, each.zeroed, line) for program, each in zip(programs, known, strict=True)]
        values = [each for each in roles if each in (0, 1)]
        if values and {"input", "unreset"} & set(roles):
            raise Unpairable
        if "input" in roles and "spare" in roles:
            raise Unsettled
        if "input" in roles or not (values or {"absent", "spare"} & set(roles)):
            inputs.append(line)
        for side, own in enumerate(roles):
            if values and (own if own in (0, 1) else 0 if own == "spare" else values[0]):
                ones[side].add(line)
    return [tuple(inputs)] * 2, [frozenset(each) for each in ones]


def _ends(programs, known, asked, compare, dynamic):
    """For each program the qubits that are kept and what is read, and whether whole states are compared."""
    width, nothing = max(program.width for program in programs), [(), ()]
    if asked.outputs and all(kind == "bit" and k not in each.sources for each in known for kind, k in asked.outputs[0]):
        raise Unpairable
    if asked.outputs and compare == "outputs":
        return nothing, asked.outputs, False
    if asked.outputs:
        kept = [tuple(k for kind, k in each if kind == "qubit") for each in asked.outputs]
        return kept, [tuple(port for port in each if port[0] == "bit") for each in asked.outputs], False
    bits = [tuple(("bit", k) for k in sorted({*known[0].sources, *known[1].sources}))] * 2
    measuring = [side for side in range(2) if known[side].sources]
    logical = [program.width - program.hidden for program in programs]
    if compare == "outputs":
        if len(measuring) == 1:
            raise Unsettled
        declared = [program.outputs for program in programs if program.outputs is not None]
        if measuring:
            return nothing, bits, False
        if declared and (declared[0] != declared[-1] or max(declared[0]) >= min(logical)):
            raise Unsettled
        return nothing, [tuple(("qubit", k) for k in (declared or [range(min(logical))])[0])] * 2, False
    if compare == "channel" or dynamic:
        if any(k >= program.bits for _, k in bits[0] for program in programs):
            raise Unpairable
        return [tuple(range(width if compare == "unitary" else max(logical)))] * 2, bits, False
    everything = tuple(range(width))
    if len(measuring) < 2:
        if any(each.sources != {k: k for k in range(len(each.sources))} for each in known):
            raise Unsettled
        return [everything] * 2, nothing, True

    pairs, partners = [(known[0].sources.get(k), known[1].sources.get(k)) for _, k in bits[0]], {}
    for ours, theirs in pairs:
        if None not in (ours, theirs) and theirs not in partners.values():
            partners.setdefault(ours, theirs)
    correspond = len(partners) == len(set(pairs))
    partners |= {line: line for line in everything if line not in partners and line not in partners.values()}
    left = [line for line in everything if line not in partners]
    if len(left) > 1:
        raise Unsettled
    partners |= dict(zip(left, set(everything) - set(partners.values()), strict=True))
    correspond &= all((ours in known[0].measured) == (theirs in known[1].measured) for ours, theirs in partners.items())
    return [everything, tuple(partners[line] for line in everything)], nothing if correspond else bits, correspond
