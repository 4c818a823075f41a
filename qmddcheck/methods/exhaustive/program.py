"""Signals of a netlist as instructions for the kernel, which tell whether any of them is true.

A block's inputs differ in the inner lines, and a counter over the other lines numbers the blocks. Its fastest digits
are the lines that reach the fewest nodes, and instructions are sorted by the fastest digit that they depend on. So from
one block to the next only the end of the program has to run. A row is used again after its last reader.
"""

from array import array
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import GATE_STEPS, Budget
from qmddcheck.limits.polling import polled
from qmddcheck.methods.common.netlist import FALSE, TRUE, Netlist, Signal

# A node, and the c, a and b that give it as c ^ (a & b).
Instruction = tuple[int, Signal, Signal, Signal]
# The rows of zeros and of ones come first, and then one for each input.
FIRST_INPUT = 2


class Program(NamedTuple):
    code: "array[int]"
    rows: int
    # The inputs in the order of their rows: the inner ones, and then the counter's digits from the fastest on.
    lines: Sequence[Line]
    # For each digit, where in the code to start if it and the faster ones have changed.
    entries: "array[int]"

    @property
    def instructions_per_block(self) -> float:
        """On average."""
        runs = ((len(self.code) - entry) / 4 / (2 << digit) for digit, entry in enumerate(self.entries))
        return sum(runs) + len(self.code) / 4 / (1 << len(self.entries))


def compiled(netlist: Netlist, signals: Sequence[Signal], assumed: Signal, inner: int, budget: Budget) -> Program:
    lines = _by_reach(netlist, netlist.cone([*signals, assumed]), budget)
    digits = len(lines) - inner
    lines = lines[digits:] + lines[:digits]
    places = {line: place for place, line in enumerate(lines)}
    # The fastest digit that each node depends on, or `digits` for none.
    paces = [digits, *[places[line] - inner if places[line] >= inner else digits for line in netlist.inputs]]

    def pace_new_nodes() -> None:
        paces.extend(min(paces[a >> 1], paces[b >> 1]) for _, a, b in polled(netlist.nodes[len(paces) :], budget))

    pace_new_nodes()
    result = netlist.both(assumed, netlist.any_of(sorted(signals, key=lambda signal: -paces[signal >> 1])))
    pace_new_nodes()
    instructions = sorted(_fused(netlist, result, paces, budget), key=lambda each: -paces[each[0]])
    paces.append(0)
    instructions.append((len(paces) - 1, FALSE, result, TRUE))

    rows = {0: 0} | {netlist.inputs[line] >> 1: row for row, line in enumerate(lines, FIRST_INPUT)}
    last_reader = {signal >> 1: node for node, *operands in instructions for signal in operands}
    code, spare, count = array("i"), list[int](), FIRST_INPUT + len(lines)
    for node, c, a, b in polled(instructions, budget):
        if not spare:
            spare.append(count)
            count += 1
        rows[node] = spare.pop()
        code.extend((rows[node], rows[c >> 1], 2 * rows[a >> 1] + (a & 1), 2 * rows[b >> 1] + (b & 1)))
        # Only now, as the kernel never writes a row that it is reading. What a faster part reads must stay.
        for operand in dict.fromkeys((a >> 1, b >> 1, c >> 1)):
            if operand >= netlist.first_inner and last_reader[operand] == node and paces[operand] == paces[node]:
                spare.append(rows[operand])
    counts = Counter(paces[each[0]] for each in instructions)
    entries = [4 * sum(counts[pace] for pace in counts if pace > digit) for digit in range(digits)]
    return Program(code, count, lines, array("i", entries))


def _by_reach(netlist: Netlist, cone: Sequence[int], budget: Budget) -> list[Line]:
    """The inputs, from the one that the fewest nodes depend on."""
    supports = {node: 1 << node for node in range(netlist.first_inner)}
    for node in polled(cone, budget):
        _, a, b = netlist.nodes[node]
        supports[node] = supports[a >> 1] | supports[b >> 1]
    counts = Counter(supports.values()).items()
    reach = {
        line: sum(count for support, count in polled(counts, budget) if support >> (signal >> 1) & 1)
        for line, signal in netlist.inputs.items()
    }
    return sorted(reach, key=reach.__getitem__)


def _fused(netlist: Netlist, result: Signal, paces: Sequence[int], budget: Budget) -> list[Instruction]:
    """An AND that only an XOR reads is part of that."""
    nodes, cone = netlist.nodes, netlist.cone([result])
    budget.poll(GATE_STEPS * len(cone), 300 * len(cone))
    readers = [0] * len(nodes)
    readers[result >> 1] = 1
    for node in cone:
        _, a, b = nodes[node]
        readers[a >> 1] += 1
        readers[b >> 1] += 1
    instructions: dict[int, Instruction] = {}
    for node in polled(cone, budget):
        is_and, a, b = nodes[node]
        instructions[node] = (node, FALSE, a, b) if is_and else (node, a, b, TRUE)
        for product, other in () if is_and else ((b >> 1, a), (a >> 1, b)):
            if (
                readers[product] == 1
                and product in instructions
                and nodes[product][0]
                and paces[product] == paces[node]
            ):
                instructions[node] = node, other, *instructions.pop(product)[2:]
                break
    return list(instructions.values())
