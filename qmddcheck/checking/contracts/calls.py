"""Cuts the call of a subroutine out of a circuit, as a problem of its own against the subroutine's contract."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from qmddcheck.checking.admission import admitted
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Gate, Line, inverted, lowered
from qmddcheck.circuit.model import Circuit, Interface, Origin
from qmddcheck.circuit.operations import RESET, X
from qmddcheck.circuit.ranges import Ranges, ValueLimitError
from qmddcheck.circuit.specification import Contract, WordSpecification
from qmddcheck.circuit.subroutines import Subroutine, outermost_first
from qmddcheck.circuit.words import PRIME, Applied, Expression, evaluate, operators_in, parts_of, rewritten, with_signs
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import polled
from qmddcheck.problem.pairing import Pairing
from qmddcheck.problem.posing import posed
from qmddcheck.problem.problem import Channel, Distribution, Problem, WholeStates, WordDemands
from qmddcheck.problem.question import Question
from qmddcheck.problem.roles import completed


class Segment:
    """Some gates of a circuit, with what they do to their lines."""

    def __init__(self, gates: Sequence[Gate], budget: Budget) -> None:
        budget.poll(len(gates), 16 * len(gates))
        self.gates, self._budget = gates, budget
        self._distinct = dict.fromkeys(gates)
        # The first gate on each line, in the order in which the lines are first used.
        self.first_uses: dict[Line, Gate] = {}
        for gate in polled(self._distinct, budget):
            for line, _ in gate.controls:
                self.first_uses.setdefault(line, gate)
            for line in gate.targets:
                self.first_uses.setdefault(line, gate)
        operations = {gate.operation for gate in self._distinct}
        self.resets = RESET in operations
        self.is_boolean = all(each is X or each.name == "swap" for each in operations)

    def moved(self, places: Mapping[Line, Line]) -> tuple[Gate, ...]:
        renamed = {gate: gate.moved(places) for gate in polled(self._distinct, self._budget)}
        return tuple(map(renamed.__getitem__, self.gates))

    def ending_with_reset(self, lines: Sequence[Line]) -> set[Line]:
        """Those of the lines whose last gate is a reset."""
        waiting, found = set(lines), set()
        for gate in polled(reversed(self.gates) if waiting else (), self._budget):
            if gate.operation is RESET and gate.targets[0] in waiting:
                found.add(gate.targets[0])
            waiting.difference_update(gate.lines)
        return found


class Undoing(NamedTuple):
    """The problem that a subroutine and then some gates restore their lines, and where those gates first occur."""

    problem: Problem
    where: str


@dataclass(eq=False)
class Instance:
    """A subroutine's gates against its contract. All calls with the same gates and arguments share one."""

    # The contract with the arguments of the call in it.
    specification: WordSpecification
    circuit: Circuit
    pairing: Pairing
    is_boolean: bool
    calls: list[Subroutine] = field(default_factory=list)
    # By their gates and lines, the distinct ways in which its calls are undone that need a proof.
    undoings: dict[object, Undoing] = field(default_factory=dict)

    @property
    def demands(self) -> WordDemands:
        assert self.pairing.problem.words is not None
        return self.pairing.problem.words

    @property
    def assumptions(self) -> list[Expression]:
        """The value of each `assume` statement. Together they are the assumption of `demands`."""
        widths = {name: len(lines) for name, lines in self.demands.words.items()}
        return with_signs([clause.value for clause in self.specification.assumptions], widths)

    @property
    def inverts(self) -> bool:
        """Whether the contract has an inverse, which no method proves for wide words."""
        return not operators_in(self.demands.results).isdisjoint(("inverse", "gfinv", "pow"))

    @property
    def garbage(self) -> list[Line]:
        """The subroutine's own lines that the contract says nothing of at the end."""
        counted = {end for end, _ in self.pairing.problem.pairs}
        return [line for line in range(self.circuit.qubit_count) if line not in counted]


