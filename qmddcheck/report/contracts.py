"""What became of each contract, for people."""

from collections.abc import Iterator, Sequence

from qmddcheck.checking.result import ContractResult
from qmddcheck.circuit.errors import counted
from qmddcheck.methods.findings import Verdict
from qmddcheck.report.word_example import sentences


def contract_rows(contracts: Sequence[ContractResult]) -> Iterator[str]:
    for each in contracts:
        subject = f"{each.subroutine} ({each.file}, {counted(each.calls, 'call')})"
        if each.verdict is Verdict.EQUIVALENT:
            yield f"{subject} is proved by {each.method}"
        elif each.verdict is Verdict.UNDECIDED:
            yield f"{subject} is not proved: {each.reason}"
        else:
            yield f"{subject} is broken"
            if each.counterexample and each.counterexample.words:
                yield from (f"  {text}" for text in sentences(each.counterexample.words, each.counterexample.deviation))
