import pytest
from batch_samples import CNOT, OTHER, QASM, records, write

from qmddcheck.batch.manifest import list_manifest
from qmddcheck.cli.main import main

ROWS = [["first", "second", "flags", "expected"], ["é.qasm", "in/b.qasm", "--seed 1", "different"]]


@pytest.fixture
def run(tmp_path):
    write(tmp_path, {"a.qasm": CNOT, "b.qasm": OTHER, "turned.qasm": CNOT + "rz(2*pi) q[0];", "bad.qasm": QASM + "?"})

    def run(text, *flags):
        write(tmp_path, {"pairs.csv": text})
        return main(["batch", str(tmp_path / "pairs.csv"), "--jsonl", str(tmp_path / "log"), "--jobs=1", *flags])

    return run


def saved(delimiter=",", quote="", end="\n", above=""):
    return above + "".join(delimiter.join(quote + cell + quote for cell in row) + end for row in ROWS)


@pytest.mark.parametrize(
    "content",
    [
        saved().encode(),
        saved("\t", end="\r\n").encode("utf-16"),
        saved(";", '"', "\r\n", "sep=;\r\n").encode("utf-8-sig"),
        saved(";", end=";;\r;;;;;\r", above="Nightly pairs, first run;;\r\r").encode("latin-1"),
        saved(", ", '"').replace("first", "First ").replace("different", "Not_Equivalent").encode(),
        saved().replace("/", "\\").rstrip().encode(),
        (saved() + ",".join(ROWS[0])).encode(),
    ],
)
def test_manifests_as_spreadsheets_save_them(tmp_path, content):
    (tmp_path / "pairs").write_bytes(content)
    (pair,) = list_manifest(str(tmp_path / "pairs"), str).pairs()
    assert (pair.paths, pair.options, pair.expected) == (
        (str(tmp_path / "é.qasm"), str(tmp_path / "in/b.qasm")),
        "--seed 1",
        "not equivalent",
    )


def test_expectations(run, capsys):
    rows = "a.qasm,b.qasm,different,x\na.qasm,bad.qasm,refused\na.qasm,turned.qasm\n"
    assert run("first,second,expected,remark\n" + rows) == 0
    assert "ignored: remark" in capsys.readouterr().err
    assert run("first,second,expected\na.qasm,a.qasm,different") == 1
    assert run("first,second,expected\na.qasm,a.qasm,refused") == 1
    assert run("first,second,expected\na.qasm,mistyped.qasm,refused") == 2


def test_a_rows_flags_go_on_top_of_the_commands(run, tmp_path):
    rows = (
        "a.qasm,turned.qasm,,plain\na.qasm,turned.qasm,--strict-phase,strict\na.qasm,a.qasm,--compare\xa0outputs,seen"
    )
    assert run("first,second,flags,name\n" + rows, "--compare=unitary") == 1
    assert [(each["name"], each["status"], each["details"]["compare"]) for each in records(tmp_path / "log")] == [
        ("plain", "equivalent", "unitary"),
        ("strict", "not equivalent", "unitary"),
        ("seen", "equivalent", "outputs"),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a.qasm,b.qasm", "header row"),
        ("first,second\n\n", "empty"),
        ("first,second,first\n", "two columns"),
        ("first,second\na.qasm,a.qasm\na.qasm", ":3: this row has no second file"),
        ("first,second\na,1.qasm,b.qasm", ":2: this row has more cells"),
        ('first,second,note\na.qasm,a.qasm,"open\na.qasm,b.qasm,', ":2: the quotes"),
        ("first,second,expected\na.qasm,a.qasm,yes", ":2: expected must be"),
        ("first,second,flags\na.qasm,a.qasm,--fast", ":2: the flags are wrong"),
        ("first,second,flags\na.qasm,a.qasm,--seed '1", ":2: the flags are wrong"),
        ("first,second,flags\na.qasm,a.qasm,--tolerance 7", ":2: tolerance must be"),
    ],
)
def test_a_faulty_manifest_stops_before_anything_is_written(run, tmp_path, capsys, text, message):
    assert run(text) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "log").exists()


def test_the_corpus_list_is_a_manifest(corpus):
    pairs = list(list_manifest(str(corpus / "pairs.tsv"), str).pairs())
    assert len(pairs) == len((corpus / "pairs.tsv").read_text().splitlines()) - 1
    assert {pair.expected for pair in pairs} == {"equivalent", "not equivalent", "refused"}
