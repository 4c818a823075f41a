"""Chooses the order of the inputs, from the bottom of the diagrams up.

Arithmetic is a row of columns, each joined only to those near it, but for a few signals that steer them all. Several
guesses at that row are made, from the words, from the gates' order and from a breadth-first walk as Cuthill and McKee
use it. The one that keeps the operands of each node closest wins, with the end at which the chains start at the bottom.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from qmddcheck.limits.budget import Budget
from qmddcheck.methods.common.alarms import Alarms

# A node steers if it has more readers than this, and several times as many as most inputs.
_MANY_READERS = 12
# An order's score is its mean distance, which is near 2 for a ripple, and so many times its height, near a half.
_HEIGHT_WEIGHT = 4
# A walk blurs neighbouring columns in a way that the score does not see, so it has to win by this much.
_DOUBT = 0.6
# On this many nodes a misplaced word stands out, so a score this low ends the search.
_MANY_NODES, _GOOD_SCORE = 10_000, 5.0
# Places have this many binary digits after the point.
_FINE = 4


class Order(NamedTuple):
    # The nodes of the inputs, but for those that steer or that nothing reads, which belong on top.
    columns: Sequence[int]
    # Inputs and inner nodes.
    steering: set[int]


def good_order(alarms: Alarms, cone: Sequence[int], budget: Budget) -> Order:
    layout = _Layout(alarms, cone, budget)
    scores: dict[tuple[int, ...], float] = {}
    for guess, doubtful in layout.guesses():
        if (order := tuple(layout.completed(guess))) not in scores:
            distance = layout.distance(order) + _DOUBT * doubtful
            scores |= {each: distance + _HEIGHT_WEIGHT * layout.height(each) for each in (order, order[::-1])}
        if len(cone) > _MANY_NODES and min(scores.values()) < _GOOD_SCORE:
            break
    return Order(min(scores, key=scores.__getitem__), layout.steering)


class _Layout:
    def __init__(self, alarms: Alarms, cone: Sequence[int], budget: Budget) -> None:
        self.alarms, self.budget = alarms, budget
        self.size, nodes = len(alarms.netlist.nodes), alarms.netlist.nodes
        self.inputs = range(1, alarms.netlist.first_inner)
        self._charge(len(cone))
        self.joins = [(node, nodes[node][1] >> 1, nodes[node][2] >> 1) for node in cone]
        readers = [0] * self.size
        for _, a, b in self.joins:
            readers[a] += 1
            readers[b] += 1
        counts = sorted(filter(None, readers[: self.inputs.stop])) or [0]
        usual = counts[len(counts) // 2]
        self.steering = {node for node, count in enumerate(readers) if count > _MANY_READERS + 3 * usual}
        self.columns = [node for node in self.inputs if readers[node] and node not in self.steering]
        self._is_column = set(self.columns).__contains__

    def guesses(self) -> Iterator[tuple[Iterable[int], bool]]:
        """Each may leave inputs out, repeat them, and hold other nodes. It comes with whether it is a walk."""
        alarms, netlist = self.alarms, self.alarms.netlist
        if (demands := alarms.problem.words) is not None:
            bits = [(place, line) for lines in demands.words.values() for place, line in enumerate(lines)]
            yield [alarms.starts[line] >> 1 for _, line in sorted(bits)], False
        for ends in reversed(alarms.sides):
            within = set(netlist.cone(ends))
            joins = [join for join in self.joins if join[0] in within]
            yield self._by_first_product(joins), False
            yield self._along(self._neighbours(joins)), True
        yield self._by_outputs_reached(), False
        yield self._along(self._all_neighbours), True
        yield self.columns, False

    def completed(self, guess: Iterable[int]) -> list[int]:
        """Each input that is missing goes beside the nearest one that is there."""
        order = list(filter(self._is_column, dict.fromkeys(guess)))
        if len(order) == len(self.columns):
            return order
        nearest = self._walk(self._all_neighbours, order)
        placed = sorted(filter(self._is_column, nearest), key=nearest.__getitem__)
        return [node for node in self.columns if node not in nearest] + placed

    def distance(self, order: Sequence[int]) -> float:
        """The mean logarithm of the distance between operands.

        A node lies midway between its own, so one that is far away is soon forgotten along a chain.
        """
        places, total, count = self._places(order), 0, 1
        for node, a, b in self.joins:
            x, y = places[a], places[b]
            if x >= 0 and y >= 0:
                total += (abs(x - y) >> _FINE).bit_length()
                count += 1
            if node not in self.steering:
                places[node] = y if x < 0 else x if y < 0 else (x + y) // 2
        return total / count

    def height(self, order: Sequence[int]) -> float:
        """How far up the diagram of a node starts on average, as a share of all levels."""
        places = self._places(order)
        for node, a, b in self.joins:
            if node not in self.steering:
                places[node] = max(places[a], places[b])
        return sum(places) / ((len(order) << _FINE) * (len(self.joins) + len(order)) + 1)

    def _places(self, order: Sequence[int]) -> list[int]:
        self._charge(len(self.joins))
        places = [-1] * self.size
        for place, node in enumerate(order):
            places[node] = place << _FINE
        return places

    def _by_first_product(self, joins: Sequence[tuple[int, int, int]]) -> Iterator[int]:
        """A layer of CNOT gates may come in any order, but carries are made one column after another."""
        nodes, seen = self.alarms.netlist.nodes, set(self.steering)
        self._charge(len(joins))
        for product, a, b in joins:
            waiting = [b, a] if nodes[product][0] and not {a, b} & self.steering else []
            while waiting:
                if (node := waiting.pop()) not in seen:
                    seen.add(node)
                    yield node
                    waiting += nodes[node][2] >> 1, nodes[node][1] >> 1

    def _by_outputs_reached(self) -> list[int]:
        """The less significant a bit, the more bits of a sum depend on it."""
        ends = self.alarms.sides[0]
        self.budget.poll(len(self.joins), len(self.joins) * len(ends) // 8)
        reached = [0] * self.size
        for place, end in enumerate(ends):
            reached[end >> 1] |= 1 << place
        for node, a, b in reversed(self.joins):
            if node not in self.steering:
                reached[a] |= reached[node]
                reached[b] |= reached[node]
            reached[node] = 0
        return sorted(
            [node for node in self.columns if reached[node].bit_count() > 1],
            key=lambda node: -reached[node].bit_count(),
        )

    @cached_property
    def _all_neighbours(self) -> Mapping[int, Sequence[int]]:
        return self._neighbours(self.joins)

    def _neighbours(self, joins: Sequence[tuple[int, int, int]]) -> Mapping[int, Sequence[int]]:
        self._charge(2 * len(joins))
        neighbours: dict[int, list[int]] = {}
        for node, *operands in joins:
            for operand in operands:
                if node not in self.steering and operand not in self.steering:
                    neighbours.setdefault(node, []).append(operand)
                    neighbours.setdefault(operand, []).append(node)
        return neighbours

    def _along(self, neighbours: Mapping[int, Sequence[int]]) -> Iterable[int]:
        """Each connected part, from one of its ends."""
        order: dict[int, int] = {}
        for node in self.columns:
            if node in neighbours and node not in order:
                order |= self._walk(neighbours, [next(reversed(self._walk(neighbours, [node])))])
        return order

    def _walk(self, neighbours: Mapping[int, Sequence[int]], starts: Sequence[int]) -> dict[int, int]:
        """The nodes in breadth-first order, each with the index of the start that is nearest."""
        nearest, queue = {node: index for index, node in enumerate(starts)}, list(starts)
        for node in queue:
            for other in neighbours.get(node, ()):
                if other not in nearest:
                    nearest[other] = nearest[node]
                    queue.append(other)
        self._charge(len(queue))
        return nearest

    def _charge(self, nodes: int) -> None:
        self.budget.poll(nodes, 100 * nodes)
