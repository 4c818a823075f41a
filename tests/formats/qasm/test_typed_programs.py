"""Random programs against a plain interpreter, once on known values and once on measured ones."""

import operator

import pytest
from hypothesis import strategies as st
from qasm_texts import final_registers
from sweeps import drawn, sweep
from typed_programs import INPUT_BITS, expressions, interpreted, programs, tangled_programs, text_of

from qmddcheck.formats import parse

# Small numbers, which Hypothesis prefers, would leave most variables at 0.
starts = st.integers(0, 2**INPUT_BITS - 1).map(lambda first: [(first + k) * 20251 % 2**INPUT_BITS for k in range(1, 9)])


def assert_agrees(program, starts):
    measured = parse(text_of(program), "qasm")
    runs = [(measured, start, start) for start in starts]
    runs += [(parse(text_of(program, start), "qasm"), 0, start) for start in starts[:1]]
    for circuit, state, start in runs:
        found = final_registers(circuit, state)
        expected = interpreted(program, start)
        assert {name: found[f"end_{name}"] for name in expected} == expected, (start, text_of(program))


@drawn(programs, starts, quick=4, full=60)
def test_programs(program, starts):
    assert_agrees(program, starts)


@drawn(tangled_programs, starts, quick=5, full=30)
def test_jumps_under_measurements(program, starts):
    assert_agrees(program, starts)


OPERANDS = [*[("name", name) for name in "uwsrbf"], ("literal", 1), ("literal", 3), ("literal", 6)]


@pytest.mark.parametrize("symbol", sweep(["-", "<<", "<", "+", "*", "&", "|", "^"], quick=1))
def test_every_pair_of_types(symbol):
    """A result at the wrong width shows in its sign, in its size, or in what '~' makes of it."""
    for left in OPERANDS:
        statements = []
        for right in [("name", "w")] if symbol == "<<" else OPERANDS:
            result = ("binary", symbol, left, right)
            statements += [
                ("if", ("binary", ">", result, ("literal", 1)), [("flip", 0)], []),
                ("if", ("binary", "<", ("unary", "~", result), ("literal", 0)), [("flip", 1)], []),
            ]
        assert_agrees(([], statements), [step * 20251 % 2**INPUT_BITS for step in range(1, 13)])


@drawn(expressions, starts, quick=16, full=100)
def test_expressions(expression, starts):
    """The higher bits and the sign show a result that was worked out at the wrong width."""
    as_int = ("cast", ("int", None), expression)
    sign = ("binary", "<", as_int, ("literal", 0))
    statements = [
        ("if", sign, [("flip", 0)], []),
        ("call", "r", ("binary", ">>", as_int, ("literal", 3)), ("literal", 0)),
        ("assign", "u", "", expression),
    ]
    assert_agrees(([], statements), starts)


OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "&": operator.and_, "^": operator.xor}


def quantinuum_expressions(inner):
    """Each is a text, and a function of the registers a and b on unbounded integers."""
    return st.one_of(
        inner.map(lambda x: (f"(~{x[0]})", lambda *v: ~x[1](*v))),
        inner.map(lambda x: (f"({x[0]} << a)", lambda *v: x[1](*v) << v[0])),
        inner.map(lambda x: (f"({x[0]} >> 2)", lambda *v: x[1](*v) >> 2)),
        st.builds(
            lambda symbol, x, y: (f"({x[0]} {symbol} {y[0]})", lambda *v: OPERATORS[symbol](x[1](*v), y[1](*v))),
            st.sampled_from([*OPERATORS]),
            inner,
            inner,
        ),
    )


LEAVES = [("a", lambda a, b: a), ("b", lambda a, b: b), ("b[2]", lambda a, b: b >> 2), ("5", lambda a, b: 5)]


@drawn(
    st.recursive(st.sampled_from(LEAVES), quantinuum_expressions, max_leaves=4), st.integers(0, 31), quick=10, full=60
)
def test_quantinuum_cuts_a_value_only_when_it_assigns(expression, known):
    text, function = expression

    def read(start):
        return parse(
            f"""OPENQASM 2.0; include "hqslib1.inc"; qreg p[2]; qreg q[3]; creg a[2]; creg b[3]; creg r[6]; creg e[1];
            measure p -> a; measure q -> b; {start} r = {text}; e[0] = {text};""",
            "qasm",
        )

    measured = read("")
    runs = [(measured, start, start) for start in range(32)] + [(read(f"a = {known % 4}; b = {known // 4};"), 0, known)]
    for circuit, state, start in runs:
        found, expected = final_registers(circuit, state), function(start % 4, start // 4)
        assert (found["r"], found["e"]) == (expected % 64, expected % 2)
