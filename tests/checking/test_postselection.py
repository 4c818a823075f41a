from random import Random

import numpy as np
import pytest
from postselected_circuits import chance, gap, listed, random_pair, successes, text, with_fault
from sweeps import sweep
from texts import qasm

from qmddcheck import InputError, Verdict, check, parse
from qmddcheck.checking.options import Options
from qmddcheck.limits.budget import Budget
from qmddcheck.methods import running
from qmddcheck.methods.table import NAMES, described
from qmddcheck.problem.posing import posed

SAME, DIFFERENT = Verdict.EQUIVALENT, Verdict.NOT_EQUIVALENT


def state_of(terms, inputs):
    state = np.zeros((2,) * inputs, complex)
    for term in terms:
        # A qubit that both circuits reset at once is no input.
        state[tuple(term.values.get(f"q[{k}]", 0) for k in range(inputs))] = term.amplitude
    return state.ravel()


def assert_shows_a_difference(example, programs, inputs):
    outputs = [successes(each, inputs, state_of(example.input, inputs)) for each in programs]
    ours, theirs = map(chance, outputs)
    assert example.replay == "whole"
    assert example.success == pytest.approx((ours, theirs), abs=1e-9)
    if example.baseline:
        a, b = (chance(successes(each, inputs, state_of(example.baseline, inputs))) for each in programs)
        assert example.baseline_success == pytest.approx((a, b), abs=1e-9)
        assert abs(ours * b - theirs * a) > 1e-9
    elif min(ours, theirs) > 1e-15:
        assert gap(*outputs) > 1e-9
    else:
        assert max(ours, theirs) > 1e-9


@pytest.mark.parametrize("seed", sweep(range(160), 16))
def test_random_programs_against_the_kraus_model(seed):
    random = Random(seed)
    first, second, inputs = random_pair(random)
    programs = [first, with_fault(random, second) if seed % 2 else second][:: random.choice((1, -1))]
    maps = [successes(each, inputs) for each in programs]
    means = [chance(each) / 2**inputs for each in maps]
    options = {
        "inputs": list(range(inputs)),
        "outputs": listed(first.outputs),
        "postselect": tuple(listed(each.selected) for each in programs),
        "seed": seed,
    }
    circuits = [parse(text(each)) for each in programs]
    if min(means) < 1e-20:
        with pytest.raises(InputError, match="never hold"):
            check(*circuits, **options)
        return
    expected = SAME if gap(*maps) < 1e-10 else DIFFERENT
    assert seed % 2 or expected is SAME
    for method in ("auto", "dense", "paths"):
        result = check(*circuits, method=method, **options)
        assert result.verdict is expected or (method == "paths" and result.verdict is Verdict.UNDECIDED), method
        for found, mean in zip(result.success, means, strict=True):
            assert found == pytest.approx(mean) or (found is None and method == "paths")
        if result.counterexample:
            assert_shows_a_difference(result.counterexample, programs, inputs)


def checked(first, second, **options):
    return check(parse(first), parse(second), **options)


@pytest.mark.parametrize("method", ["paths", "dense"])
def test_a_factor_that_depends_on_the_input_is_a_difference(method):
    # Both leave q[0] at 0, but the second succeeds more often on the input 0.
    first, second = qasm(2, "reset q[0];"), qasm(2, "ch q[0],q[1]; reset q[0];")
    result = checked(first, second, inputs="0", outputs="0", postselect="q[1]", method=method)
    assert result.verdict is DIFFERENT
    assert result.success == pytest.approx((1, 0.75))
    example = result.counterexample
    assert (example.success[0], example.baseline_success[0]) == pytest.approx((1, 1))
    assert abs(example.success[1] - example.baseline_success[1]) > 0.2


@pytest.mark.parametrize("method", ["paths", "dense"])
def test_a_filter_that_keeps_each_basis_state_is_a_difference(method):
    assert checked(qasm(1, ""), qasm(2, "ch q[0],q[1];"), postselect="q[1]", method=method).verdict is DIFFERENT
    assert checked(qasm(1, ""), qasm(2, "cx q[0],q[1];"), postselect="q[1]", method=method).verdict is DIFFERENT


@pytest.mark.parametrize("method", ["paths", "dense"])
@pytest.mark.parametrize("body", ["x q[1];", "h q[1]; t q[1]; t q[1]; s q[1]; h q[1];", "x q[1]; rz(0.3) q[0];"])
def test_a_condition_that_never_holds_is_refused(method, body):
    with pytest.raises(InputError, match="never hold"):
        checked(qasm(1, ""), qasm(2, body), postselect="q[1]", method=method)


def test_a_tolerance_applies_to_the_outputs_divided_by_the_mean_chance():
    def injected(angle):
        return qasm(2, f"h q[1]; rz({angle}) q[1]; cx q[0],q[1];")

    plain = qasm(1, "rz(0.3) q[0];")
    assert checked(plain, injected(0.3000001), postselect="1").verdict is SAME
    result = checked(plain, injected(0.301), postselect="1")
    assert result.verdict is DIFFERENT
    assert 1e-6 < result.deviation_at_least <= 5e-4
    assert checked(plain, injected(0.301), postselect="1", tolerance=1e-2).verdict is SAME


def test_an_exact_difference_below_rounding_is_no_agreement():
    second = qasm(2, "h q[1]; rz(pi/2147483648) q[1]; cx q[0],q[1];")
    for method in ("paths", "dense"):
        assert checked(qasm(1, ""), second, postselect="1", method=method).verdict is not SAME


def test_only_methods_that_declare_it_answer():
    problem = posed(parse(qasm(1, "")), parse(qasm(2, "h q[1];")), Options(postselect=("1",)).question).problem
    verdicts = {name: running.run(name, problem, Budget()).verdict for name in NAMES}
    assert {name for name, verdict in verdicts.items() if verdict is not Verdict.UNDECIDED} == {"paths", "dense"}
    assert {name for name in NAMES if described(name).serves(problem)} == {"paths", "dense"}
    with pytest.raises(InputError, match="takes no post-selection"):
        checked(qasm(1, ""), qasm(2, "h q[1];"), postselect="1", method="qmdd")


@pytest.mark.slow
def test_a_wrong_magic_state_in_a_chain_of_injections_is_replayed_on_few_lines():
    random, plain, injected = Random(0), "h q;", "".join(f"h q[{k}];" for k in range(12))
    for helper in range(12, 52):
        a, b = random.sample(range(12), 2)
        shared, magic = f"cx q[{a}],q[{b}]; h q[{a}];", "tdg" if helper == 40 else "t"
        plain += f"{shared} t q[{b}];"
        injected += f"{shared} h q[{helper}]; {magic} q[{helper}]; cx q[{b}],q[{helper}];"
    result = checked(qasm(12, plain), qasm(52, injected), postselect="12:51", seed=0)
    assert (result.verdict, result.counterexample.replay) == (DIFFERENT, "whole")
    assert result.counterexample.success == pytest.approx((1, 0.5**40), rel=1e-9, abs=0)
