"""The functions of the public API. They print nothing, set no signal handlers and by default start no processes."""

import math
import numbers
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack

from qmddcheck import formats
from qmddcheck.checking import check as checking
from qmddcheck.checking.options import Options
from qmddcheck.checking.result import Result as Result
from qmddcheck.circuit.builder import CircuitBuilder as CircuitBuilder
from qmddcheck.circuit.builder import ExactAngle
from qmddcheck.circuit.builder import parameter as parameter
from qmddcheck.circuit.builder import pi_times as pi_times
from qmddcheck.circuit.errors import InputError as InputError
from qmddcheck.circuit.formulas import HALF_TURN, Formula, Real
from qmddcheck.circuit.model import Circuit as Circuit
from qmddcheck.circuit.parameters import Bound
from qmddcheck.circuit.printing import formula_text
from qmddcheck.circuit.specification import Specification as Specification
from qmddcheck.circuit.specification import WordSpecification
from qmddcheck.formats.files import source_from_path
from qmddcheck.formats.objects import ACCEPTED_OBJECTS, from_object
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.findings import Verdict as Verdict
from qmddcheck.problem.lists import NOTHING
from qmddcheck.problem.parameters import with_values
from qmddcheck.report.rows import plain
from qmddcheck.report.verdict import verdict_report

if TYPE_CHECKING:
    from qmddcheck.pipeline.report import PassReport

# A path, a `Circuit`, a `Specification`, or another tool's object, which cannot be named without depending on the tool.
Operand = str | os.PathLike[str] | Circuit | Specification | Any


# A list as the flags take it, or its names and line numbers.
Lines = str | Sequence[str | int]
# By parameter or its name: radians, `pi_times(...)`, or a text such as "pi/2".
Numbers = Mapping[Any, float | ExactAngle | str]


class CheckOptions(TypedDict, total=False):
    compare: Literal["unitary", "ancilla", "channel", "outputs"] | None
    inputs: Lines | tuple[Lines, Lines] | None
    outputs: Lines | tuple[Lines, Lines] | None
    postselect: Lines | tuple[Lines, Lines] | None
    match: Literal["auto", "name", "position"]
    method: str
    strict_phase: bool
    tolerance: float | None
    compiled: bool
    timeout: float | None
    max_memory: int | None
    seed: int | None
    workers: int | None
    reorder: bool
    bind: Numbers | None


@dataclass(frozen=True)
class Statistics:
    """The fields are those of `stats --json`. One is None where it is not known; `reason` then names the limit."""

    lines: int
    radix: int
    gates: int | None
    gates_by_kind: dict[str, int] | None
    depth: int | None
    quantum_cost: int | None
    semi_classical: bool | None
    vertices: int | None
    vertices_per_level: list[int] | None
    order: list[str] | None
    reason: str | None
    parameters: list[str] = field(default_factory=list)
    radices: list[int] | None = None


def load(path: str | os.PathLike[str], *, format: str | None = None) -> Circuit | Specification:
    """Reads a file. Without a format, its extension decides, or else its content."""
    return formats.load(os.fspath(path), format)


def parse(text: str | bytes, *, format: str | None = None, name: str = "<string>") -> Circuit | Specification:
    """Reads what would be the content of a file called `name`."""
    return formats.parse(text, format, name)


def check(first: Operand, second: Operand, **options: Unpack[CheckOptions]) -> Result:
    """Decides whether two circuits, or a circuit and a specification, do the same thing.

    Raises InputError if they cannot be read or compared. Running out of time or memory is an undecided result.
    """
    chosen = _options(options)
    operands = _with_loops(first, chosen.bind), _with_loops(second, chosen.bind)
    return checking.check(*operands, chosen, Budget(chosen.timeout, chosen.max_memory, chosen.seed))


def assert_equivalent(first: Operand, second: Operand, **options: Unpack[CheckOptions]) -> Result:
    """As `check`, but raises AssertionError with the whole report unless equivalence is proved."""
    __tracebackhide__ = True  # pytest then points at the caller
    result = check(first, second, **options)
    if not result:
        raise AssertionError(plain(verdict_report(result)))
    return result


