"""A placement in the form that `--inputs` and `--outputs` accept."""

from qmddcheck.checking.result import Placement
from qmddcheck.circuit.model import Circuit
from qmddcheck.problem.lists import Names, Place
from qmddcheck.problem.pairing import Pairing
from qmddcheck.problem.question import Question
from qmddcheck.problem.roles import Output


def stated(circuits: tuple[Circuit, Circuit], pairing: Pairing, question: Question, found: bool) -> Placement:
    """Lines that only one circuit has are left out, which discards them."""
    own = [
        {line: place for place, line in enumerate(places[: circuit.qubit_count])}
        for circuit, places in zip(circuits, pairing.places, strict=True)
    ]
    bits = [{name: ~bit for bit, (_, name) in enumerate(circuit.interface.bits)} for circuit in circuits]

    def place(side: int, output: Output) -> Place | None:
        return bits[side][output.name] if output.is_bit else own[side].get(output.line or 0)

    def list_texts(flag: str, pairs: list[tuple[Place | None, Place | None]]) -> tuple[str, str]:
        whole = [(a, b) for a, b in pairs if a is not None and b is not None]
        first, second = (Names(flag, circuits[side]).list_text([pair[side] for pair in whole]) for side in range(2))
        return first, second

    inputs = list_texts("--inputs", [(own[0].get(line), own[1].get(line)) for line in pairing.problem.free])
    outputs = list_texts("--outputs", [(place(0, a), place(1, b)) for a, b in pairing.outputs])
    # To a channel, a qubit that only one circuit measures would differ for that alone.
    one_measures = pairing.problem.whole and len({bool(each.interface.written) for each in circuits}) == 2
    compare = "outputs" if pairing.compare == "outputs" or one_measures else None
    flags = question._replace(compare=compare, inputs=inputs, outputs=outputs).flags()
    return Placement(found, inputs, outputs, flags)
