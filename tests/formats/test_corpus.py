import pytest

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats import load, parse

IN_ERROR = {"cut-short-a.real", "target-is-control-a.real", "undeclared-line-a.real"}


@pytest.mark.parametrize("extension", ["tfc", "real", "mvl", "qc", "pla", "txt"])
def test_every_file_is_read(corpus, extension):
    paths = sorted(corpus.glob(f"*/*.{extension}"))
    assert paths
    for path in paths:
        if path.name in IN_ERROR:
            with pytest.raises(InputError):
                load(str(path))
            continue
        result = load(str(path))
        if path.stat().st_size < 5000:
            by_content = parse(path.read_bytes(), name=str(path.with_suffix("")))
            assert by_content._replace(name=result.name, warnings=result.warnings) == result


def test_weights_table_counts_ones(corpus):
    columns = load(str(corpus / "maslov/rd73.pla")).columns
    for value in range(1 << 7):
        twos, units, fours = (any(value & mask == bits for mask, bits in column.ones) for column in columns)
        assert 4 * fours + 2 * twos + units == value.bit_count()
