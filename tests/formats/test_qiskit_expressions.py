"""Qiskit's classical expressions and loops against a plain interpreter, on known values and on measured ones."""

import operator

import pytest
from hypothesis import strategies as st
from qasm_texts import final_registers
from sweeps import drawn

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats import parse
from qmddcheck.formats.from_qiskit import from_qiskit

pytest.importorskip("qiskit")
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3
from qiskit.circuit.classical import expr, types

START, END, FLIPPED = ClassicalRegister(6, "start"), ClassicalRegister(4, "end"), ClassicalRegister(1, "flipped")
V, W, FLAG = expr.Var.new("v", types.Uint(4)), expr.Var.new("w", types.Uint(2)), expr.Var.new("flag", types.Bool())
OPERATORS = {
    "ADD": operator.add,
    "SUB": operator.sub,
    "MUL": operator.mul,
    "DIV": operator.floordiv,
    "BIT_AND": operator.and_,
    "BIT_OR": operator.or_,
    "BIT_XOR": operator.xor,
    "BIT_NOT": operator.invert,
    "LOGIC_AND": operator.and_,
    "LOGIC_OR": operator.or_,
    "LOGIC_NOT": operator.not_,
    "SHIFT_LEFT": operator.lshift,
    "SHIFT_RIGHT": operator.rshift,
    "EQUAL": operator.eq,
    "NOT_EQUAL": operator.ne,
    "LESS": operator.lt,
    "LESS_EQUAL": operator.le,
    "GREATER": operator.gt,
    "GREATER_EQUAL": operator.ge,
}


def value_of(node, values):
    if isinstance(node, expr.Var):
        return values[node.name or node.var.name]
    if isinstance(node, expr.Value):
        return int(node.value)
    if isinstance(node, expr.Cast):
        number = value_of(node.operand, values)
        number = number != 0 if node.type == types.Bool() else number
    elif isinstance(node, expr.Index):
        number = value_of(node.target, values) >> value_of(node.index, values)
    else:
        operands = [node.operand] if isinstance(node, expr.Unary) else [node.left, node.right]
        number = OPERATORS[node.op.name](*[value_of(each, values) for each in operands])
    return number % 2 ** getattr(node.type, "width", 1)


def sized(node, width):
    return expr.cast(node, types.Uint(width))


def applying(functions, *operands):
    return st.builds(lambda function, *values: function(*values), st.sampled_from(functions), *operands)


def expressions(depth):
    """Strategies for a `Uint` and for a `Bool`."""
    if not depth:
        literals = st.integers(0, 7).map(lambda number: expr.lift(number, types.Uint(3)))
        return st.sampled_from([V, W, expr.lift(START)]) | literals, st.sampled_from([FLAG, expr.lift(True)])
    uint, boolean = expressions(depth - 1)
    uints = st.one_of(
        uint,
        applying([expr.add, expr.sub, expr.mul, expr.shift_left, expr.shift_right], uint, uint),
        applying([expr.bit_and, expr.bit_or, expr.bit_xor], *[uint.map(lambda each: sized(each, 3))] * 2),
        st.builds(lambda left, right: expr.div(left, expr.bit_or(right, 1)), uint, uint),
        uint.map(expr.bit_not),
        st.builds(sized, uint | boolean, st.integers(1, 5)),
    )
    comparisons = [expr.equal, expr.not_equal, expr.less, expr.less_equal, expr.greater, expr.greater_equal]
    booleans = st.one_of(
        applying(comparisons, uint, uint),
        applying([expr.logic_and, expr.logic_or], boolean | uint, boolean),
        applying([expr.bit_xor, expr.equal], boolean, boolean),
        applying([expr.logic_not, expr.bit_not], boolean),
        st.builds(lambda target, index: expr.index(sized(target, 4), sized(index, 2)), uint, uint),
    )
    return uints, booleans


def blocks(depth, in_loop):
    uint, boolean = expressions(2)
    choices = [
        st.builds(
            lambda target, value: ("store", target, sized(value, target.type.width)), st.sampled_from([V, W]), uint
        ),
        st.tuples(st.just("store"), st.just(FLAG), boolean),
        st.tuples(st.just("if"), boolean, st.sampled_from([[("flip",)], *[[("break",)], [("continue",)]] * in_loop])),
        st.just(("flip",)),
    ]
    if depth:
        choices.append(st.tuples(st.just("if"), boolean, blocks(depth - 1, in_loop)))
        choices.append(st.tuples(st.just("for"), st.integers(1, 3), blocks(depth - 1, True)))
    return st.lists(st.one_of(choices), min_size=1, max_size=3)


