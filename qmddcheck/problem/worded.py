"""Turns a circuit and a specification on words into one problem.

The specification names logical lines, so a layout applies to it. It alone says what is garbage: a circuit cannot
excuse itself from a demand.
"""

import math
from collections.abc import Mapping, Sequence

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.limits import MAX_MODULUS_BITS
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.ranges import Ranges, ValueLimitError
from qmddcheck.circuit.specification import Clause, WordSpecification
from qmddcheck.circuit.words import PRIME, Applied, Phase, both, integer_text, names_in, operators_in, with_signs
from qmddcheck.diagrams.fields import MAX_ORDER
from qmddcheck.limits.polling import reserve
from qmddcheck.problem.assembly import assembled, placed
from qmddcheck.problem.lists import IN_SPECIFICATION, Names, abridged, shortened
from qmddcheck.problem.pairing import Pairing, layout_notes
from qmddcheck.problem.problem import Assignment, Condition, Problem, Relation, WordDemands
from qmddcheck.problem.question import Question
from qmddcheck.problem.roles import Output, Roles, Start, logical_count, roles_of
from qmddcheck.problem.stand_in import number_on


def bind_words(circuit: Circuit, specification: WordSpecification, question: Question) -> Pairing:
    compare = _comparison(circuit, specification, question)
    roles = roles_of(circuit, compare, False, None, None)
    lists = _Lists(roles, specification)
    specification = _with_signs(specification, lists)
    lines = roles.lines
    own = {index: line.value or 0 for index, line in enumerate(lines) if line.role in (Start.CONSTANT, Start.SPARE)}
    for index, clause in lists.zeros.items():
        if own.get(index):
            raise specification.error(clause, f"{lines[index].name} is a constant 1 in {circuit.name}")
    held = own | dict.fromkeys(lists.zeros, 0)
    constants = {lines[index].start: value for index, value in held.items()}
    constants |= dict.fromkeys(range(len(lines), len(circuit.lines)), 0)

    named = {index for word in lists.words.values() for index in word} | lists.zeros.keys()
    unused = {index for index, line in enumerate(lines) if line.role is Start.SPARE and compare == "channel"} - named
    counted = [index for index in range(len(lines)) if index not in lists.garbage and index not in unused]
    if not counted:
        raise InputError("every line is garbage, so nothing is demanded", specification.name)
    if compare == "channel":
        _refuse_lost_phases(roles, specification, lists, held, counted)
    outputs = [
        (Output(end, name, compare == "outputs"), Output(start, name, compare == "outputs"))
        for name, start, end, *_ in map(lines.__getitem__, counted)
    ]
    problem = assembled(
        2, len(circuit.lines), (placed(circuit.gates), []), constants, outputs, -circuit.phase, question
    )
    if specification.phases and problem.measured:
        raise specification.error(specification.phases[0], "every line is measured, so this would not be checked")
    if question.strict_phase and not problem.whole:
        raise InputError("lines are measured or discarded here, so there is no global phase for --strict-phase")
    demands = WordDemands(
        {name: [lines[index].start for index in word] for name, word in lists.words.items()},
        both([clause.value for clause in specification.assumptions]),
        [
            Assignment(clause.name, [lines[index].end for index in lists.words[clause.name]], clause.value)
            for clause in specification.assignments
        ],
        [(lines[index].end, lines[index].start) for index in counted if index not in lists.changed],
        phases=[_phase_of(clause, specification) for clause in specification.phases],
    )
    finals = {name + PRIME: [lines[index].end for index in lists.words[name]] for name in lists.primed}
    ranges = ranges_of(demands, constants)
    ranges.words = {**ranges.words, **{name: (0, (1 << len(word)) - 1) for name, word in finals.items()}}
    _refuse_large_values(specification, ranges)
    if specification.relations:
        demands = demands._replace(
            relation=Relation(finals, [_condition(each, ranges) for each in specification.relations])
        )
    problem = _with_roots(problem, demands.phases)

    _refuse_late_resets(roles, specification, lists)
    warnings = lists.warnings + _fixed_operands(circuit, specification, lists, own)
    notes = layout_notes(circuit)
    registered = {line for register in circuit.interface.registers.values() for line in register}
    # That a helper outside all registers starts at 0 goes without saying.
    unexpected = [index for index in own if own[index] or not registered or index in registered or index in named]
    for value in (0, 1):
        fixed = [index for index in unexpected if own[index] == value and index not in lists.zeros]
        if names := [lines[index].name for index in fixed if lines[index].role is Start.CONSTANT or index in named]:
            notes.append(f"the circuit itself starts {shortened(names)} at {value}")
    if loose := [name for name in lists.primed if not lists.assigned.keys() >= {*lists.words[name]}]:
        notes.append(f"{abridged(loose)} may end in any way that `ensure` allows")
    notes += [f"--bind sets {name} to {integer_text(value)}" for name, value in specification.bound.items()]
    if problem.whole and circuit.interface.collapsed:
        notes.append("the circuit's measurements are left out")
    labels = list(circuit.lines)
    for line in lines:
        labels[line.start] = line.name
    places = range(len(labels))
    return Pairing(
        problem._replace(target=demands), compare, (labels, labels), outputs, (places, places), notes, warnings
    )


