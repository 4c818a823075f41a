"""Exit codes. Scripts depend on them."""

from qmddcheck.methods.findings import Verdict

SUCCESS, NOT_EQUIVALENT, BAD_INPUT, UNDECIDED, FAULT = range(5)
INTERRUPTED = 130

OF_VERDICT = {Verdict.EQUIVALENT: SUCCESS, Verdict.NOT_EQUIVALENT: NOT_EQUIVALENT, Verdict.UNDECIDED: UNDECIDED}
