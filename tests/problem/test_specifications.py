"""Circuits against truth tables and permutation lists, with the dense model as the judge."""

import itertools
import math
import re
from fractions import Fraction
from random import Random

import dense
import numpy as np
import pytest
from sweeps import sweep
from texts import hinted

from qmddcheck.checking.check import check
from qmddcheck.checking.options import Options
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.model import Circuit, Interface, Port
from qmddcheck.circuit.operations import operation
from qmddcheck.circuit.specification import Permutation
from qmddcheck.cli.main import main
from qmddcheck.formats import load, parse
from qmddcheck.limits.budget import Budget
from qmddcheck.problem.line_order import good_levels
from qmddcheck.problem.specified import bind
from qmddcheck.problem.stand_in import permutation_gates

METHODS = ("auto", "exhaustive", "ddmf", "qmdd", "sat", "bdd")
FAULTS = [("x",), ("v",), ("z",), ("t",), ("h",), ("y",), ("rx", 0.3), ("rz", 0.3), ("ry", 1e-10), ("rx", Fraction(2))]
AND_NOT = ".v a,b,f\n.i a,b\n.o f\n.c 0\nBEGIN\nt3 a,b',f\nEND\n"
QASM = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'


def run(first, second, **chosen):
    options = Options(**chosen)
    return check(first, second, options, Budget(options.timeout, seed=1))


def table(rows, inputs=2, outputs=1, header=""):
    return parse(f".i {inputs}\n.o {outputs}\n{header}\n" + "\n".join(rows) + "\n.e\n", "pla")


def random_gate(random, lines, kind=("x",)):
    target, *controls = random.sample(lines, random.randint(1, min(3, len(lines))))
    return Gate(operation(*kind), (target,), tuple(sorted((line, random.randrange(2)) for line in controls)))


def disguised(random, gates, width):
    """The same NOT gates in other terms, and half of the time with one more gate of any kind."""
    spellings = random.choice([[[("x",)]], [[("v",), ("v",)]], [[("x",)], [("h",), ("z",), ("h",)]], [[("rx", 1.0)]]])
    result = [gate._replace(operation=operation(*kind)) for gate in gates for kind in random.choice(spellings)]
    if random.random() < 0.5:
        result.insert(random.randint(0, len(result)), random_gate(random, range(width), random.choice(FAULTS)))
    return result


def circuit_of(gates, width, inputs, constants, outputs, phase=Fraction(0)):
    ports = [tuple(Port(line, f"l{line}") for line in lines) for lines in (inputs, outputs)]
    interface = Interface(ports[0], constants, ports[1])
    return Circuit("random", "qc", 2, tuple(f"l{line}" for line in range(width)), gates, interface, phase)


def index(values):
    return sum(value << line for line, value in values.items())


def assert_all_methods(circuit, specification, equivalent, random, **chosen):
    for method in METHODS:
        sides = random.sample([circuit, specification], 2)
        result = run(*sides, method=method, **chosen)
        if result.verdict == "undecided" and method in ("exhaustive", "ddmf", "sat", "bdd"):
            continue
        assert result.verdict == ("equivalent" if equivalent else "not equivalent"), method
        assert equivalent or (result.counterexample.replay == "whole" and result.counterexample.deviation > 1e-6)
        yield result, sides[0] is circuit


