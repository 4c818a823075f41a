import pytest
import qualtran_curves

from qmddcheck import Verdict, check

curves = pytest.importorskip("qualtran.bloqs.cryptography.ecc")


@pytest.mark.slow
def test_qualtrans_point_addition_is_refuted_at_its_multiplier_and_proved_once_that_is_mended(tmp_path):
    bloq, specification = curves.ECAdd(8, 127), qualtran_curves.write(tmp_path, 8, 127)
    result = check(bloq, specification, seed=1)
    broken = [each.subroutine for each in result.contracts if each.verdict is Verdict.NOT_EQUIVALENT]
    assert result.verdict is Verdict.NOT_EQUIVALENT and broken == ["DirtyOutOfPlaceMontgomeryModMul"]
    with qualtran_curves.mended():
        assert check(bloq, specification, seed=1)
