"""How the steps of a pipeline add up, on passes that each return a given program."""

import pytest

from qmddcheck import InputError, Verdict, check_passes, parse
from qmddcheck.pipeline import validation
from qmddcheck.pipeline.comparison import Compared


def program(body):
    return parse(f'OPENQASM 3; include "stdgates.inc"; qubit[2] q; bit[2] c; {body}')


def giving(name, circuit):
    def function(_):
        return program(circuit) if isinstance(circuit, str) else circuit

    function.__name__ = name
    return function


def checked(source, *bodies, **options):
    return check_passes([giving(f"p{k}", body) for k, body in enumerate(bodies)], program(source), **options)


def test_the_first_wrong_pass_is_named_with_both_circuits():
    report = checked("z q[0];", "z q[0];", "s q[0]; s q[0];", "s q[0];", "t q[0];")
    assert not report and report.verdict is Verdict.NOT_EQUIVALENT and report.deviation_at_most == 2
    assert [(step.index, bool(step.result)) for step in report.steps] == [(1, True), (2, False), (3, False)]
    failure = report.failure
    assert (failure.name, len(failure.before.gates), len(failure.after.gates)) == ("p2", 2, 1)
    assert failure.result.counterexample is not None
    assert str(report).splitlines()[:3] == [
        "not equivalent: p2 broke the circuit",
        "  #  pass  gates   verdict         allowance",
        "  1  p1    1 -> 2  equivalent",
    ]


@pytest.mark.parametrize(
    ("source", "wrong"),
    [
        ("cx q[0], q[1];", "reset q[0];"),
        ("h q[0]; c[0] = measure q[0];", "h q[0];"),
        ("h q[0];", "h q[0]; c[0] = measure q[0];"),
        ("c[0] = measure q[0]; c[1] = measure q[1];", "c[1] = measure q[0]; c[0] = measure q[1];"),
        ("swap q[0], q[1]; c = measure q;", "c[1] = measure q[0]; c[0] = measure q[1];"),
        ("reset q[0]; h q[0];", "h q[0];"),
    ],
)
def test_a_pass_cannot_narrow_the_question(source, wrong):
    assert checked(source, wrong).failure.name == "p0"


@pytest.mark.parametrize(
    ("allowance", "right", "wrong"),
    [
        ("zero inputs", "h q[0]; t q[0]; c[0] = measure q[0];", "h q[0]; t q[0]; x q[1]; c[0] = measure q[0];"),
        ("measured phases", "cx q[0], q[1]; h q[0]; c[0] = measure q[0];", "h q[0]; c[0] = measure q[0];"),
        ("measured qubits", "cx q[0], q[1]; h q[0]; c[0] = measure q[0]; x q[0];", "h q[0]; c[0] = measure q[0];"),
        ("bits only", "cx q[0], q[1]; h q[0]; c[0] = measure q[0]; h q[1];", "cx q[0], q[1]; c[0] = measure q[0];"),
    ],
)
def test_an_allowance_covers_its_own_pass_and_its_own_kind_of_change(allowance, right, wrong):
    source = "cx q[0], q[1]; h q[0]; t q[0]; c[0] = measure q[0];"
    report = checked(source, right, allow={"p0": allowance})
    assert report and report.allowances == report.steps[0].allowances == [allowance]
    assert f"allowing for {allowance}" in str(report)
    assert checked(source, source, right, allow={"p0": allowance}).failure.name == "p1"
    assert checked(source, wrong, allow={"p0": allowance}).failure.name == "p0"


def test_an_allowance_that_is_not_needed_is_not_reported():
    report = checked("z q[0];", "s q[0]; s q[0];", allow={"p0": ["zero inputs", "approximation"]})
    assert report and report.allowances == []


def test_errors_add_up():
    allow = dict.fromkeys(["p0", "p1"], "rounding")
    report = checked("rx(0.3) q[0];", "rx(0.3004) q[0];", "rx(0.3008) q[0];", allow=allow)
    assert report and report.allowances == ["rounding"] and 3.9e-4 < report.deviation_at_most < 1e-3
    report = checked("rx(0.3) q[0];", "rx(0.3015) q[0];", "rx(0.303) q[0];", allow=allow)
    assert [bool(step.result) for step in report.steps] == [True, True, False]
    assert not report and report.failure.name == "all passes together"
    assert checked("rx(0.3) q[0];", "rx(0.3015) q[0];", "rx(0.3001) q[0];", allow=allow).deviation_at_most < 1e-3
    assert checked("rx(0.3) q[0];", "rx(0.3004) q[0];").failure


def test_a_circuit_that_cannot_be_read_is_bridged():
    unreadable = giving("lower", parse("[0, 1, 2, 3]", format="permutation"))
    report = check_passes([unreadable, giving("lift", "s q[0]; s q[0];")], program("z q[0];"))
    assert report and [step.across for step in report.steps] == [["lower", "lift"]] * 2
    report = check_passes([unreadable, giving("lift", "s q[0];")], program("z q[0];"))
    assert report.failure.across == ["lower", "lift"]
    report = check_passes([unreadable], program("z q[0];"))
    assert report.verdict is Verdict.UNDECIDED and report.failure is None and "cannot be read" in str(report)


@pytest.mark.parametrize(("last", "failure"), [("t q[0]; t q[0]; s q[0];", None), ("s q[0];", "p1")])
def test_a_step_that_runs_out_of_time_is_bridged_but_not_across_a_fault(monkeypatch, last, failure):
    def compare(first, second, logical, allowances, options):
        is_hard = (first.name, second.name) == ("p0.before", "p0.after")
        found = original(first, second, logical, allowances, options)
        found.result.verdict = Verdict.UNDECIDED if is_hard else found.result.verdict
        return Compared(found.result)

    original = validation.compare
    monkeypatch.setattr(validation, "compare", compare)
    report = checked("z q[0];", "s q[0]; s q[0];", last)
    assert bool(report) == (failure is None) and (report.failure and report.failure.name) == failure
    assert report.steps[0].across == ([] if failure else ["p0", "p1"])


def test_a_return_to_an_earlier_circuit_needs_no_allowance():
    source = "t q[0]; c[0] = measure q[0];"
    assert checked(source, "c[0] = measure q[0];", source, allow={"p0": "measured phases"})


def test_bad_arguments_are_refused():
    with pytest.raises(InputError, match="no pass of that name"):
        checked("z q[0];", "z q[0];", allow={"p7": "rounding"})
    with pytest.raises(InputError, match="allow takes 'zero inputs'"):
        checked("z q[0];", "z q[0];", allow={"p0": "anything"})
    with pytest.raises(TypeError, match="a pipeline is"):
        check_passes("optimise", program("z q[0];"))


@pytest.mark.parametrize("header", [".i a,b\n.o b,a\n.c 0", ".i b,a\n.o a,b\n.c 0", ".i a,b\n.o a,b\n.c 1"])
def test_a_pass_that_changes_only_the_declarations_is_not_proved(header):
    def declaring(text):
        return parse(f".v a,b,c\n{text}\nBEGIN\nt2 a,b\nt2 c,a\nEND\n", format="tfc")

    source = declaring(".i a,b\n.o a,b\n.c 0")
    assert check_passes([giving("same", source._replace(name="other"))], source)
    assert check_passes([giving("other", declaring(header))], source).verdict is Verdict.UNDECIDED
