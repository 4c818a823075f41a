import gzip
import tracemalloc

import pytest
from format_samples import assert_refused

from qmddcheck.circuit import limits
from qmddcheck.circuit.errors import InputError
from qmddcheck.formats import load, parse


def chain(levels, calls, innermost="H x"):
    text = f".v a\nBEGIN s0(x)\n{innermost}\nEND\n"
    text += "".join(f"BEGIN s{level + 1}(x)\n" + f"s{level} x\n" * calls + "END\n" for level in range(levels))
    return text + f"BEGIN\ns{levels} a\nEND\n"


def assert_refused_in_little_memory(content, format, cause):
    parse(".v a\nBEGIN\nEND", "qc")
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=cause):
            parse(content, format)
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()


def test_exponential_subcircuits():
    assert len(parse(chain(10, 2), "qc").gates) == 1024
    assert_refused_in_little_memory(chain(60, 2), "qc", "limit of 20,000,000 gates")


def test_exponentially_many_calls_to_nothing():
    assert parse(chain(60, 2, innermost=""), "qc").gates == []


def test_huge_power():
    assert_refused_in_little_memory(".v a\nBEGIN\nH^99999999999 a\nEND", "qc", "limit of 20,000,000 gates")


def test_depth_of_calls():
    assert len(parse(chain(limits.MAX_NESTING - 1, 1), "qc").gates) == 1
    with pytest.raises(InputError, match="nested deeper"):
        parse(chain(limits.MAX_NESTING, 1), "qc")


def test_depth_of_modules():
    assert_refused(".module m\n" * 5000, "real", limits.MAX_NESTING + 1, "nested deeper")


def test_gates_held_by_a_long_chain(monkeypatch):
    monkeypatch.setattr(limits, "MAX_GATES", 10)
    with pytest.raises(InputError, match="30 gates in all"):
        parse(chain(5, 1, innermost="H^10 x"), "qc")


def test_plain_gates(monkeypatch):
    monkeypatch.setattr(limits, "MAX_GATES", 5)
    assert len(parse(".v a\nBEGIN\n" + "t1 a\n\n" * 5 + "END", "tfc").gates) == 5
    assert_refused(".v a\nBEGIN\n" + "t1 a\n" * 50 + "END", "tfc", 8, "limit of 5 gates")


def test_lines():
    names = [f"x{line}" for line in range(limits.MAX_LINES + 1)]
    assert len(parse(f".v {','.join(names[1:])}\nBEGIN\nEND", "tfc").lines) == limits.MAX_LINES
    assert_refused(f".v {','.join(names)}\nBEGIN\nEND", "tfc", 1, "limit of 100,000")
    assert_refused(".numvars 999999999\n.begin\n.end", "real", 1, "from 1 to 100,000")
    assert_refused(".i 999999999\n.o 1\n.e", "pla", 1, "from 1 to 100,000")


def test_length_of_a_statement():
    with pytest.raises(InputError, match="the line is longer than"):
        parse(".v " + "a," * 5_000_000, "tfc")


def test_file_size(monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100_000)
    (tmp_path / "big.tfc").write_bytes(b"\n" * 100_001)
    with pytest.raises(InputError, match="larger than the limit"):
        load(str(tmp_path / "big.tfc"))
    assert_refused_in_little_memory(gzip.compress(b"\n" * 20_000_000), "tfc", "larger than the limit")


def test_positions_across_a_large_file():
    circuit = parse(".v a,b\nBEGIN\n" + "t2 a,b\n\n" * 100_000 + "END", "tfc")
    assert list(circuit.positions) == list(range(3, 200_003, 2))