class Binding(NamedTuple):
    instance: Instance
    # The line of the whole circuit for each line of the instance.
    lines: Sequence[Line]


class Instances:
    """Makes the instances of one circuit's subroutines. Phases count in them unless only the circuit's values do."""

    def __init__(self, circuit: Circuit, calls: Sequence[Subroutine], whole: Problem, budget: Budget) -> None:
        self._circuit, self._calls, self._whole, self._budget = circuit, calls, whole, budget
        self._question = Question(compare="outputs" if whole.measured else None)
        self.made: dict[object, Instance] = {}

    def bound(
        self, contract: Contract, call: Subroutine, segment: Segment, value_of: Callable[[Line], int | None]
    ) -> Binding:
        """The instance for a call that runs forwards. `value_of` gives the value of a line that is a constant there."""
        own = self._circuit.qubit_count
        used = dict.fromkeys([*call.lines, *segment.first_uses])
        lines = sorted(used, key=lambda line: line >= own)
        places = {line: place for place, line in enumerate(lines)}
        gates, records = segment.moved(places), sum(line >= own for line in lines)
        # The contract must hold for all values of the operands, but a helper may rely on the value that it has.
        helpers = {places[line]: value for line in lines if line < own and (value := value_of(line)) is not None}
        circuit = _as_circuit(self._circuit, call, gates, len(lines), records, segment.resets)
        specification = _with_arguments(contract.specification, call)
        try:
            pairing = posed(circuit, specification, self._question)
        except InputError as error:
            raise InputError(
                f"as the contract of {call.name}: {error.cause}", error.file, error.line, error.text
            ) from None
        problem = pairing.problem
        assert problem.words is not None
        in_words = {line for word in problem.words.words.values() for line in word}
        constants = {line: value for line, value in helpers.items() if line not in in_words} | {**problem.constants}
        arguments = tuple(call.arguments.items()) if specification is not contract.specification else ()
        words = tuple([(name, *lines) for name, lines in problem.words.words.items()])
        key = id(contract), gates, tuple(constants.items()), tuple(problem.pairs), words, arguments
        if (instance := self.made.get(key)) is None:
            problem = admitted(problem._replace(constants=constants), specification, self._budget)
            circuit = circuit._replace(origin=Origin(subroutines=partial(self._inside, call, places)))
            instance = Instance(specification, circuit, pairing._replace(problem=problem), segment.is_boolean)
            self.made[key] = instance
        return Binding(instance, lines)

    def add_undoing(
        self,
        instance: Instance,
        second: Segment,
        width: int,
        constants: Mapping[Line, int],
        kept: Sequence[tuple[Line, Line]],
        where: str,
    ) -> None:
        """Demands that the instance and then some gates leave the first line of each pair as the second began."""
        first = instance.pairing.problem
        resets, key = first.resets or second.resets, (second.gates, tuple(constants.items()), tuple(kept))
        is_plain = not resets and all(end == start for end, start in kept)
        if key in instance.undoings or (is_plain and list(instance.circuit.gates) == inverted(second.gates)):
            return
        is_dynamic = resets or len(kept) < width
        with_phases = Channel(frozenset()) if is_dynamic else WholeStates()
        both = first._replace(
            width=width,
            first=[*first.first, *lowered(second.gates)],
            constants={**first.constants, **constants},
            pairs=kept,
            observed=Distribution() if self._whole.measured else with_phases,
            precision=self._whole.precision,
            target=instance.demands._replace(assignments=(), kept=kept, relation=None),
            resets=resets,
            dynamic=is_dynamic,
        )
        instance.undoings[key] = Undoing(both, where)

    def _inside(self, outer: Subroutine, places: Mapping[Line, Line]) -> list[Subroutine]:
        """The calls that a call makes, on the lines of its instance."""
        inside = [each for each in self._calls if outer.start <= each.start and each.stop <= outer.stop]
        # The outer call comes after those around it that have the same gates.
        own = next(k for k, each in enumerate(inside) if each[:3] == outer[:3])
        calls = [each.placed(-outer.start, places) for each in inside[own + 1 :] if places.keys() >= {*each.lines}]
        if inside[own].inverse:
            calls = [each.mirrored(outer.stop - outer.start) for each in calls]
        return outermost_first(calls)


