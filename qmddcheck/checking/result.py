"""The outcome of a check, in the files' own terms."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from qmddcheck.circuit.angles import describe
from qmddcheck.circuit.formulas import Formula
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.specification import Permutation, Specification, WordSpecification
from qmddcheck.methods.findings import Finding, Verdict


class Side(NamedTuple):
    """One of the two things compared. Only the name is known if a limit struck while it was read."""

    name: str
    format: str | None = None
    lines: int | None = None
    gates: int | None = None


class Term(NamedTuple):
    """Values by line name, with their amplitude in a state or their probability in a distribution."""

    values: Mapping[str, int]
    amplitude: complex | None = None
    probability: float | None = None


class WordCase(NamedTuple):
    """One input, in the words of a specification."""

    # The words that have a free line, and the free lines that are in no word.
    input: Mapping[str, int]
    input_lines: Mapping[str, int]
    # For the words that end wrong. If no wrong value was seen, `expected` has all assigned words and `output` none.
    expected: Mapping[str, int]
    output: Mapping[str, int]
    # The other lines that do not end as they began, with their final values.
    dirty: Mapping[str, int]
    # Of this wrong output.
    probability: float | None


class WordExample(NamedTuple):
    # One input, or two that are each right and whose superposition is not.
    cases: Sequence[WordCase]
    # In radians: the second case's phase against the first's, or that of a single case.
    phase: float | None
    # In radians, what that phase should be.
    expected_phase: float = 0.0
    # The `ensure` statement that fails. The first case's `output` then has the words whose final values are read.
    unmet: str | None = None


class Site(NamedTuple):
    """A qubit at one place of a circuit."""

    qubit: str
    # The gate, counted from 0, and its line in the file. Neither is known at the end, and no line without a file.
    gate: int | None
    line: int | None


class Outcomes(NamedTuple):
    """The outcomes on which a circuit that erases by measurement goes wrong."""

    circuit: str
    # The measurements that give 1, each by the gate that turns its qubit to the X basis. All others give 0.
    ones: Sequence[Site]
    # A qubit that is reset or discarded while it differs between the two inputs, which ends their superposition.
    discarded: Site | None
    # Otherwise, in radians, by how much the second input's phase against the first's is wrong.
    phase: float | None


class Counterexample(NamedTuple):
    # On the first circuit's free lines.
    input: Sequence[Term]
    # The terms of each output that differ most; empty if there was no replay.
    first: Sequence[Term]
    second: Sequence[Term]
    deviation: float | None
    # "whole": on the circuits as given. "core": without the gates that they share. "modular": in a second prime field.
    # "branch": with the `outcomes` fixed, so that all probabilities are conditional. "none": too large to replay.
    replay: str = "whole"
    # Gates that turn `input` into the state to feed to the circuits, where that state has too many terms to list.
    preparation: Sequence[str] = ()
    # Where mixed outputs differ in their phases: a state of the first circuit's outputs. `first` and `second` then have
    # one term each, with no values, and the probability of finding the outputs in that state.
    probe: Sequence[Term] = ()
    # In radians, the global phase that takes the first state nearest to the second. It is no part of the difference.
    phase: float = 0.0
    words: WordExample | None = None
    # In radians, the value of every parameter that has none from the caller.
    parameters: Mapping[str, float] = {}
    outcomes: Outcomes | None = None
    # Under post-selection, each circuit's chance of success on this input. `first` and `second` are given success.
    success: tuple[float, float] | None = None
    # Where those outputs agree: another input, and the chances on it, which stand in another ratio.
    baseline: Sequence[Term] = ()
    baseline_success: tuple[float, float] | None = None
    # Or a product of "X", "Y" and "Z" on outputs of the first circuit. `first` and `second` then have one term each,
    # with no values, and the probability that measuring the product gives +1.
    observable: Mapping[str, str] = {}


class Hint(NamedTuple):
    kind: str
    text: str
    # The flags of `equiv` under which the circuits agree. Empty for a hint that only says where they differ.
    flags: Sequence[str] = ()


class Fault(NamedTuple):
    """Where the circuits part."""

    # True if the circuits match on both sides of it, and False if this is only where matching stopped.
    enclosed: bool
    # By the names that they start with in the first circuit.
    qubits: Sequence[str]
    # Lines of the files; none for a circuit that was built in code.
    first_lines: Sequence[int]
    second_lines: Sequence[int]
    # The gates there, counted from 0.
    first_gates: Sequence[int]
    second_gates: Sequence[int]
    # A lower bound on the deviation that it causes.
    size: float | None
    # The share of the circuits' two-qubit blocks that match.
    matched: float


class Quote(NamedTuple):
    number: int
    text: str


class Excerpt(NamedTuple):
    """What one circuit has at the place where the two differ."""

    name: str
    # "line" of a file, counted from 1, or else "instruction" of an object or "gate", both counted from 0.
    unit: str
    quotes: Sequence[Quote]
    # How many more there are.
    omitted: int


class Placement(NamedTuple):
    """Under which the verdict holds."""

    # False if a file declares it, or it is simply by position.
    found: bool
    # A list for each circuit, as `--inputs` and `--outputs` take them.
    inputs: tuple[str, str]
    outputs: tuple[str, str]
    # All the flags that ask the same with this placement.
    flags: Sequence[str]
    # For a difference where a placement was searched for, why no other would do: "invariant", "exhausted" or "pinned".
    ground: str | None = None


class ContractResult(NamedTuple):
    """The verdict on one subroutine against its contract, over all the calls that the contract stood for."""

    # A subroutine that has its contract from another contract has that one's name and a slash before its own.
    subroutine: str
    file: str
    calls: int
    verdict: Verdict
    method: str | None = None
    reason: str | None = None
    # In the subroutine's own words.
    counterexample: Counterexample | None = None


class Attempt(NamedTuple):
    method: str
    outcome: str
    seconds: float


@dataclass(eq=False, repr=False)
class Result:
    """True only if the circuits were proved equivalent. Read `verdict` to tell the two other outcomes apart."""

    verdict: Verdict
    first: Side
    second: Side
    compare: str | None = None
    pairing: Sequence[str] = ()
    method: str | None = None
    arithmetic: str | None = None
    error_bound: float | None = None
    tolerance: float | None = None
    deviation: float | None = None
    global_phase: float | None = None
    counterexample: Counterexample | None = None
    diagnosis: Sequence[Hint] = ()
    reason: str | None = None
    attempts: Sequence[Attempt] = ()
    statistics: Mapping[str, object] = field(default_factory=dict)
    seconds: float = 0.0
    warnings: Sequence[str] = ()
    deviation_at_least: float = 0.0
    deviation_at_most: float = 2.0
    fault: Fault | None = None
    placement: Placement | None = None
    parameters: Sequence[str] = ()
    global_phase_formula: str | None = None
    # Under post-selection, each circuit's chance of success as a mean over all inputs, where that was found.
    success: tuple[float | None, float | None] | None = None
    excerpts: Sequence[Excerpt] = ()
    contracts: Sequence[ContractResult] = ()

    def __bool__(self) -> bool:
        return self.verdict is Verdict.EQUIVALENT

    def __repr__(self) -> str:
        return f"<Result {self.verdict}: {self.first.name} and {self.second.name}>"


def side_of(operand: Circuit | Specification) -> Side:
    if isinstance(operand, Circuit):
        return Side(operand.name, operand.format, len(operand.lines), len(operand.gates))
    if isinstance(operand, WordSpecification):
        return Side(operand.name, "spec")
    return Side(operand.name, "permutation" if isinstance(operand, Permutation) else "pla", operand.width)


def result_of(finding: Finding, first: Side, second: Side, tolerance: float) -> Result:
    if finding.verdict is Verdict.UNDECIDED:
        return Result(finding.verdict, first, second, reason=finding.reason)
    phase = finding.phase
    return Result(
        finding.verdict,
        first,
        second,
        method=finding.method,
        arithmetic=finding.arithmetic,
        error_bound=finding.error_bound if finding.arithmetic == "modular" or finding.error_bound else None,
        tolerance=tolerance if finding.arithmetic == "floating" else None,
        deviation=finding.deviation,
        global_phase=None if phase is None or isinstance(phase, Formula) else float(phase) * math.pi + 0.0,
        global_phase_formula=describe(phase) if isinstance(phase, Formula) else None,
        statistics=finding.statistics,
    )