def _with_signs(specification: WordSpecification, lists: "_Lists") -> WordSpecification:
    values = [clause.value for clause in specification.formulas]
    if "signed" not in operators_in(values):
        return specification
    return specification.with_formulas(with_signs(values, {name: len(word) for name, word in lists.words.items()}))


def _phase_of(clause: Clause, specification: WordSpecification) -> Phase:
    if not isinstance(divisor := clause.divisor, int) or divisor < 1:
        raise specification.error(clause, "the K of `phase EXPR / K` must be a positive constant")
    if divisor.bit_length() > MAX_MODULUS_BITS:
        raise specification.error(clause, f"the K of a phase has more than the limit of {MAX_MODULUS_BITS:,} bits")
    return Phase(clause.value, divisor)


def _with_roots(problem: Problem, phases: Sequence[Phase]) -> Problem:
    """The problem in a field that has the specification's phases too, or in floating point if they are too fine."""
    order = math.lcm(problem.order or 0, *[4 * each.divisor for each in phases])
    return problem.with_order(order if 0 < order <= MAX_ORDER else None) if phases else problem


def _condition(clause: Clause, ranges: Ranges) -> Condition:
    """Which outputs occur is the circuit's doing, so an `ensure` that has no value on one of them fails there."""
    gap = ranges.undefined(clause.value)
    return Condition(clause.text, clause.value if gap == 0 else both([Applied("==", (gap, 0)), clause.value]))


def ranges_of(demands: WordDemands, constants: Mapping[Line, int]) -> Ranges:
    def extreme(lines: Sequence[Line], free: int) -> int:
        return number_on(lines, {line: constants.get(line, free) for line in lines})

    return Ranges(
        {name: (extreme(lines, 0), extreme(lines, 1)) for name, lines in demands.words.items()}, lambda: reserve(0)
    )


class _Lists:
    """The specification's lists, as indices of logical lines."""

    def __init__(self, roles: Roles, specification: WordSpecification) -> None:
        self._roles, self._error = roles, specification.error
        self._names = Names(IN_SPECIFICATION, roles.circuit)
        for name in filter(self._names.has, specification.unset):
            cause = f"--bind names {name}, which is a register or a line of {roles.circuit.name}"
            raise InputError(f"{cause}; to fix its value, write `assume {name} == ...`", specification.name)
        self.words = {clause.name: self._selected(clause) for clause in specification.words}
        self.warnings: list[str] = []
        self.zeros = {index: clause for clause in specification.zeros for index in self._with_words(clause)}
        self.garbage = {index: clause for clause in specification.garbage for index in self._with_words(clause)}
        self.assigned: dict[int, Clause] = {}
        for clause in specification.assignments:
            for index in self.words[clause.name]:
                if other := self.assigned.get(index) or self.garbage.get(index):
                    fate = f"assigned as part of {other.name}" if other.name else "garbage"
                    cause = f"{clause.name} is assigned, but its line {roles.lines[index].name} is {fate}"
                    raise self._error(clause, f"{cause} in line {other.line}")
                self.assigned[index] = clause
        # The words whose final values `ensure` reads. Their lines count, even where `garbage` lists them.
        read = names_in(clause.value for clause in specification.relations)
        self.primed = [name for name in self.words if name + PRIME in read]
        self.changed = {*self.assigned, *[index for name in self.primed for index in self.words[name]]}
        self.garbage = {index: clause for index, clause in self.garbage.items() if index not in self.changed}

    def _with_words(self, clause: Clause) -> list[int]:
        """The lines of a `zero` or `garbage` statement, which can also list words. The circuit's names come first."""
        entries = [each.strip() for each in clause.lines.split(",")]
        words = [each for each in entries if each in self.words and not self._names.has(each)]
        others = [each for each in entries if each not in words]
        indices = self._selected(clause._replace(lines=",".join(others))) if others else []
        for name in others:
            if name in self.words and {*self._selected(clause._replace(lines=name))} != {*self.words[name]}:
                meaning = f"the lines that {self._names.owner} calls {name}, and not those of the word {name}"
                self.warnings.append(f"`{clause.text}` means {meaning}")
        return indices + [index for name in words for index in self.words[name]]

    def _selected(self, clause: Clause) -> list[int]:
        if not clause.lines and not self._names.has(clause.name):
            if Names("--outputs", self._roles.circuit).has(clause.name):
                cause = f"{clause.name!r} names classical bits or an output of {self._names.owner}"
                advice = "a word is made of qubits, under the names that they have at the start"
                raise self._error(clause, f"{cause}; {advice}\n{self._names.described()}")
            cause = f"{clause.name!r} is not a word, nor a register of {self._names.owner}"
            advice = "declare it with `word NAME = LIST`, or give it a value with `let` or --bind"
            raise self._error(clause, f"{cause}; {advice}\n{self._names.described()}")
        try:
            indices = self._names.selected(clause.listed)
        except InputError as error:
            raise self._error(clause, error.cause) from None
        if clause.name and not indices:
            raise self._error(clause, "a word needs at least one line")
        logical = logical_count(self._roles.circuit)
        for index in indices:
            if index >= logical and (line := self._roles.lines[index]).start != index:
                cause = f"a specification names logical lines, but {line.name} is beyond the {logical} of the layout"
                raise self._error(clause, cause)
        return indices


