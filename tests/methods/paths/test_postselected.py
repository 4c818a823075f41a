from random import Random

import pytest
from postselected_circuits import gadgetised, qc_text, toffoli_network
from sweeps import slow
from texts import qasm

from qmddcheck import Verdict, check, parse


def optimised(width, toffolis, seed, fault=None):
    random = Random(seed)
    gates = toffoli_network(random, width, toffolis)
    other, wider = gadgetised(random, gates, width, toffolis)
    if fault is not None:
        place = random.choice([index for index, gate in enumerate(other) if gate[0] == "T"])
        other[place : place + 1] = [(name, other[place][1]) for name in fault]
    circuits = parse(qc_text(gates, width), format="qc"), parse(qc_text(other, wider), format="qc")
    return check(*circuits, postselect=f"{width}:{wider - 1}", method="paths", seed=seed)


@pytest.mark.parametrize(("width", "toffolis"), [(4, 3), (14, 18), slow(50, 75)])
def test_gadgets_whose_phases_were_rewritten_all_at_once(width, toffolis):
    result = optimised(width, toffolis, 1)
    assert result.verdict is Verdict.EQUIVALENT
    assert result.success == pytest.approx((1, 0.25**toffolis), rel=1e-9, abs=0)


@pytest.mark.parametrize("fault", ["", "TZ", "TS"], ids=["lost", "negated", "cubed"])
@pytest.mark.parametrize(("width", "toffolis"), [(4, 3), slow(14, 18)])
def test_one_wrong_t_gate_is_refuted(width, toffolis, fault):
    result = optimised(width, toffolis, 2, fault)
    assert result.verdict is Verdict.NOT_EQUIVALENT
    assert result.counterexample.replay == ("whole" if width == 4 else "none")


def teleported(width, layers, lost=None):
    """Rotations and CNOT gates, the same with every qubit teleported after each layer, and the flags for the pair."""
    places, plain, second, count = list(range(width)), "", "", width
    for layer in range(layers):
        for k in range(width):
            gates = f"ry(0.{layer + 1}{k + 1}) q[{{0}}]; t q[{{0}}]; cx q[{{0}}],q[{{1}}];"
            plain += gates.format(k, (k + 1) % width)
            second += gates.replace("t ", "tdg " if (layer, k) == lost else "t ").format(
                places[k], places[(k + 1) % width]
            )
        for k, old in enumerate(places):
            second += f"h q[{count}]; cx q[{count}],q[{count + 1}]; cx q[{old}],q[{count}]; h q[{old}];"
            second += f"measure q[{old}] -> d[{count - width}]; measure q[{count}] -> d[{count - width + 1}];"
            places[k], count = count + 1, count + 2
    circuits = (
        qasm(width, plain + "creg m[1]; measure q[0] -> m[0];"),
        qasm(count, f"creg d[{count - width}]; {second} creg m[1]; measure q[{places[0]}] -> m[0];"),
    )
    outputs = tuple(["m", *[f"q[{k}]" for k in each[1:]]] for each in (range(width), places))
    return check(*map(parse, circuits), postselect="d", outputs=outputs, seed=0)


def test_teleportation_without_corrections_beside_a_measured_bit():
    result = teleported(5, 6)
    assert (result.verdict, result.method) == (Verdict.EQUIVALENT, "paths")
    assert result.success == pytest.approx((1, 0.25**30), rel=1e-9, abs=0)


@pytest.mark.slow
def test_a_fault_between_teleportations_is_replayed():
    result = teleported(3, 4, lost=(2, 1))
    assert result.verdict is Verdict.NOT_EQUIVALENT
    assert result.counterexample.replay == "whole"
