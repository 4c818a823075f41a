"""A replay, put into the names that the files use."""

from collections.abc import Mapping, Sequence

from qmddcheck.checking.evidence.confirmation import Evidence
from qmddcheck.checking.evidence.sparse import Digits
from qmddcheck.checking.result import Counterexample, Term
from qmddcheck.circuit.angles import describe
from qmddcheck.circuit.gates import Gate
from qmddcheck.problem.pairing.pair import Pairing


def counterexample(pairing: Pairing, evidence: Evidence) -> Counterexample:
    problem, (replay, scope), names = pairing.problem, evidence, pairing.names
    # Constants are implied, unless gates are to be applied to the state before the circuits see it.
    shown = range(problem.width) if replay.preparation else problem.free
    inputs = [
        Term({names[0][line]: digits[line] for line in shown}, amplitude) for digits, amplitude in replay.inputs.items()
    ]

    def outputs(side: int, rows: Mapping[Digits, complex]) -> list[Term]:
        labels = [names[side][pair[side]] for pair in problem.pairs]
        named = [(dict(zip(labels, digits, strict=True)), number) for digits, number in rows.items()]
        return [
            Term(values, probability=number.real) if problem.measured else Term(values, complex(number))
            for values, number in named
        ]

    return Counterexample(
        input=inputs,
        first=outputs(0, replay.first),
        second=outputs(1, replay.second),
        deviation=replay.deviation or None,
        replay=scope,
        preparation=[_spelled(gate, names[0]) for gate in replay.preparation],
    )


def _spelled(gate: Gate, names: Sequence[str]) -> str:
    parameters = ",".join(str(each) if isinstance(each, int) else describe(each) for each in gate.operation.parameters)
    operands = [*[f"{names[line]}={value}" for line, value in gate.controls], names[gate.targets[0]]]
    return f"{gate.operation.name}{f'({parameters})' if parameters else ''} {','.join(operands)}"
