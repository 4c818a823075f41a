"""Adds NOT gates to a circuit that compute some signals of its netlist on lines of their own."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.operations import X
from qmddcheck.limits.budget import GATE_STEPS
from qmddcheck.limits.polling import polled
from qmddcheck.logic.xag import TRUE, Signal, Xag


def with_sign_lines(
    gates: Sequence[Gate], results: Sequence[Signal], signs: Mapping[Signal, Line], xag: Xag, fresh: Iterator[Line]
) -> list[Gate]:
    """The gates, and further ones that add each signal to its line. `results` has what each gate leaves on its target.

    A node that the circuit holds at some moment is copied then. All others are computed at the end, and get a fresh
    line, which is left as garbage, only if they are a factor or have several readers.
    """
    if not signs:
        return list(gates)
    # For each node that the circuit holds, after how many gates it first does.
    moments = {results[count - 1] >> 1: count for count in polled(range(len(results), 0, -1), xag.budget)}
    inputs = {signal >> 1: line for line, signal in xag.inputs.items()}
    moments |= dict.fromkeys(inputs, 0)
    lines = {node: next(fresh) for node in _kept_nodes([signal >> 1 for signal in signs], moments, xag)}
    copies: defaultdict[int, list[Gate]] = defaultdict(list)
    closing = []

    def add(root: int, target: Line) -> None:
        waiting = [root]
        while waiting:
            is_and, a, b = xag.nodes[node := waiting.pop()]
            if lines.get(node, target) != target:
                closing.append(Gate(X, (target,), ((lines[node], 1),)))
            elif node in moments:
                count = moments[node]
                holder = (gates[count - 1].targets[0], results[count - 1] & 1 ^ 1) if count else (inputs[node], 1)
                copies[count].append(Gate(X, (target,), (holder,)))
            elif is_and:
                # The operands are in the order of their nodes, and so of their lines.
                closing.append(Gate(X, (target,), ((lines[a >> 1], a & 1 ^ 1), (lines[b >> 1], b & 1 ^ 1))))
            else:
                waiting += b >> 1, a >> 1

    for node, line in polled(lines.items(), xag.budget):
        add(node, line)
    for signal, line in polled(signs.items(), xag.budget):
        if signal > TRUE:
            add(signal >> 1, line)
        closing += [Gate(X, (line,))] * (signal & 1)
    merged, done = [], 0
    for count in sorted(copies):
        merged += [*gates[done:count], *copies[count]]
        done = count
    return [*merged, *gates[done:], *closing]


def _kept_nodes(roots: Sequence[int], moments: Container[int], xag: Xag) -> list[int]:
    """The nodes that need a line, each after its operands."""
    readers, factors = Counter[int](), set[int]()
    waiting = [node for node in roots if node]
    while waiting:
        readers[node := waiting.pop()] += 1
        if readers[node] == 1 and node not in moments:
            is_and, a, b = xag.nodes[node]
            waiting += a >> 1, b >> 1
            if is_and:
                factors.update((a >> 1, b >> 1))
    xag.budget.poll(GATE_STEPS * len(readers))
    shared = [node for node, count in readers.items() if count > 1 and node not in moments and not xag.nodes[node][0]]
    return sorted(factors.union(shared))
