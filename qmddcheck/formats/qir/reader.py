"""Goes through the entry point of a QIR module, with its calls inlined and its branches as conditions."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from importlib import import_module
from typing import NamedTuple, TypeVar

from qmddcheck.circuit.errors import InputError, counted
from qmddcheck.circuit.formulas import named
from qmddcheck.circuit.gates import Line
from qmddcheck.circuit.model import Circuit
from qmddcheck.formats.extras import required
from qmddcheck.formats.objects.builder import Builder, unsupported
from qmddcheck.formats.objects.jumps import Jumps
from qmddcheck.formats.qasm.arithmetic import Value, combine, negated, to_angle
from qmddcheck.formats.qasm.refusals import check_nesting
from qmddcheck.formats.qasm.results import TRUE, Truth
from qmddcheck.formats.qasm.standard import STANDARD
from qmddcheck.formats.qasm.words import bits_of, from_bits
from qmddcheck.formats.qir.loading import Function, Instruction, Operand, functions
from qmddcheck.formats.source import Source

_GATES = {
    **{
        f"__quantum__qis__{name}__body": name
        for name in ("x", "y", "z", "h", "s", "t", "sx", "cx", "cy", "cz", "ccx", "swap")
    },
    **{f"__quantum__qis__r{axes}__body": f"r{axes}" for axes in ("x", "y", "z", "xx", "yy", "zz")},
    "__quantum__qis__cnot__body": "cx",
    "__quantum__qis__s__adj": "sdg",
    "__quantum__qis__t__adj": "tdg",
}
_WITHOUT_EFFECT = (
    "__quantum__rt__initialize",
    "__quantum__rt__array_record_output",
    "__quantum__rt__tuple_record_output",
    "__quantum__qis__barrier__body",
)
_ON_REALS = {"fadd": "+", "fsub": "-", "fmul": "*", "fdiv": "/"}
_BITWISE = {"and": "&", "or": "|", "xor": "^"}
_RELATIONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_WIDEST_INTEGER = 64


class _Pointer(NamedTuple):
    """The number of a qubit or of a result."""

    address: int


class _Real(NamedTuple):
    value: Value


class _Integer(NamedTuple):
    """Each bit, from the least significant on, as a function of measurement results."""

    bits: tuple[Truth, ...]


# None stands for what is not modelled, such as a label's text.
_Datum = _Pointer | _Real | _Integer | None
_Kind = TypeVar("_Kind", _Pointer, _Real, _Integer)
_NOUNS = {_Pointer: "a qubit or a result with a fixed number", _Real: "a number", _Integer: "an integer"}


def read_qir(source: Source) -> Circuit:
    required(source, "QIR", "pyqir", 0, lambda: import_module("pyqir"))
    defined = functions(source)
    entries = [each for each in defined.values() if each.is_entry] or list(defined.values())
    if len(entries) != 1:
        raise source.error(None, f"the module must have one entry point, but has {len(entries)}")
    builder = Builder(source.name, "qir", ())
    try:
        _Interpreter(builder, defined).run_entry(entries[0])
        return builder.circuit(sparse=not entries[0].qubits)
    except InputError as error:
        raise source.error(error.line or builder.position or None, error.cause) from None


def _expect(kind: type[_Kind], datum: _Datum) -> _Kind:
    if not isinstance(datum, kind):
        raise InputError(f"an operand must be {_NOUNS[kind]}")
    return datum


class _Interpreter:
    def __init__(self, builder: Builder, defined: Mapping[str, Function]) -> None:
        self._builder, self._logic, self._defined, self._jumps = builder, builder.logic, defined, Jumps(builder)
        self._results: dict[int, int] = defaultdict(builder.add_bit)
        self._outputs: list[Truth] = []

    def run_entry(self, entry: Function) -> None:
        builder = self._builder
        if entry.qubits:
            self._line(_Pointer(entry.qubits - 1))
        if not all(name and is_double for name, is_double in entry.parameters):
            raise InputError("the parameters of the entry point must be doubles with names")
        builder.angles.parameters = dict.fromkeys(name for name, _ in entry.parameters)
        code = self._run(entry, [_Real(named(name)) for name, _ in entry.parameters], 0)
        if code is not None and not (isinstance(code, _Integer) and not any(code.bits)):
            raise InputError("the entry point must return nothing or the exit code 0; record its outputs instead")
        recorded = dict(enumerate(self._outputs))
        outputs = recorded or {number: builder.recorder.value(bit) for number, bit in sorted(self._results.items())}
        for number, truth in outputs.items():
            builder.recorder.assign(builder.add_bit(f"c[{number}]"), truth)

    def _run(self, function: Function, arguments: Sequence[_Datum], depth: int) -> _Datum:
        """Returns what the function returns. Its blocks are taken in an order in which every branch goes forward."""
        check_nesting(depth)
        self._builder.work.add_open_step()
        jumps, frame, values = self._jumps, object(), dict(enumerate(arguments))
        # For each pair of blocks, the runs that go from the one to the other.
        edges: dict[tuple[int, int], Truth] = defaultdict(tuple)
        returned: list[tuple[Truth, _Datum]] = []
        for label in _in_order(function):
            jumps.arrive((frame, label))
            for each in function.blocks[label] if jumps.reached else ():
                self._builder.position = each.position
                if each.opcode == "phi":
                    ways = dict(zip(each.labels, each.operands, strict=True))
                    cases = [
                        (edges[at, label], self._datum(way, values)) for at, way in ways.items() if edges[at, label]
                    ]
                    values[each.number] = self._merged(cases)
                    continue
                operands = [self._datum(operand, values) for operand in each.operands]
                if each.opcode in ("br", "switch"):
                    for target, holds in zip(each.labels, [*self._tests(each, operands), TRUE], strict=True):
                        edges[label, target] = self._logic.parity(
                            edges[label, target], jumps.jump((frame, target), holds)
                        )
                elif each.opcode == "ret":
                    returned.append((jumps.jump(frame), operands[0] if operands else None))
                elif each.opcode != "call":
                    values[each.number] = self._computed(each, operands)
                elif each.detail in self._defined:
                    values[each.number] = self._run(self._defined[each.detail], operands, depth + 1)
                else:
                    values[each.number] = self._call(each.detail, operands)
        jumps.arrive(frame)
        return self._merged(returned)

    def _datum(self, operand: Operand, values: Mapping[int, _Datum]) -> _Datum:
        match operand:
            case ["local", number]:
                return values.get(number)
            case ["int", width, value]:
                return _Integer(bits_of(value, width))
            case ["real", value]:
                return _Real(self._builder.angles.value(value))
            case ["pointer", address]:
                return _Pointer(address)
        return None

    def _tests(self, branch: Instruction, operands: Sequence[_Datum]) -> list[Truth]:
        """Returns the condition for each label but the last, which takes the runs that are left."""
        words = [_expect(_Integer, each).bits for each in operands]
        if branch.opcode == "br":
            return [bits[0] for bits in words]
        return [self._builder.words.is_equal(from_bits(words[0]), from_bits(case)) for case in words[1:]]

    def _merged(self, cases: Sequence[tuple[Truth, _Datum]]) -> _Datum:
        """Returns the value that is each of these where its condition holds. The conditions exclude each other."""
        merged = cases[0][1] if cases else None
        for holds, datum in cases[1:]:
            if datum == merged:
                continue
            if not (isinstance(datum, _Integer) and isinstance(merged, _Integer)):
                raise InputError("only integers may depend on measurements, and not angles or qubits")
            pairs = zip(datum.bits, merged.bits, strict=True)
            merged = _Integer(tuple([self._logic.choice(holds, ours, theirs) for ours, theirs in pairs]))
        return merged

    def _computed(self, instruction: Instruction, operands: Sequence[_Datum]) -> _Datum:
        opcode, logic = instruction.opcode, self._logic
        if opcode in _ON_REALS or opcode == "fneg":
            reals = [_expect(_Real, each).value for each in operands]
            return _Real(negated(*reals) if opcode == "fneg" else combine(_ON_REALS[opcode], *reals))
        if opcode == "select":
            (holds,) = _expect(_Integer, operands[0]).bits
            cases = [(logic.negation(holds), operands[2]), (holds, operands[1])]
            return self._merged([case for case in cases if case[0]])
        if opcode not in (*_BITWISE, "add", "icmp", "zext", "trunc") or not 0 < instruction.width <= _WIDEST_INTEGER:
            raise unsupported(opcode, "only logic, comparisons and sums of integers are read")
        words, is_signed = self._builder.words, opcode == "icmp" and instruction.detail.startswith("s")
        numbers = [from_bits(_expect(_Integer, each).bits, is_signed) for each in operands]
        if opcode == "icmp":
            return _Integer((words.holds(_RELATIONS[instruction.detail[-2:]], *numbers),))
        if opcode in _BITWISE:
            result = words.bitwise(_BITWISE[opcode], *numbers)
        else:
            result = words.sum(numbers[0], numbers[1]) if opcode == "add" else numbers[0]
        return _Integer(bits_of(result, instruction.width))

    def _call(self, name: str, operands: Sequence[_Datum]) -> _Datum:
        builder = self._builder
        if name in _GATES:
            gate = STANDARD[_GATES[name]]
            if len(operands) != gate.parameters + gate.width:
                raise InputError(f"'{name}' takes {counted(gate.parameters + gate.width, 'operand')}")
            angles = [to_angle(_expect(_Real, each).value) for each in operands[: gate.parameters]]
            builder.apply(gate.build(*angles), [self._line(each) for each in operands[gate.parameters :]])
            return None
        match name.removeprefix("__quantum__"), operands:
            case "qis__mz__body" | "qis__m__body" | "qis__mresetz__body", [qubit, result]:
                builder.measure(self._line(qubit), self._results[_expect(_Pointer, result).address])
                if "reset" in name:
                    builder.reset(self._line(qubit))
            case "qis__reset__body", [qubit]:
                builder.reset(self._line(qubit))
            case "qis__read_result__body" | "rt__read_result", [result]:
                return _Integer((self._result(result),))
            case "rt__result_record_output", [result, _]:
                self._record([self._result(result)])
            case "rt__bool_record_output" | "rt__int_record_output", [value, _]:
                self._record(_expect(_Integer, value).bits)
            case _ if name not in _WITHOUT_EFFECT:
                raise unsupported(name[:80] or "call", "with these operands it is no known gate, measurement or output")
        return None

    def _line(self, qubit: _Datum) -> Line:
        self._builder.reach_line(line := _expect(_Pointer, qubit).address)
        return line

    def _result(self, result: _Datum) -> Truth:
        return self._builder.recorder.value(self._results[_expect(_Pointer, result).address])

    def _record(self, bits: Sequence[Truth]) -> None:
        if self._jumps.reached != TRUE:
            raise InputError("an output that is recorded only for some results of measurements is not supported")
        self._outputs += bits


def _in_order(function: Function) -> list[int]:
    """Returns the blocks that can be reached, each after all those that branch to it."""
    start = next(iter(function.blocks))
    sources, pending = {start: list[int]()}, [start]
    for label in pending:
        for target in function.blocks[label][-1].labels:
            if target not in sources:
                pending.append(target)
            sources.setdefault(target, []).append(label)
    try:
        return list(TopologicalSorter(sources).static_order())
    except CycleError as cycle:
        line = max(function.blocks[label][-1].position for label in cycle.args[1])
        raise InputError("a loop is not supported: branches must go forward", line=line or None) from None
