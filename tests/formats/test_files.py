import gc
import gzip
import io
import subprocess
import sys
from pathlib import Path

import pytest
from format_samples import SAMPLES
from saved_files import SAVED_AS

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit
from qmddcheck.formats import load, parse
from qmddcheck.formats.detection import detect
from qmddcheck.formats.source import Source


def essence(result):
    return result._replace(name="", positions=()) if isinstance(result, Circuit) else result._replace(name="")


@pytest.mark.parametrize("variant", SAVED_AS)
@pytest.mark.parametrize("format", SAMPLES)
def test_saved_file_reads_the_same_and_is_recognised(tmp_path, format, variant):
    path = tmp_path / "saved.txt"
    path.write_bytes(SAVED_AS[variant](SAMPLES[format]))
    assert essence(load(str(path))) == essence(parse(SAMPLES[format], format))


@pytest.mark.parametrize(
    ("name", "text", "format"),
    [
        ("a.TFC", "0 1", "tfc"),
        ("a.qc.gz", ".numvars 1", "qc"),
        ("a.qasm", "// note\nDITQASM 2.0;", "ditqasm"),
        ("a.qasm", "h q;", "qasm"),
        ("a", "/* .v\n*/ // i 0\nOPENQASM 3;", "qasm"),
        ("a", ".v a,b\nBEGIN\nT2 a,b\nEND", "tfc"),
        ("a", ".v a b\nBEGIN\nH a\nEND", "qc"),
        ("a", ".v a,b\nBEGIN\ntof a,b\nEND", "qc"),
        ("a", ".v a,b\nBEGIN\nH a\nC1 a,b\nEND", "mvl"),
    ],
)
def test_detection(name, text, format):
    assert detect(Source(name, text)) == format


def test_format_overrides_the_extension():
    assert parse(SAMPLES["qc"], "qc", "a.tfc").format == "qc"
    with pytest.raises(InputError, match="unknown format 'files'"):
        parse("0 1", "files")


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SAMPLES["real"].encode("utf-16"))))
    assert load("-")[:2] == ("<stdin>", "real")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b"\x7fELF\x02\x01\x01" + bytes(40), "binary"),
        (".v a".encode("utf-16")[:-1], "damaged UTF-16"),
        (gzip.compress(b".v a\nBEGIN\nEND", mtime=0)[:-6], "damaged or cut short"),
        (b"Dear reader", "--format"),
        (b".v a,b\nBEGIN\nH a,b\nEND", "--format"),
    ],
)
def test_unreadable_content(content, cause):
    with pytest.raises(InputError, match=cause) as caught:
        parse(content, name="f")
    assert caught.value.file == "f"


def test_unreadable_path(tmp_path):
    with pytest.raises(InputError, match=r"gone\.tfc: no such file"):
        load(str(tmp_path / "gone.tfc"))
    with pytest.raises(InputError, match="is a folder"):
        load(str(tmp_path))


def test_collector_is_back_on_after_an_error():
    with pytest.raises(InputError):
        parse(".v", "tfc")
    assert gc.isenabled()


def test_importing_the_package_leaves_lark_alone():
    code = "import sys, qmddcheck.formats; print('lark' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


@pytest.mark.parametrize("format", SAMPLES)
def test_documented_example_is_read_cleanly(format):
    page = (Path(__file__).parents[2] / "docs/formats.md").read_text(encoding="utf-8")
    example = page.split(f"```{format}\n")[1].split("```")[0]
    assert detect(Source("example", example)) == format
    assert parse(example).warnings == ()