@pytest.mark.parametrize("seed", sweep(range(120), quick=24))
def test_tables_agree_with_the_dense_model(seed):
    random = Random(seed)
    width = random.randint(2, 5)
    inputs, outputs = (random.sample(range(width), random.randint(1, width)) for _ in range(2))
    constants = {line: random.randrange(2) for line in range(width) if line not in inputs}
    gates = [random_gate(random, range(width)) for _ in range(6)]
    circuit = circuit_of(disguised(random, gates, width), width, inputs, constants, outputs)
    meant, actual = dense.product(gates, width, 2), dense.unitary(circuit)
    kind, rows, worst = random.choice(["fd", "fr", "fdr", "dr"]), [], 0
    for bits in itertools.product((0, 1), repeat=len(inputs)):
        column = index(constants | dict(zip(inputs, bits, strict=True)))
        image = int(np.argmax(abs(meant[:, column])))
        cared = [line for line in outputs if random.random() < 0.7]
        cells = [str(image >> line & 1) if line in cared else "-" for line in outputs]
        rows.append("".join(map(str, bits[::-1])) + " " + "".join(cells[::-1]))
        forbidden = [row for row in range(1 << width) if any((row ^ image) >> line & 1 for line in cared)]
        worst = max(worst, (abs(actual[forbidden, column]) ** 2).sum())
    specification = table(rows, len(inputs), len(outputs), f".type {kind}")
    assert list(assert_all_methods(circuit, specification, worst < 1e-9, random))


@pytest.mark.parametrize("seed", sweep(range(120), quick=24))
def test_permutations_agree_with_the_dense_model(seed):
    random = Random(seed)
    width, compare, strict = random.randint(2, 4), random.choice(["unitary", "ancilla"]), random.random() < 0.3
    count = random.randint(1, width)
    inputs = list(range(count)) if compare == "unitary" else random.sample(range(width), count)
    outputs = inputs if compare == "unitary" else random.sample(inputs, count)
    constants = {line: random.randrange(2) for line in range(width) if line not in inputs}
    gates = [random_gate(random, inputs) for _ in range(5)]
    phase = random.choice([Fraction(0), Fraction(0), Fraction(1, 4)])
    circuit = circuit_of(disguised(random, gates, width), width, inputs, constants, outputs, phase)
    meant = circuit._replace(gates=gates, phase=0)
    matrix = dense.unitary(meant)
    columns = [index(dict(zip(inputs, dense.digits(x, count, 2), strict=True))) for x in range(1 << count)]
    rows = [int(np.argmax(abs(matrix[:, column]))) for column in columns]
    images = [dense.index_of([row >> line & 1 for line in outputs], 2) for row in rows]
    equivalent = dense.distance(circuit, meant, compare, strict) < 1e-8
    matrices = dense.unitary if compare == "unitary" else dense.allowed_columns
    results = assert_all_methods(
        circuit, Permutation("list", count, images), equivalent, random, compare=compare, strict_phase=strict
    )
    for result, circuit_first in results:
        if result:
            first, second = (circuit, meant) if circuit_first else (meant, circuit)
            assert np.allclose(matrices(first) * np.exp(1j * result.global_phase), matrices(second))


@pytest.mark.parametrize("seed", sweep(range(6), quick=2))
def test_lines_that_the_diagrams_take_in_another_order(seed):
    random, width = Random(seed), 14
    inputs = random.sample(range(width), 5)
    places = [(random.randrange(5), random.choice([1, 2])) for _ in range(12)]
    narrow = [Gate(operation("x"), (k,), tuple(sorted(((k + j) % 5, 1) for j in range(1, n + 1)))) for k, n in places]
    images = np.argmax(abs(dense.product(narrow, 5, 2)), axis=0).tolist()
    constants = {line: random.randrange(2) for line in range(width) if line not in inputs}
    circuit = circuit_of([gate.moved(inputs) for gate in narrow], width, inputs, constants, inputs)
    rows = [f"{x:05b} {image:05b}" for x, image in enumerate(images)]
    for faulty, equivalent in ((circuit, True), (circuit._replace(gates=circuit.gates[1:]), False)):
        for specification in (Permutation("list", 5, images), table(rows, 5, 5)):
            assert len(list(assert_all_methods(faulty, specification, equivalent, random))) == len(METHODS)
    assert good_levels(bind(circuit, specification, Options().question).problem) != list(range(width))