def check_passes(
    passes: Any,
    circuit: Operand,
    *,
    allow: Mapping[str, str | Sequence[str]] | None = None,
    tolerance: float | None = None,
    strict_phase: bool = False,
    timeout: float | None = 60,
    max_memory: int | None = None,
    seed: int | None = None,
    workers: int | None = 1,
) -> "PassReport":
    """Runs a compiler's passes on a circuit once, and checks each pass that changes it.

    `passes` is a Qiskit PassManager, a pytket pass, or a list of passes and functions. `allow` gives further allowances
    to passes by their names. `tolerance` is for all passes together, and `timeout` is for each single check.
    """
    from qmddcheck.pipeline import validation

    limits: dict[str, Any] = {"timeout": timeout, "max_memory": max_memory, "seed": seed, "workers": workers}
    options = Options(tolerance=tolerance, strict_phase=strict_phase, **limits).validated()
    return validation.check_passes(passes, circuit, _loaded_circuit, allow or {}, options)


def reduce(
    circuit: Operand,
    compile: Callable[[Any], Any],
    *,
    compile_timeout: float | None = None,
    progress: bool = True,
    **options: Unpack[CheckOptions],
) -> Any:
    """Shrinks a circuit for as long as `compile` provably gets it wrong, and returns a circuit of the same kind.

    The options are those of `check`, but `compiled` is true by default and `timeout` is for the whole reduction. When
    it runs out, or on Ctrl-C, the smallest circuit so far is returned with a warning. Only a terminal gets progress.
    Raises InputError unless the compiler's output for the given circuit is shown to be wrong.
    """
    import warnings

    from qmddcheck.reducing.editors import editor_of
    from qmddcheck.reducing.reduction import Reduction
    from qmddcheck.reducing.trials import Trial
    from qmddcheck.report.progress import progress_bar

    chosen = _options({"compiled": True, **options})
    if not callable(compile):
        raise TypeError(f"compile must be a function from a circuit to a circuit, not {type(compile).__name__}")
    if compile_timeout is not None and not 0 < compile_timeout < math.inf:
        raise InputError(f"compile timeout must be a positive number, not {compile_timeout}")
    read = partial(_loaded_circuit, bind=chosen.bind)
    source = read(circuit)
    editor = editor_of(source if isinstance(circuit, str | os.PathLike) else circuit)
    with progress_bar(progress) as shown:
        budget = Budget(chosen.timeout, chosen.max_memory, chosen.seed, shown)
        reduction = Reduction(source.name, Trial(editor, compile, read, read, chosen), budget, compile_timeout)
        draft, outcome = reduction.run(isolated=False)
    if reduction.stopped:
        cause = "was interrupted" if reduction.stopped == "interrupt" else "reached a limit"
        warnings.warn(f"the reduction {cause}, so a smaller circuit may show the fault too", RuntimeWarning, 2)
    if not outcome.is_proof:
        warnings.warn("the output is shown to be wrong only under the placement that was found", RuntimeWarning, 2)
    return editor.build(draft)


def statistics(
    circuit: Operand,
    *,
    order: str = "declared",
    sift: bool = False,
    linear_sift: bool = False,
    timeout: float | None = None,
    max_memory: int | None = None,
    bind: Numbers | None = None,
) -> Statistics:
    """Measures a circuit and its QMDD."""
    from qmddcheck.report.stats import stats_document
    from qmddcheck.sizes.building import Ordering
    from qmddcheck.sizes.survey import survey

    Options(timeout=timeout, max_memory=max_memory).validated()
    loaded = _loaded(circuit, values := _bound(bind))
    if not isinstance(loaded, Circuit):
        raise InputError("a specification has no statistics", loaded.name)
    ordering = Ordering(order=order, sift=sift, linear_sift=linear_sift)
    found = stats_document(
        survey(loaded.name, lambda: with_values(loaded, values), ordering, Budget(timeout, max_memory), alarm=False)
    )
    return Statistics(*[found[each.name] for each in fields(Statistics)])