def _comparison(circuit: Circuit, specification: WordSpecification, question: Question) -> str:
    if circuit.radix != 2:
        raise InputError(f"{circuit.name} has radix {circuit.radix}, but {specification.name} is binary")
    for flag, given, statement in (("inputs", question.inputs, "zero"), ("outputs", question.outputs, "garbage")):
        if given:
            cause = f"--{flag} does not apply, as the specification names the lines itself; use `{statement}` there"
            raise InputError(cause, specification.name)
    compare, interface = question.compare, circuit.interface
    if compare == "unitary":
        for clause in (*specification.zeros, *specification.assumptions, *specification.garbage):
            raise specification.error(clause, "--compare unitary compares the whole matrix, which this rules out")
        if interface.dynamic or interface.zeroed:
            raise InputError("the circuit resets or measures on the way, so it has no matrix to compare", circuit.name)
    if compare == "ancilla":
        for clause in specification.garbage:
            raise specification.error(
                clause, "--compare ancilla discards nothing; garbage goes with outputs or channel"
            )
    for clause in specification.relations if compare not in (None, "outputs") else ():
        raise specification.error(clause, f"`ensure` speaks only of values, so --compare {compare} does not apply")
    measures = question.compiled and interface.written and not specification.phases
    if compare is None and (specification.garbage or specification.relations or measures):
        compare = "outputs"
    for clause in specification.phases if compare == "outputs" else ():
        reason = "--compare outputs" if question.compare else "`ensure`" if specification.relations else "`garbage`"
        advice = "; --compare channel keeps phases beside garbage" * (reason == "`garbage`")
        raise specification.error(clause, f"with {reason} only values count, so this would not be checked{advice}")
    return (
        "channel" if (interface.dynamic or interface.measures_early) and compare != "outputs" else compare or "ancilla"
    )


def _refuse_lost_phases(
    roles: Roles, specification: WordSpecification, lists: _Lists, held: Mapping[int, int], counted: Sequence[int]
) -> None:
    advice = "--compare outputs checks the values alone" + ", without `phase`" * bool(specification.phases)
    for index, clause in lists.garbage.items():
        if index not in held:
            cause = f"phases cannot count where an input, {roles.lines[index].name}, is discarded"
            raise specification.error(clause, f"{cause}; {advice}")
    for index in counted:
        line = roles.lines[index]
        if line.end in roles.circuit.interface.collapsed and (index not in held or index in lists.assigned):
            raise InputError(f"phases cannot count, as {line.name} is measured; {advice}", roles.circuit.name)


def _refuse_late_resets(roles: Roles, specification: WordSpecification, lists: _Lists) -> None:
    """If the only gate on a line is lost, the reset at its end would otherwise make it a constant, and hide that."""
    circuit = roles.circuit
    for name, word in lists.words.items():
        for line in [roles.lines[index] for index in word if index not in lists.zeros]:
            if line.start in circuit.interface.zeroed_late:
                cause = f"{line.name} of the word {name} is reset before its first use, but after other gates"
                raise InputError(f"{cause}; if it starts at 0, say so with `zero`", circuit.name)


def _fixed_operands(
    circuit: Circuit, specification: WordSpecification, lists: _Lists, own: Mapping[int, int]
) -> list[str]:
    """Many files open by resetting every qubit. A proof for that one input is not what a specification asks for."""
    read = names_in(clause.value for clause in specification.formulas[len(specification.assumptions) :])
    operands = {name: set(word) - lists.zeros.keys() for name, word in lists.words.items() if name in read}
    fixed = [name for name, word in operands.items() if word and word <= own.keys()]
    if fixed and all(word <= own.keys() for word in operands.values()):
        cause = f"{circuit.name} itself resets or fixes {' and '.join(fixed)}, so only one input would be checked"
        raise InputError(f"{cause}; remove its resets, or confirm that with `zero`", specification.name)
    return [f"{circuit.name} itself resets or fixes {name}, so only one value of it is checked" for name in fixed]


def _refuse_large_values(specification: WordSpecification, ranges: Ranges) -> None:
    for clause in specification.formulas:
        try:
            ranges.span(clause.value)
        except ValueLimitError as error:
            raise specification.error(clause, f"{error}; narrow its operands with & or %") from None
