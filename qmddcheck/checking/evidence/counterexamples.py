"""A replay, put into the names that the files use."""

import cmath
from collections.abc import Mapping, Sequence

from qmddcheck.checking.diagnosis.location import own_gates
from qmddcheck.checking.evidence.confirmation import Evidence
from qmddcheck.checking.evidence.outcomes import Trajectory
from qmddcheck.checking.evidence.sparse import Digits
from qmddcheck.checking.result import Counterexample, Outcomes, Site, Term
from qmddcheck.circuit.angles import describe
from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.model import Circuit
from qmddcheck.problem.pairing import Pairing


def counterexample(pairing: Pairing, evidence: Evidence, circuits: Sequence[Circuit]) -> Counterexample:
    problem, (replay, scope, watched, trajectory), names = pairing.problem, evidence, pairing.names
    # Constants are implied, unless gates are to be applied to the state before the circuits see it.
    shown = [*filter(pairing.is_declared, range(len(names[0])))] if replay.preparation else problem.free
    inputs = [
        Term({names[0][line]: digits[line] for line in shown}, amplitude) for digits, amplitude in replay.inputs.items()
    ]

    pairs = pairing.outputs if watched is None else [pairing.outputs[index] for index in watched]
    labels = [[pair[side].name for pair in pairs] for side in range(2)]

    def outputs(side: int, rows: Mapping[Digits, complex]) -> list[Term]:
        named = [(dict(zip(labels[side], digits, strict=bool(digits))), number) for digits, number in rows.items()]
        return [
            Term(values, complex(number)) if problem.whole else Term(values, None, number.real)
            for values, number in named
        ]

    words, baseline = None, replay.baseline
    if problem.words is not None:
        from qmddcheck.checking.evidence.in_words import in_words

        words = in_words(pairing, problem.words, replay, trajectory)
    return Counterexample(
        input=inputs,
        first=outputs(0, replay.first),
        second=outputs(1, replay.second),
        deviation=replay.deviation or None,
        replay=scope,
        preparation=[gate_text(gate, names[0]) for gate in replay.preparation],
        probe=[Term(dict(zip(labels[0], digits, strict=True)), number) for digits, number in replay.probe.items()],
        phase=cmath.phase(replay.alignment),
        words=words,
        outcomes=trajectory and _outcomes(pairing, trajectory, circuits[trajectory.side]),
        success=replay.success,
        baseline=[Term({names[0][line]: baseline.basis[line] for line in shown}, 1 + 0j)] if baseline else (),
        baseline_success=baseline.success if baseline else None,
        observable={pairing.outputs[pair][0].name: letter for pair, letter in replay.observable.items()},
    )


def _outcomes(pairing: Pairing, trajectory: Trajectory, circuit: Circuit) -> Outcomes:
    side, ones, telling, phase = trajectory

    def site(line: Line, index: int | None) -> Site:
        gate = next(iter(own_gates(circuit, pairing.openings[side], [] if index is None else [index])), None)
        position = circuit.positions[gate] if gate is not None and circuit.positions else None
        names = pairing.names[side]
        return Site(names[line] if pairing.is_declared(line) else "a copy of a measured value", gate, position)

    measurements = [site(pairing.problem.sides[side][index].targets[0], index) for index in ones]
    return Outcomes(circuit.name, measurements, telling and site(*telling), phase)


def gate_text(gate: Gate, names: Sequence[str]) -> str:
    parameters = ",".join(str(each) if isinstance(each, int) else describe(each) for each in gate.operation.parameters)
    operands = [*[f"{names[line]}={value}" for line, value in gate.controls], *[names[line] for line in gate.targets]]
    return f"{gate.operation.name}{f'({parameters})' if parameters else ''} {','.join(operands)}"