@pytest.mark.parametrize("method", METHODS)
def test_overlapping_cubes_and_dont_cares(method):
    either = parse(".v a,b,c,f\n.i a,b,c\n.o f\n.c 1\nBEGIN\nt4 a',b',c',f\nEND\n", "tfc")
    assert run(either, table(["1-- 1", "-1- 1", "--1 1"], 3), method=method)
    assert run(either, table(["--- 1", "00- -"], 3), method=method)
    result = run(either, table(["1-- 1", "-1- 1"], 3), method=method)
    example = result.counterexample
    assert example.input[0].values == {"a": 1, "b": 0, "c": 0}
    assert (example.first[0].values, example.second[0].values) == ({"f": 1}, {"f": 0})


def test_the_first_line_is_the_least_significant_bit():
    assert run(parse(AND_NOT, "tfc"), table(["01 1"]))
    assert run(parse(QASM + "qreg q[2]; cx q[0],q[1];"), parse("[0, 3, 2, 1]"))


def test_another_order_is_a_hint_and_not_a_verdict():
    (hint,) = hinted(AND_NOT, table(["10 1"]))
    assert hint.text.startswith("they agree if the inputs are taken in reverse order: ")
    assert not run(parse(AND_NOT, "tfc"), table(["11 1"])).diagnosis


def test_permuted_outputs_are_found():
    wires = parse(".v a,b,c\n.i a,b,c\n.o b,c,a\nBEGIN\nEND\n", "tfc")
    (hint,) = hinted(wires, table(["1-- 100", "-1- 010", "--1 001"], 3, 3))
    assert "least significant first, are a, b, c:" in hint.text


def test_lists_say_which_lines_a_specification_is_about():
    circuit = parse(QASM + "qreg q[4]; ccx q[3],q[1],q[0]; h q[2];")
    assert run(circuit, table(["11 1"]), inputs=("3,1",), outputs=("0",))
    assert not run(circuit, table(["11 1"]), inputs=("3,2",), outputs=("0",))
    (hint,) = hinted(QASM + "qreg q[3]; cx q[1],q[0];", parse("[0, 3, 2, 1]"))
    assert hint.kind == "reversed-lines"


@pytest.mark.parametrize(("correction", "expected"), [("if (m == 1) cz q[0],q[1];", True), ("", False)])
def test_erasure_by_measurement_against_a_permutation(correction, expected):
    gates = f"ccx q[0],q[1],q[3]; cx q[3],q[2]; h q[3]; measure q[3] -> m[0]; {correction} reset q[3];"
    circuit = parse(QASM + "qreg q[4]; creg m[1];" + gates)
    assert bool(run(circuit, parse("[0, 1, 2, 7, 4, 5, 6, 3]"), outputs=("0:2",))) is expected
    assert run(circuit, table(["011 1", "100 1", "101 1", "110 1"], 3), outputs=("2",))


@pytest.mark.parametrize("seed", range(5))
def test_the_gates_of_a_permutation(seed):
    images = Random(seed).sample(range(8), 8)
    assert np.argmax(abs(dense.product(permutation_gates(images, range(3)), 3, 2)), axis=0).tolist() == images


def test_names_come_before_positions():
    circuit, named = parse(AND_NOT, "tfc"), table(["10 1"], header=".ilb a b\n.ob f")
    assert run(circuit, named) and run(circuit, named, match="name")
    assert run(circuit, named, match="position").verdict == "not equivalent"


def test_relative_phases_count_unless_measured():
    circuit, identity = parse(QASM + "qreg q[2]; cz q[0],q[1];"), parse("[0, 1, 2, 3]")
    result = run(circuit, identity)
    assert len(result.counterexample.input) == 2
    assert hinted(circuit, identity)[0].flags == ["--compare", "outputs"]
    assert run(circuit, identity, compare="outputs")


