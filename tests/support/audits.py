"""The invariants of a table of QMDD nodes."""

from qmddcheck.diagrams.building import LABEL


def audit(qmdd):
    """Raise AssertionError unless every stored node is ordered, reduced, normalised and unique."""
    seen = set()
    for node in range(1 << 32, qmdd.count << 32, 1 << 32):
        level, children = qmdd.level(node), qmdd.children(node)
        weights = [child & LABEL for child in children]
        assert 0 <= level < qmdd.height, "a node outside the levels"
        assert all(child < node and qmdd.level(child) < level for child in children), "a child out of order"
        assert all(child == 0 for child in children if not child & LABEL), "a zero edge away from the terminal"
        assert children != [qmdd.block(children[0], level, branch) for branch in range(qmdd.arity)], "an identity level"
        assert 1 in weights, "no edge of weight one"
        assert not any(qmdd.weights.outranks(weight, 1) for weight in weights if weight), "a weight above one"
        assert all(qmdd.weights.outranks(1, weight) for weight in weights[: weights.index(1)] if weight), "a late one"
        assert (level, *children) not in seen, "two equal nodes"
        seen.add((level, *children))
