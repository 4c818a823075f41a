"""When a difference under one placement may be reported as a difference between the circuits.

Without a layout, "not equivalent" claims that no placement works. A search that has failed does not show that, so the
verdict needs one of these grounds, and is "undecided" without.

| ground    | what has been shown                                                                     | a proof |
|-----------|-----------------------------------------------------------------------------------------|---------|
| invariant | On the input of all zeros, the bits or the qubits' reduced states differ in any order.  | yes     |
| exhausted | Necessary conditions rule out all placements but a few, and a check refutes each.       | yes     |
| pinned    | The blocks fit only a few placements, up to symmetry, and a check refutes each.         | no      |
"""

import enum


class Ground(enum.StrEnum):
    INVARIANT = "invariant"
    EXHAUSTED = "exhausted"
    PINNED = "pinned"

    @property
    def is_proof(self) -> bool:
        return self is not Ground.PINNED