def _as_circuit(
    whole: Circuit, call: Subroutine, gates: Sequence[Gate], width: int, records: int, resets: bool
) -> Circuit:
    """The call's operands are the first lines. Where an operand ends on other lines, the circuit has that layout."""
    homes = {name: tuple(each.start or each.end) for name, each in call.operands.items()}
    ends = {home: end for name, each in call.operands.items() for home, end in zip(homes[name], each.end, strict=False)}
    # An operand that is allocated may take over the lines of one that is freed, so it gets other lines to start on.
    started = {line for each in call.operands.values() for line in each.start}
    if any(not each.start and started.intersection(each.end) for each in call.operands.values()):
        ends = {}
    names = {line: name for name, lines in homes.items() if len(lines) == 1 for line in lines}
    for name, lines in homes.items():
        names = {line: f"{name}[{place}]" for place, line in enumerate(lines)} | names
    count = width - records
    layout = completed_permutation(ends, count)
    allocated = [line for each in call.operands.values() if not each.start for line in each.end if line not in started]
    interface = Interface(
        constants=dict.fromkeys(allocated, 0),
        starts=tuple(range(count)),
        ends=tuple(layout),
        records=records,
        dynamic=resets or records > 0,
        registers={name: lines for name, lines in homes.items() if len(lines) > 1},
    )
    labels = [names.get(line, f"_work[{line - len(call.lines)}]") for line in range(count)]
    labels += [f"record {number}" for number in range(records)]
    positions = whole.positions[call.start : call.stop]
    return Circuit(
        call.name, whole.format, 2, tuple(labels), gates, interface, positions=positions, decimals=whole.decimals
    )


def completed_permutation(moves: Mapping[Line, Line], count: int) -> list[Line]:
    """Where each of so many lines ends, given where some do. The others stay in place if they can."""
    order = [*moves, *[line for line in range(count) if line not in moves]]
    ends = dict(zip(order, completed(list(moves.values()), order), strict=True))
    return [ends[line] for line in range(count)]


def _with_arguments(specification: WordSpecification, call: Subroutine) -> WordSpecification:
    """The contract with the call's classical arguments in place of the names that it says nothing else of."""
    for name in specification.inherited:
        if name in call.operands:
            cause = f"{name} is an operand of {call.name}, but also a constant of the file that names this contract"
            raise InputError(f"{cause}; rename the constant", specification.name)
    # Only a word can be assigned, or have a final value or a sign.
    parts = parts_of(clause.value for clause in specification.formulas)
    assigned = {clause.name for clause in specification.assignments}
    assigned |= {part.removesuffix(PRIME) for part in parts if isinstance(part, str) and part.endswith(PRIME)}
    assigned |= {str(part.operands[0]) for part in parts if isinstance(part, Applied) and part.operator == "signed"}
    undeclared = [clause.name for clause in specification.words if not clause.lines and clause.name not in assigned]
    values = {name: call.arguments[name] for name in undeclared if name in call.arguments and name not in call.operands}
    if not values:
        return specification
    formulas = rewritten([clause.value for clause in specification.formulas], partial(_substituted, values))
    words = tuple([clause for clause in specification.words if clause.name not in values])
    return specification.with_formulas(formulas)._replace(words=words)


def _substituted(values: Mapping[str, int], part: Expression) -> Expression:
    """The number for a part of an expression, if it is one of these words or all its operands are numbers."""
    if isinstance(part, Applied) and all(isinstance(each, int) for each in part.operands):
        # What has no value, or is beyond the limits, is refused later with its place in the file.
        with suppress(ValueError, ZeroDivisionError, ValueLimitError):
            Ranges({}).span(part)
            return evaluate(part, {})
    return values.get(part, part) if isinstance(part, str) else part
