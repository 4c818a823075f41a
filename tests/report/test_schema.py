"""Real output against the schema that is shipped, and the schema against its page in the docs."""

import json
from importlib.resources import files

import pytest
from batch_samples import OTHER, SAME, folders, records, write, write_endless_pair

from qmddcheck.cli.main import main

jsonschema = pytest.importorskip("jsonschema")

TEXT = files("qmddcheck.report").joinpath("schema.json").read_text()
SCHEMA = json.loads(TEXT)
# The schema allows further fields, so that it stays true of later releases. This release must have none.
CLOSED = json.loads(
    TEXT, object_hook=lambda part: part | {"additionalProperties": False} if "properties" in part else part
)
validate = jsonschema.Draft202012Validator(CLOSED).validate


def test_the_schema_is_one_and_can_reject():
    jsonschema.Draft202012Validator.check_schema(SCHEMA)
    error = {"schema_version": 1, "kind": "error", "cause": "?", "file": None, "line": None}
    jsonschema.validate(error | {"added": 1}, SCHEMA)
    for change in ({"schema_version": 2}, {"kind": "equiv"}, {"line": "1"}, {"added": 1}):
        with pytest.raises(jsonschema.ValidationError):
            validate(error | change)


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("equiv adder-toffoli.tfc adder-v.real", 0),
        ("equiv entangler.qasm entangler.real --method qmdd", 0),
        ("equiv ternary-adder.mvl ternary-adder.mvl", 0),
        ("equiv adder-toffoli.tfc adder-faulty.tfc", 1),
        ("equiv adder-toffoli.tfc adder-faulty.tfc --compare unitary", 1),
        ("equiv adder.pla adder-faulty.tfc", 1),
        ("equiv erasing-adder-faulty.qasm sum.spec", 1),
        ("equiv adder-toffoli.tfc adder-v.real --max-memory 1K", 3),
        ("equiv adder-toffoli.tfc nowhere.tfc", 2),
        ("stats adder-v.real", 0),
        ("stats entangler.qasm --linear-sift", 0),
        ("stats adder-v.real --max-memory 1K", 3),
        ("stats adder.pla", 2),
        ("batch nowhere.csv", 2),
    ],
)
def test_documents_are_valid(examples, monkeypatch, capsys, command, code):
    monkeypatch.chdir(examples)
    assert main([*command.split(), "--json"]) == code
    validate(json.loads(capsys.readouterr().out))


def test_a_batchs_documents_are_valid(tmp_path, capsys):
    pairs = folders(tmp_path, {"same": SAME, "other": OTHER, "floating": SAME + "rx(0.1) q[0];", "bad": "?"})
    write(tmp_path, {"a/lonely.qasm": SAME})
    write_endless_pair(tmp_path)
    main(["batch", *pairs, "--timeout=1", "--json", "--jsonl", str(tmp_path / "log")])
    documents = [json.loads(capsys.readouterr().out), *records(tmp_path / "log")]
    assert len(documents) == 7
    for document in documents:
        validate(document)


def test_the_docs_name_every_field(examples):
    text = (examples.parent / "docs/json.md").read_text()
    fields = [field for part in SCHEMA["$defs"].values() for field in part.get("properties", ())]
    assert [field for field in fields if f"`{field}`" not in text] == []


def test_a_counterexample_in_words(examples, capsys):
    assert (
        main(["equiv", "--json", str(examples / "modular-adder.spec"), str(examples / "modular-adder-faulty.qasm")])
        == 1
    )
    document = json.loads(capsys.readouterr().out)
    validate(document)
    assert document["counterexample"]["words"]["cases"][0]["output"] == {"b": "0xfffffffb"}
