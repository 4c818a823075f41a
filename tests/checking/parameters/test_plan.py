import math

import pytest
from random_variational import Pair, try_pair
from sweeps import sweep
from texts import checked, hinted


def program(body, names="a b", width=2):
    inputs = "".join(f"input float {name};\n" for name in names.split())
    return f'OPENQASM 3.0;\ninclude "stdgates.inc";\n{inputs}qubit[{width}] q;\nbit[{width}] m;\n{body}\n'


@pytest.mark.parametrize("seed", sweep(range(1, 41), quick=5))
def test_random_pairs_agree_with_the_dense_model(seed):
    tally = try_pair(seed)
    assert Pair(seed).needs_identity or not tally["auto", "undecided"]


@pytest.mark.parametrize(
    "first, second, values",
    [
        pytest.param("p(8*a) q[0];", "", {"a": 1, "b": 0}, id="only at multiples of pi/4"),
        pytest.param("ry(a) q[0];", "ry(b) q[0];", {"a": math.pi / 2, "b": 0}, id="only if equal"),
        pytest.param("crz(a) q[0], q[1];", "crz(a + 2*pi) q[0], q[1];", {"a": 0, "b": 0}, id="period of 4 pi"),
        pytest.param("rx(abs(a)) q[0];", "rx(a) q[0];", {"a": -1, "b": 0}, id="only if positive"),
        pytest.param("rx(a*b) q[0];", "", {"a": 1, "b": 1}, id="only if one is 0"),
    ],
)
def test_a_trap_is_refuted_at_simple_values(first, second, values):
    example = checked(program(first), program(second)).counterexample
    assert example.parameters == pytest.approx(values) and example.replay == "whole"


def test_close_coefficients_differ_far_out():
    example = checked(program("rz(0.33333333*a) q[0];"), program("rz(a/3) q[0];")).counterexample
    assert abs(example.parameters["a"]) > 600


def test_rounding_in_coefficients_is_no_difference():
    result = checked(program("rz(0.1234567891*a) q[0]; rz(0.2*a) q[0];"), program("rz(0.32345678910000003*a) q[0];"))
    assert result and "13 digits" in result.pairing[0]


@pytest.mark.parametrize(
    "angle", ["sin(a)**2 + cos(a)**2 - 1", "exp(a + b) - exp(a)*exp(b)", "floor(2*sin(a)**2 + 2*cos(a)**2 + 1e-30) - 2"]
)
def test_an_identity_between_functions_is_never_refuted(angle):
    result = checked(program(f"ry({angle}) q[0];"), program(""))
    assert result.verdict == "undecided" and "--bind" in result.reason


def test_agreement_at_sampled_values_is_not_listed_as_a_proof():
    result = checked(program("ry(sin(a)**2 + cos(a)**2 - 1) q[0];"), program(""))
    outcomes = {attempt.outcome for attempt in result.attempts}
    assert "equivalent at sampled values" in outcomes and "equivalent" not in outcomes


@pytest.mark.parametrize("method", ["auto", "rotations", "miter", "qmdd"])
def test_a_global_phase_can_depend_on_the_parameters(method):
    first, second = program("rz(a + pi) q[0];"), program("p(a + pi) q[0];")
    result = checked(first, second, method=method)
    assert result and (result.global_phase, result.global_phase_formula) == (None, "a/2 + pi/2")
    assert checked(first, second, method=method, strict_phase=True).verdict == "not equivalent"
    assert checked(program("rz(a) q[0]; gphase(a/2);"), program("p(a) q[0];"), method=method, strict_phase=True)


def test_a_phase_alone_can_have_a_parameter():
    first, second = program("ccx q[0], q[1], q[2];", width=3), program("ccx q[1], q[0], q[2]; gphase(b);", width=3)
    assert checked(first, second).global_phase_formula == "b"
    assert checked(first, second, strict_phase=True).counterexample.parameters == {"a": 0, "b": math.pi / 2}


def test_a_proof_in_the_prime_field_states_its_chance_of_error():
    result = checked(program("rz(a) q[0]; rz(b) q[0];"), program("rz(a + b) q[0];"), method="qmdd")
    assert result and result.arithmetic == "modular" and 0 < result.error_bound <= 1e-9


def test_a_method_without_formulas_can_only_refute():
    assert checked(program("rx(a) q[0];"), program("rx(a) q[0];"), method="simulation").verdict == "undecided"
    assert checked(program("rx(a) q[0];"), program("rx(b) q[0];"), method="simulation").verdict == "not equivalent"


def test_a_teleported_rotation_is_proved_as_a_channel():
    teleported = "h q[1]; cx q[1], q[2]; rx({}) q[0]; cx q[0], q[1]; h q[0]; m[0] = measure q[0]; m[1] = measure q[1];"
    teleported += "if (m[1]) x q[2]; if (m[0]) z q[2];"
    lists = {"inputs": ("q[0]",), "outputs": ("q[0]", "q[2]")}
    assert checked(program("rx(a) q[0];", width=3), program(teleported.format("a"), width=3), **lists)
    wrong = checked(program("rx(a) q[0];", width=3), program(teleported.format("-a"), width=3), **lists)
    assert wrong.counterexample.parameters == {"a": math.pi / 2, "b": 0}


@pytest.mark.parametrize(
    "ours, theirs, words",
    [
        ("-a", "b", "a is replaced by -a"),
        ("a", "3*b", "b is replaced by b/3"),
        ("a", "-b/2", "b is replaced by -2*b"),
        ("b", "a", "are exchanged"),
        ("c", "b", "c is replaced by a"),
    ],
)
def test_the_diagnosis_names_a_substitution(ours, theirs, words):
    body = "ry({0}) q[0]; cx q[0], q[1]; rx({1} + 0.3) q[1]; cz q[0], q[1]; rx(2*{0}) q[0];"
    hint = hinted(program(body.format("a", "b")), program(body.format(ours, theirs), "c b" if ours == "c" else "a b"))[
        0
    ]
    assert hint.kind == "substitution" and words in hint.text


def test_a_hint_holds_for_all_values_and_not_just_those_found():
    """At a = 0 the circuits differ only in a phase that measuring hides."""
    hints = hinted(program("z q[0]; rx(a) q[1];"), program("rx(a) q[1]; ry(a*a) q[1];"))
    assert not [hint for hint in hints if hint.flags]