def test_layouts_and_measurements_apply():
    laid_out = parse("// i 2 0 1\n// o 1 0 2\n" + QASM + "qreg q[3]; cx q[2],q[0]; swap q[1],q[2];")
    for compare in ("unitary", "ancilla", "outputs"):
        assert run(laid_out, parse("[0, 3, 2, 1]"), compare=compare)
        assert run(laid_out, parse("[0, 1, 3, 2]"), compare=compare).verdict == "not equivalent"
    measured = parse(QASM + "qreg q[3]; creg c[1]; rccx q[0],q[1],q[2]; h q[0]; measure q[2] -> c[0];")
    assert run(measured, table(["11 1"]))


def test_the_tolerance_bounds_the_probability_of_a_forbidden_output():
    circuit = parse(QASM + "qreg q[1]; rx(0.02) q[0];")
    assert run(circuit, table(["1 1"], 1)).deviation == pytest.approx(math.sin(0.01) ** 2)
    assert run(circuit, table(["1 1"], 1), tolerance=1e-3)


def test_a_wide_table_with_one_rare_fault():
    names = [f"x{k}" for k in range(60)]
    listed = ",".join(names)
    circuit = parse(f".v {listed},f\n.i {listed}\n.o f\n.c 0\nBEGIN\nt61 {listed},f\nEND\n", "tfc")
    assert run(circuit, table(["1" * 60 + " 1"], 60)).method == "ddmf"
    result = run(circuit, table(["1" * 59 + "- 1"], 60))
    assert result.counterexample.input[0].values == dict.fromkeys(names, 1) | {"x0": 0}


def test_running_out_of_time_is_undecided():
    result = run(parse(AND_NOT, "tfc"), table(["01 1"]), timeout=1e-9)
    assert result.verdict == "undecided" and "time limit" in result.reason


@pytest.mark.parametrize(
    ("first", "second", "chosen", "message"),
    [
        ("[1, 0]", "[1, 0]", {}, "both specifications"),
        (AND_NOT, "[1, 0]", {}, "has 1 inputs and the circuit 2"),
        (AND_NOT, "[0, 1, 2, 3]", {}, "has 2 outputs and the circuit 1"),
        (AND_NOT, ".i 2\n.o 1\n.e", {"compare": "unitary"}, "says nothing of phases"),
        (AND_NOT, ".i 2\n.o 1\n.e", {"method": "anf"}, "needs two circuits"),
        (AND_NOT, ".i 2\n.o 1\n.e", {"match": "name"}, "does not have the names"),
        (QASM + "qreg q[3];", ".i 2\n.o 1\n.e", {}, "declare or measure"),
        (".radix 3\n.v a\nBEGIN\nC1 a\nEND", "[1, 0]", {}, "is binary"),
    ],
)
def test_refusals(first, second, chosen, message):
    with pytest.raises(InputError, match=message):
        run(parse(first), parse(second), **chosen)


def test_the_command(examples, capsys):
    assert main(["equiv", str(examples / "adder.pla"), str(examples / "adder-toffoli.tfc")]) == 0
    assert main(["equiv", str(examples / "adder.pla"), str(examples / "adder-faulty.tfc")]) == 1
    assert "second gives" in capsys.readouterr().out


def test_maslovs_circuits_meet_their_specifications(corpus):
    folder, checked, failing = corpus / "maslov", 0, {}
    for path in folder.glob("*.tfc"):
        stem = path.name.replace("hwb08", "hwb8").replace("hwb09", "hwb9").replace("symmetric_6", "6sym")
        function = re.match(r"(?:mod_)?(hwb\d+|ham\d+|rd\d\d|2of5|5mod5|6sym|mod5(?!add)|or5|2-4dec)", stem)
        for specification in folder.glob(f"{function[1]}.[pt][lx][at]") if function else ():
            checked += 1
            if not run(load(str(path)), load(str(specification))):
                failing[path.name] = [hint.kind for hint in hinted(load(str(path)), load(str(specification)))]
    assert checked == 55
    # These tables list their output columns in an order of their own.
    assert failing == {
        path.name: ["output-permutation"] for name in ("rd73", "rd84", "2-4dec") for path in folder.glob(f"{name}*.tfc")
    }
