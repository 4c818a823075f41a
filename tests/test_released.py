"""What has been released, and so must keep working. These lists only ever grow."""

import dataclasses
import inspect
import json
from importlib.resources import files

import jsonschema
import pytest

import qmddcheck
from qmddcheck.api import CheckOptions
from qmddcheck.cli import exits
from qmddcheck.cli.main import group, main

FORMAT = "--format=tfc|real|mvl|qc|qasm|ditqasm|pla|permutation"
LIMITS = "--timeout --max-memory"
ORDERING = "--order --sift --linear-sift --paper --reorder"
COMPARING = (
    "--compare=unitary|ancilla|outputs|channel --match=auto|name|position --strict-phase --tolerance --seed --reorder "
    "--method=auto|qmdd|ddmf|miter|exhaustive|simulation|rotations|blocks|sat|bdd|anf|rewriting|channel|paths "
    f"--inputs --outputs --compiled --bind --jobs --json --quiet -q {LIMITS}"
)
FLAGS = {
    "equiv": f"{COMPARING} {FORMAT}",
    "batch": f"{COMPARING} --scheduler --junit --jsonl --markdown --resume",
    "stats": f"{ORDERING} {LIMITS} {FORMAT} --json --bind",
    "draw": f"{ORDERING} {LIMITS} {FORMAT} --output -o --to=dot|svg|png --diagram=qmdd|ddmf --max-vertices --bind",
    "convert": f"{FORMAT} --output -o --interface --bind",
    "reduce": f"{COMPARING} {FORMAT} --output -o --compile-timeout",
}
RESULT = (
    "verdict first second compare pairing method arithmetic error_bound tolerance deviation global_phase "
    "counterexample diagnosis reason attempts statistics seconds warnings deviation_at_least deviation_at_most fault "
    "placement parameters global_phase_formula excerpts contracts"
)
STATISTICS = (
    "lines radix gates gates_by_kind depth quantum_cost semi_classical vertices vertices_per_level order reason "
    "parameters"
)
FIELDS = {
    "equiv": f"schema_version kind compiled {RESULT}",
    "equiv/diagnosis": "kind text flags",
    "equiv/attempts": "method outcome seconds",
    "side": "name format lines gates",
    "counterexample": "input first second deviation replay preparation probe parameters",
    "fault": "enclosed qubits first_lines second_lines first_gates second_gates size matched",
    "placement": "found inputs outputs flags",
    "excerpt": "name unit quotes omitted",
    "term": "values amplitude probability",
    "error": "schema_version kind cause file line",
    "stats": f"schema_version kind file format first_failing_gate ddmf transformation reordering arithmetic statistics "
    f"seconds compiled warnings {STATISTICS}",
    "stats/first_failing_gate": "gate line control",
    "stats/ddmf": "nodes nodes_per_line seconds",
    "stats/reordering": "method paper before after peak exchanges seconds cut_short reduction",
    "batch-pair": "schema_version kind name first second expected key resumed passed status report details",
    "batch": "schema_version kind pairs passed resumed statuses failures seconds",
    "batch/failures": "name status remark",
    "reduce": "schema_version kind source output circuit before after calls trials stopped seconds result",
}
SIGNATURES = {
    "check": "first second options",
    "assert_equivalent": "first second options",
    "check_passes": "passes circuit allow tolerance strict_phase timeout max_memory seed workers",
    "load": "path format",
    "parse": "text format name",
    "parameter": "name",
    "pi_times": "numerator denominator",
    "reduce": "circuit compile compile_timeout progress options",
    "statistics": "circuit order sift linear_sift timeout max_memory bind",
    "CircuitBuilder": "lines radix constants outputs global_phase name",
}
OPTIONS = (
    "compare match method strict_phase tolerance timeout max_memory seed workers reorder inputs outputs compiled bind"
)
SCHEMA = json.loads(files("qmddcheck.report").joinpath("schema.json").read_text())


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command):
    offered = {flag: parameter for parameter in group.get_command(None, command).params for flag in parameter.opts}
    for flag, _, choices in (each.partition("=") for each in FLAGS[command].split()):
        assert set(filter(None, choices.split("|"))) <= set(getattr(offered[flag].type, "choices", ()))


def test_exit_codes():
    assert (exits.SUCCESS, exits.NOT_EQUIVALENT, exits.BAD_INPUT, exits.UNDECIDED, exits.FAULT) == (0, 1, 2, 3, 4)
    assert exits.INTERRUPTED == 130


@pytest.mark.parametrize("place", FIELDS)
def test_the_schema_keeps_its_fields(place):
    name, _, field = place.partition("/")
    part = SCHEMA["$defs"][name]["properties"][field] if field else SCHEMA["$defs"][name]
    assert set(FIELDS[place].split()) <= set(part.get("items", part)["properties"])


def test_the_commands_print_those_fields(examples, capsys):
    def printed(*arguments):
        main([arguments[0], "--json", *[str(examples / each) if "." in each else each for each in arguments[1:]]])
        document = json.loads(capsys.readouterr().out)
        jsonschema.validate(document, SCHEMA)
        assert document["schema_version"] == 1
        return document

    verdict = printed("equiv", "adder-toffoli.tfc", "adder-faulty.tfc")
    stats = printed("stats", "--sift", "adder-v.real")
    found = {
        "equiv": verdict,
        "equiv/diagnosis": verdict["diagnosis"][0],
        "equiv/attempts": verdict["attempts"][0],
        "side": verdict["first"],
        "counterexample": verdict["counterexample"],
        "error": printed("equiv", "missing.tfc", "adder-v.real"),
        "stats": stats,
        "stats/ddmf": stats["ddmf"],
        "stats/reordering": stats["reordering"],
    }
    for place, document in found.items():
        assert set(FIELDS[place].split()) <= set(document), place


def test_python_names():
    others = "Circuit InputError Result Specification Statistics Verdict"
    assert {*SIGNATURES, *others.split()} <= set(qmddcheck.__all__)
    for name, parameters in SIGNATURES.items():
        assert (
            list(inspect.signature(getattr(qmddcheck, name)).parameters)[: len(parameters.split())]
            == parameters.split()
        )
    assert set(OPTIONS.split()) <= CheckOptions.__optional_keys__
    assert {"gate", "targets", "controls", "parameters"} <= set(
        inspect.signature(qmddcheck.CircuitBuilder.add).parameters
    )
    assert {each.name: each.value for each in qmddcheck.Verdict} == {
        "EQUIVALENT": "equivalent",
        "NOT_EQUIVALENT": "not equivalent",
        "UNDECIDED": "undecided",
    }


def test_python_attributes(examples):
    for kind, names in ((qmddcheck.Result, RESULT), (qmddcheck.Statistics, STATISTICS)):
        assert set(names.split()) <= {field.name for field in dataclasses.fields(kind)}
    result = qmddcheck.check(examples / "adder-toffoli.tfc", examples / "adder-faulty.tfc")
    for thing, names in (
        (qmddcheck.CircuitBuilder(1).build(), "name format radix lines warnings"),
        (qmddcheck.load(examples / "adder.pla"), "name width warnings"),
        (qmddcheck.InputError("cause"), "cause file line"),
        (result.first, FIELDS["side"]),
        (result.counterexample, FIELDS["counterexample"]),
        (result.counterexample.input[0], FIELDS["term"]),
        (result.diagnosis[0], FIELDS["equiv/diagnosis"]),
        (result.attempts[0], FIELDS["equiv/attempts"]),
    ):
        assert all(hasattr(thing, name) for name in names.split()), thing
