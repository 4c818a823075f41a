"""The report of a check, for people."""

from qmddcheck.checking.result import Attempt, Result, Side
from qmddcheck.methods.findings import Verdict
from qmddcheck.report.documents import result_document
from qmddcheck.report.rows import plain
from qmddcheck.report.verdict import verdict_report


def test_a_turn_that_ran_out_is_put_plainly_and_keeps_its_released_word_in_the_json():
    result = Result(Verdict.UNDECIDED, Side("a"), Side("b"), reason="time", attempts=[Attempt("sat", "set aside", 1)])
    assert "sat (1.00 s): not finished in its turn" in plain(verdict_report(result))
    assert result_document(result)["attempts"][0]["outcome"] == "set aside"