def _options(options: Mapping[str, Any]) -> Options:
    if unknown := sorted(options.keys() - CheckOptions.__optional_keys__):
        raise TypeError(f"{unknown[0]!r} is no option; they are {', '.join(CheckOptions.__annotations__)}")
    given: dict[str, Any] = {"workers": 1, **options}
    given |= {name: _lists(name, given.get(name)) for name in ("inputs", "outputs", "postselect")}
    given["bind"] = _bound(given.get("bind"))
    return Options(**given).validated()


def _lists(name: str, given: Any) -> tuple[str, ...]:
    """Each circuit has its own list if there is a tuple of strings, or a sequence of sequences."""
    if given is None or isinstance(given, str):
        return () if given is None else (given,)
    if not isinstance(given, Sequence):
        raise TypeError(f"{name} must be a string, a list, or a pair of them, not {type(given).__name__}")
    parts = Sequence if isinstance(given, tuple) else list | tuple | range
    if any(isinstance(part, parts) for part in given):
        return tuple(text for part in given for text in _lists(name, list(part) if isinstance(part, tuple) else part))
    return (",".join(map(str, given)) or NOTHING,)


def _bound(given: Numbers | None) -> Bound:
    if given is not None and not isinstance(given, Mapping):
        raise TypeError(f"bind must be a mapping from parameters to values, not {type(given).__name__}")
    return tuple([(name := _name_of(key), _value(name, value)) for key, value in (given or {}).items()])


def _name_of(parameter: object) -> str:
    return formula_text(parameter) if isinstance(parameter, Formula) else str(parameter)


def _value(name: str, given: object) -> Real:
    if isinstance(given, str):
        from qmddcheck.formats.bindings import read_value

        return read_value(name, given)
    if isinstance(given, ExactAngle):
        return given.multiple * HALF_TURN
    if not isinstance(given, numbers.Real) or not math.isfinite(given):
        raise InputError(f"the value of {name} must be a finite number of radians, not {given!r}")
    return Fraction(int(given)) if isinstance(given, numbers.Integral) else float(given)


def _with_loops(operand: Operand, bind: Bound) -> checking.Operand:
    """As `_loaded`, but long loops are not unrolled."""
    if isinstance(operand, os.PathLike) or (isinstance(operand, str) and "\n" not in operand):
        return formats.read_operand(source_from_path(os.fspath(operand)), None, bind)
    if "qiskit.circuit" in sys.modules:
        from qmddcheck.formats.from_qiskit import is_qiskit_circuit, operand_from_qiskit

        if is_qiskit_circuit(operand):
            return operand_from_qiskit(operand)
    return _loaded(operand, bind)


def _loaded_circuit(operand: Operand, bind: Bound = ()) -> Circuit:
    if not isinstance(loaded := _loaded(operand, bind), Circuit):
        raise InputError("compilers take and give circuits, but this is a specification", loaded.name)
    return loaded


def _loaded(operand: Operand, bind: Bound) -> Circuit | Specification:
    if isinstance(operand, WordSpecification) and bind:
        return formats.parse(operand.text, "spec", operand.name, operand.folder, bind)
    if isinstance(operand, Circuit | Specification):
        return operand
    if isinstance(operand, str) and "\n" in operand:
        raise InputError("a string is taken as a path; pass the text of a circuit through parse()")
    if isinstance(operand, str | os.PathLike):
        return formats.load(os.fspath(operand), None, bind)
    if isinstance(operand, getattr(sys.modules.get("stim"), "Circuit", ())):
        # The comment keeps a circuit without instructions from being refused as an empty file.
        return formats.parse(f"{operand}\n#", "stim", "<stim.Circuit>")
    if (circuit := from_object(operand)) is not None:
        return circuit
    advice = "; call its build()" if isinstance(operand, CircuitBuilder) else ""
    cause = f"expected a path, a circuit or a specification, but got {type(operand).__name__}{advice}"
    raise TypeError(f"{cause}. Of other tools' objects, these are accepted: {ACCEPTED_OBJECTS}")
