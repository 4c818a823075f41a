import json

import pytest

import qmddcheck
from qmddcheck import CircuitBuilder, InputError, parameter
from qmddcheck.cli.main import main


def built(*names):
    builder = CircuitBuilder(1)
    for axis, name in zip("xyz", names, strict=False):
        builder.add(f"r{axis}", 0, parameters=[parameter(name)])
    return builder.build()


def read(*names):
    rows = [f"input float {name};" for name in sorted(names)] + ["qubit q;"]
    rows += [f"r{axis}({name}) q;" for axis, name in zip("xyz", names, strict=False)]
    return qmddcheck.parse('OPENQASM 3.0; include "stdgates.inc";' + "\n".join(rows))


@pytest.mark.parametrize(
    "name, exported", [("θ[3]", "_θ_3_"), ("a b", "_a_b"), ("t", "t_2"), ("pi", "pi_0"), ("θ₁", "_θ_")]
)
def test_a_name_pairs_with_its_export(name, exported):
    assert qmddcheck.check(built(name, "b"), read(exported, "b")).parameters == [name, "b"]
    assert qmddcheck.check(read(exported, "b"), built(name, "b"), bind={name: 1}).parameters == ["b"]
    assert qmddcheck.check(built(name, "b"), read(exported, "b"), bind={exported: 1}).parameters == ["b"]


def test_a_number_after_an_ordinary_name_makes_another_parameter():
    result = qmddcheck.check(built("theta"), read("theta_0"))
    assert result.verdict == "not equivalent" and result.parameters == ["theta", "theta_0"]
    assert sum("which are free" in note for note in result.pairing) == 2


def test_a_renaming_that_needs_a_guess_is_refused():
    with pytest.raises(InputError, match="could be x_0 or x_1"):
        qmddcheck.check(built("x"), read("x_0", "x_1"))


def test_two_exports_can_number_one_name_differently():
    with pytest.raises(InputError, match="--compiled pairs them"):
        qmddcheck.check(read("x_1"), read("x_0"))
    assert qmddcheck.check(read("x_1"), read("x_0"), compiled=True).parameters == ["x_1"]
    assert qmddcheck.check(read("x_0", "x_1"), read("x_2", "x_1"), compiled=True).verdict == "not equivalent"


def test_names_with_one_export_stay_apart():
    assert qmddcheck.check(built("θ₁", "θ₂"), built("θ₁", "θ₂"), bind={"θ₁": 1}).parameters == ["θ₂"]
    assert qmddcheck.check(built("θ₁"), built("θ₂")).verdict == "not equivalent"


def test_values_fix_some_parameters_or_all():
    assert qmddcheck.check(built("a", "b"), built("a"), bind={"b": 0}).parameters == ["a"]
    assert qmddcheck.check(built("a", "b"), built("c"), bind={"b": "4*pi", "*": 0.3}).parameters == []
    assert qmddcheck.check(built("a", "b"), built("a"), bind={"b": 0.1}).counterexample.parameters == {"a": 0}


@pytest.mark.parametrize(
    "flags, words",
    [
        (["bet=1"], "names 'bet', which is no parameter"),
        (["beta"], "NAME=VALUE"),
        (["beta=gamma"], "cannot give beta the value"),
        (["beta=1/0"], "division by zero"),
        (["beta=1e30"], "too large"),
        (["beta=1", "--bind", "beta=2"], "twice"),
    ],
)
def test_a_wrong_binding_is_refused(examples, capsys, flags, words):
    assert main(["equiv", str(examples / "qaoa.qasm"), str(examples / "qaoa-faulty.qasm"), "--bind", *flags]) == 2
    assert words in " ".join(capsys.readouterr().err.split())


def test_the_values_of_a_counterexample_repeat_it(examples, capsys):
    files = [str(examples / "qaoa.qasm"), str(examples / "qaoa-faulty.qasm")]
    assert main(["equiv", "--json", *files]) == 1
    values = json.loads(capsys.readouterr().out)["counterexample"]["parameters"]
    assert main(["equiv", *files, *[f"--bind={name}={value}" for name, value in values.items()]]) == 1
    assert main(["equiv", *files, "--bind", "beta=0"]) == 0


def test_batch_binds_row_by_row(examples, tmp_path):
    files = f"{examples / 'qaoa.qasm'}\t{examples / 'qaoa-faulty.qasm'}"
    (tmp_path / "pairs.tsv").write_text(
        f"first\tsecond\tflags\texpected\n{files}\t\tdifferent\n{files}\t--bind beta=0\t\n"
    )
    assert main(["batch", str(tmp_path / "pairs.tsv")]) == 0


def test_stats_lists_the_parameters_and_builds_diagrams_only_for_numbers(examples):
    unbound, bound = (qmddcheck.statistics(examples / "qaoa.qasm", bind=bind) for bind in (None, {"*": 0}))
    assert (unbound.parameters, unbound.gates, unbound.vertices) == (["gamma", "beta"], 15, None)
    assert (bound.parameters, bound.vertices) == ([], 4)


@pytest.mark.parametrize("command", [["draw"], ["stats", "--sift"], ["equiv", "adder.pla"]])
def test_what_needs_numbers_says_so(monkeypatch, capsys, tmp_path, command):
    (tmp_path / "a.qasm").write_text("input float a; qubit[4] q; U(a, 0, 0) q[0];")
    (tmp_path / "adder.pla").write_text(".i 4\n.o 4\n0000 0000\n.e\n")
    monkeypatch.chdir(tmp_path)
    assert main([*command, "a.qasm"]) == 2
    assert "--bind a=VALUE" in capsys.readouterr().err
