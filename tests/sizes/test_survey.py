import csv
import json

import pytest

from qmddcheck.circuit.metrics import quantum_cost
from qmddcheck.cli.main import main
from qmddcheck.formats import load_circuit, parse
from qmddcheck.limits.budget import Budget, OutOfBudget
from qmddcheck.sizes import survey


def real(names, *gates):
    return f".numvars {len(names)}\n.variables {' '.join(names)}\n.begin\n" + "\n".join(gates) + "\n.end\n"


def partners(names):
    """Each line of the first half controls one of the second, so the declared order is a bad one."""
    half = len(names) // 2
    return real(names, *[f"t2 {names[line]} {names[line + half]}" for line in range(half)])


@pytest.fixture
def stats(capsys):
    def run(file, *flags, code=0):
        assert main(["stats", "--json", *flags, str(file)]) == code
        return json.loads(capsys.readouterr().out)

    return run


@pytest.fixture
def written(tmp_path):
    def write(text, name="circuit.real"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def test_the_figures_of_a_small_circuit(stats, written):
    found = stats(written(real("abcd", "t3 a b c", "t1 d", "t2 c d")))
    assert found["kind"] == "stats"
    assert (found["lines"], found["gates"], found["depth"], found["quantum_cost"]) == (4, 3, 2, 7)
    assert found["gates_by_kind"] == {"ccx": 1, "x": 1, "cx": 1}
    assert found["order"] == list("abcd")
    assert found["vertices"] == 1 + sum(found["vertices_per_level"])
    assert found["semi_classical"] is True
    assert found["ddmf"]["nodes_per_line"] == [2, 2, 4, 5]
    assert found["arithmetic"] == "modular"
    assert found["statistics"]["computed_table"]["multiply"]["lookups"] > 0
    assert found["reordering"] is found["reason"] is None


@pytest.mark.parametrize(
    ("width", "gates", "cost"),
    [
        (3, ["t3 a b c", "t2 a b"], 4),
        (3, ["t2 b a", "t3 a b c", "t2 a b"], 5),
        (3, ["t3 a b c", "t2 a c"], 6),
        (3, ["f3 a b c", "f2 a b", "p3 a b c", "v2 a b"], 7 + 3 + 4 + 1),
        (3, ["t3 -a b c", "t3 -a -b c"], 5 + 7),
        (6, ["t6 a b c d e f"], 61),
        (7, ["t6 a b c d e f"], 52),
        (9, ["t6 a b c d e f"], 38),
        (12, ["t11 a b c d e f g h i j k"], 176),
        (3, ["h1 a"], None),
    ],
)
def test_quantum_cost(width, gates, cost):
    assert quantum_cost(parse(real("abcdefghijkl"[:width], *gates), "real")) == cost


def test_the_first_gate_that_is_not_semi_classical_is_named(stats, written):
    found = stats(written(real("abc", "f3 a b c", "v2 a b", "v2 a b", "t2 b c", "v2 a b", "t2 b c")))
    assert (found["semi_classical"], found["ddmf"]) == (False, None)
    assert found["first_failing_gate"] == {"gate": 6, "line": 9, "control": "b"}


def test_ddmfs_that_outgrow_their_allowance_are_not_built(stats, examples, written, monkeypatch):
    monkeypatch.setattr(survey, "DDMF_STEPS", 0)
    monkeypatch.setattr(survey, "DDMF_STEPS_PER_GATE", 0)
    reversible, quantum = stats(examples / "adder-toffoli.tfc"), stats(written(real("ab", "h1 a", "h1 a", "t2 a b")))
    assert (reversible["ddmf"], reversible["semi_classical"]) == (None, True)
    assert (quantum["ddmf"], quantum["semi_classical"], quantum["vertices"]) == (None, None, 4)


def test_an_inexact_angle_takes_floating_point(stats, written):
    found = stats(written('OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\ncrz(0.3) q[0],q[1];\n', "a.qasm"))
    assert (found["arithmetic"], found["vertices"], found["order"]) == ("floating", 4, ["q[0]", "q[1]"])


@pytest.mark.parametrize("flags", [["--sift"], ["--linear-sift"], ["--linear-sift", "--paper"], ["--reorder"]])
@pytest.mark.parametrize("example", ["adder-v.real", "ternary-adder.mvl", "entangler.qasm"])
def test_the_order_found_is_accepted_back(stats, examples, example, flags):
    found = stats(examples / example, *flags)
    again = stats(examples / example, "--order", ", ".join(found["order"]))
    for field in ("vertices", "vertices_per_level", "order", "transformation"):
        assert again[field] == found[field]


def test_awkward_names_are_accepted_back(stats, written):
    names = ["reversed", "a", "b", "a^b", "2*a", "x,y", "c\\", "declared"]
    file = written(partners(names))
    found = stats(file, "--sift")
    assert found["reordering"]["before"] > found["reordering"]["after"] == found["vertices"] == 13
    assert sorted(name for form in found["transformation"] for name in form) == sorted(names)
    assert stats(file, "--order", ",".join(found["order"]))["transformation"] == found["transformation"]


@pytest.mark.parametrize(
    ("order", "cause"),
    [("a,b", "lists 2 variables"), ("a,b,z", "'z'"), ("a,b,b", "repeated"), ("a^b,b^c,a^c", "repeated"), ("", "''")],
)
def test_a_bad_order_is_refused(stats, written, order, cause):
    assert cause in stats(written(real("abc", "t1 a")), "--order", order, code=2)["cause"]


def test_the_papers_procedure_needs_a_method(stats, examples):
    assert "--sift" in stats(examples / "adder-v.real", "--paper", code=2)["cause"]


def test_reordering_while_building_avoids_a_huge_diagram(stats, written):
    found = stats(written(partners([f"x{line}" for line in range(48)])), "--reorder", "--max-memory", "2G")
    assert found["vertices"] < 100_000


def test_thousands_of_lines(stats, written):
    names = [f"x{line}" for line in range(3000)]
    assert stats(written(real(names, f"t3000 {' '.join(names[::-1])}")))["vertices"] == 2 * 3000


def run_out_during(monkeypatch, task):
    def advance(budget, *_):
        if budget.task == task:
            raise OutOfBudget("the time limit ran out")

    monkeypatch.setattr(Budget, "advance", advance)


def test_a_limit_while_building_leaves_what_is_known(stats, examples, monkeypatch):
    run_out_during(monkeypatch, "building the QMDD")
    found = stats(examples / "adder-v.real", "--sift", code=3)
    assert (found["vertices"], found["gates"], found["reason"]) == (None, 9, "the time limit ran out")
    assert found["ddmf"] is not None


def test_a_limit_while_sifting_is_reported_with_the_best_so_far(examples, monkeypatch, capsys):
    run_out_during(monkeypatch, "sifting")
    assert main(["stats", "--sift", str(examples / "adder-v.real")]) == 0
    assert "cut short, as the time limit ran out" in capsys.readouterr().out


def test_too_little_memory_is_undecided(examples, capsys):
    assert main(["stats", "--max-memory", "1k", str(examples / "adder-v.real")]) == 3
    assert "memory limit" in capsys.readouterr().out


def test_the_report_shows_the_transformation(written, capsys):
    assert main(["stats", "--linear-sift", str(written(real("ab", "f2 a b")))]) == 0
    report = capsys.readouterr().out
    assert "6 -> 4 vertices, 33.3% fewer" in report
    assert "a^b" in report


def test_the_published_counts_of_the_smaller_circuits(stats, corpus):
    with (corpus / "sizes.tsv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if int(row["vertices"]) < 700]
    assert len(rows) > 25
    for row in rows:
        assert stats(corpus / row["file"], "--order", row["order"])["vertices"] == int(row["vertices"]), row["file"]


def test_sifting_meets_the_published_counts(stats, corpus):
    assert stats(corpus / "maslov/hwb7tc.tfc", "--sift", "--paper")["vertices"] == 155
    assert stats(corpus / "maslov/6symd2.tfc", "--sift")["vertices"] < 170
    assert stats(corpus / "feynman-qasm/gf2^4_mult.qasm", "--linear-sift")["vertices"] < 282


@pytest.mark.parametrize("name", ["hwb08-n8-gc1604-qc4862", "rd53d1-n7-gc12-qc82", "permanent3x3-gc30-qc1872"])
def test_quantum_costs_in_the_names_of_maslovs_files(corpus, name):
    assert quantum_cost(load_circuit(str(corpus / "maslov" / f"{name}.tfc"))) == int(name.rpartition("qc")[2])


def test_the_papers_procedure_gives_its_count_on_a_random_circuit(stats, corpus):
    found = stats(corpus / "grcs/grcs_16_100_0.qasm", "--sift", "--paper")["reordering"]
    assert (found["before"], found["after"]) == (8542, 656)
