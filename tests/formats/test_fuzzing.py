import random
import re

import pytest
from format_samples import SAMPLES
from sweeps import sizes

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit
from qmddcheck.formats import gate_lists, parse

PIECES = re.compile(r"\w+|.", re.S)
STRANGE = ["", "\0", "²", "٣", "\x0c", "\u2028", "9" * 5000, "1e999", '"', "#", ";", "'", "-", "=", ",", "\n", " "]


def mutants(format, count):
    generator = random.Random(format)
    original = PIECES.findall(SAMPLES[format])
    for _ in range(count):
        pieces = original.copy()
        for _ in range(generator.choice([1, 1, 2, 4])):
            start, copied = generator.randrange(len(pieces) + 1), generator.randrange(len(original))
            inserted = generator.choice(
                [[generator.choice(STRANGE)], original[copied : copied + generator.randrange(9)]]
            )
            pieces[start : start + generator.choice([0, 1, 1, 5])] = inserted
        yield "".join(pieces)


def outcome(text, format):
    try:
        return parse(text, format)
    except InputError as error:
        assert error.file == "<string>"
        assert len(str(error)) < 1000
        return None


def assert_well_formed(circuit):
    assert len(circuit.positions) == len(circuit.gates)
    for gate in circuit.gates:
        assert len(set(gate.lines)) == len(gate.lines)
        assert set(gate.lines) <= set(range(len(circuit.lines)))
        assert list(gate.controls) == sorted(gate.controls)
        assert all(0 <= value < circuit.radix for _, value in gate.controls)
    if circuit.interface.inputs is not None:
        declared = [port.line for port in circuit.interface.inputs] + list(circuit.interface.constants)
        assert sorted(declared) == list(range(len(circuit.lines)))


@pytest.mark.parametrize("format", SAMPLES)
@sizes("count", quick=150, full=600)
def test_mutants_give_a_result_or_a_clean_error(format, count):
    results = [outcome(text, None if index % 4 == 0 else format) for index, text in enumerate(mutants(format, count))]
    assert count / 30 < results.count(None) < count - count / 30
    for result in results:
        if isinstance(result, Circuit):
            assert_well_formed(result)


@pytest.mark.parametrize("format", ["tfc", "real", "mvl", "qc"])
@sizes("count", quick=60, full=400)
def test_splitting_rows_into_words_agrees_with_parsing_them_whole(format, count, monkeypatch):
    # Each row comes again with a trailing space, so that its word is known by then.
    texts = [re.sub(r"(?m)^(t3|tof|C1)\b.*", r"\g<0>\n\g<0> ", text) for text in mutants(format, count)]
    by_words = [outcome(text, format) for text in texts]
    monkeypatch.setattr(gate_lists, "_MOST_PIECES", 0)
    assert [outcome(text, format) for text in texts] == by_words