def build(circuit, statements):
    for kind, *parts in statements:
        if kind in ("if", "for"):
            with circuit.if_test(parts[0]) if kind == "if" else circuit.for_loop(range(parts[0])):
                build(circuit, parts[1])
        elif kind == "store":
            circuit.store(*parts)
        else:
            {"flip": lambda: circuit.x(6), "break": circuit.break_loop, "continue": circuit.continue_loop}[kind]()


def circuit_of(statements, known=None):
    circuit = QuantumCircuit(QuantumRegister(7, "q"), START, END, FLIPPED)
    if known is None:
        circuit.measure(range(6), START)
    else:
        circuit.store(START, expr.lift(known, types.Uint(6)))
    circuit.add_var(V, sized(START, 4))
    circuit.add_var(W, sized(expr.shift_right(START, 4), 2))
    circuit.add_var(FLAG, expr.index(START, 1))
    build(circuit, statements)
    circuit.store(END, expr.bit_xor(V, sized(W, 4)))
    circuit.measure(6, FLIPPED[0])
    return circuit


def run(statements, values):
    """Gives the word that leaves the block early, if there is one."""
    for kind, *parts in statements:
        if kind == "if":
            if value_of(parts[0], values) and (word := run(parts[1], values)):
                return word
        elif kind == "for":
            any(run(parts[1], values) == "break" for _ in range(parts[0]))
        elif kind == "store":
            values[parts[0].name] = value_of(parts[1], values)
        elif kind == "flip":
            values["flipped"] ^= 1
        else:
            return kind
    return None


def assert_agrees(circuit, statements, state, start):
    values = {"start": start, "v": start % 16, "w": start >> 4, "flag": start >> 1 & 1, "flipped": 0}
    run(statements, values)
    found = final_registers(circuit, state)
    assert (found["end"], found["flipped"]) == (values["v"] ^ values["w"], values["flipped"])


@drawn(blocks(2, False), st.integers(0, 63), quick=20, full=120)
def test_programs(statements, known):
    assert_agrees(from_qiskit(circuit_of(statements, known)), statements, 0, known)
    measured = from_qiskit(circuit_of(statements))
    for start in range(known % 5, 64, 5):
        assert_agrees(measured, statements, start, start)


def test_an_export_with_a_break_means_the_same():
    statements = [("for", 3, [("store", V, expr.add(V, 5)), ("if", expr.less(V, 4), [("break",)]), ("flip",)])]
    exported = parse(qasm3.dumps(circuit_of(statements)).replace("end_0", "end"), "qasm")
    for start in range(64):
        assert_agrees(exported, statements, start, start)


@pytest.mark.parametrize("known", [None, 15])
def test_an_export_is_refused_where_the_width_that_it_drops_matters(known):
    circuit = circuit_of([("if", expr.equal(expr.add(V, 1), 0), [("flip",)])], known)
    assert final_registers(from_qiskit(circuit), 15)["flipped"] == 1
    with pytest.raises(InputError, match=r"overflows its type, uint\[4\]"):
        parse(qasm3.dumps(circuit), "qasm")


@pytest.mark.parametrize("value", [expr.bit_not(expr.lift(1, V.type)), expr.shift_left(expr.lift(4, V.type), W)])
def test_an_export_is_refused_where_a_literal_alone_gives_the_width(value):
    circuit = circuit_of([("if", expr.less(value, V), [("flip",)])])
    with pytest.raises(InputError, match=r"has a (size|width)"):
        parse(qasm3.dumps(circuit), "qasm")


def test_a_counter_bounds_a_while_loop():
    circuit = QuantumCircuit(QuantumRegister(6), START, END)
    circuit.measure(range(6), START)
    circuit.add_var(V, 0)
    with circuit.while_loop(expr.logic_and(expr.less(V, 5), expr.index(START, V))):
        circuit.store(V, expr.add(V, 1))
    circuit.store(END, V)
    found = from_qiskit(circuit)
    assert [final_registers(found, start)["end"] for start in (0, 0b1, 0b1011, 0b111111)] == [0, 1, 2, 5]
