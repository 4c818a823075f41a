"""Variable orders for decision diagrams of arithmetic, each listed from the bottom of the diagrams up.

Arithmetic is a row of columns, each joined only to those near it, but for a few signals that steer them all. Its
diagrams have linear size if the columns lie in that order, with the most significant on top. There are three ways to
find the row, by what is at hand:

- `order_by_structure` takes a netlist. It makes several guesses, from the words, from the order of the gates and from
  a breadth-first walk as Cuthill and McKee use it. The one that keeps the operands of each node closest wins.
- `order_by_influence` takes a few NOT gates that add to known words, and simulates them.
- `order_by_first_use` takes gates of any kind.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import paced, polled, reserve
from qmddcheck.logic.algebra import BitPlanes
from qmddcheck.logic.polynomials import UNIT, Polynomial, evaluated
from qmddcheck.logic.xag import Signal, Xag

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
# The random inputs on which each variable is flipped, to see its influence.
_SAMPLES = 32


class Order(NamedTuple):
    # The nodes of the inputs, but for those that steer or that nothing reads, which belong on top.
    columns: Sequence[int]
    # Inputs and inner nodes.
    steering: set[int]


def order_by_structure(
    xag: Xag,
    cone: Sequence[int],
    sides: Sequence[Sequence[Signal]],
    by_significance: Sequence[Signal],
    budget: Budget,
    one_word: bool = False,
) -> Order:
    """An order for the inputs of these nodes.

    `sides` has the outputs of each circuit. `by_significance` has the bits of the words, where those are known.
    With `one_word`, no more than one of those has several bits.
    """
    layout = _Layout(xag, cone, sides, budget)
    scores: dict[tuple[int, ...], float] = {}
    # No word can be misplaced against another if there is only one, and it has all the columns.
    is_plain = one_word and {signal >> 1 for signal in by_significance}.issuperset(layout.columns)
    for guess, doubtful in layout.guesses(by_significance):
        if (order := tuple(layout.completed(guess))) not in scores:
            distance = layout.distance(order) + _DOUBT * doubtful
            scores |= {each: distance + _HEIGHT_WEIGHT * layout.height(each) for each in (order, order[::-1])}
        if (is_plain or len(cone) > _MANY_NODES) and min(scores.values()) < _GOOD_SCORE:
            break
    return Order(min(scores, key=scores.__getitem__), layout.steering)


class _Layout:
    """Makes guesses at an order and scores them. A join is a node with the nodes of its two operands."""

    def __init__(self, xag: Xag, cone: Sequence[int], sides: Sequence[Sequence[Signal]], budget: Budget) -> None:
        self.xag, self.sides, self.budget = xag, sides, budget
        self.size, nodes = len(xag.nodes), xag.nodes
        self.inputs = range(1, xag.first_inner)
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

    def guesses(self, by_significance: Sequence[Signal]) -> Iterator[tuple[Iterable[int], bool]]:
        """Lists of nodes, each with whether it is a walk. A list may lack inputs, repeat them, or hold other nodes."""
        if by_significance:
            yield [signal >> 1 for signal in by_significance], False
        for ends in reversed(self.sides):
            within = set(self.xag.cone(ends))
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
        nodes, seen = self.xag.nodes, set(self.steering)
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
        ends = self.sides[0]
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


def order_by_influence(
    gates: Sequence[Gate], starts: Mapping[Line, Polynomial], places: Mapping[Line, int], budget: Budget
) -> list[int]:
    """Orders variables by the lowest place of a word that flipping each one changes.

    That interleaves the operands of any adder, however they are shifted. `starts` has each line of the gates as a
    polynomial over GF(2), and `places` the place of each line that is in a word. Variable ~k is the value of line k.
    """
    sources = {line: UNIT.union(*polynomial) for line, polynomial in starts.items()}
    variables = sorted(UNIT.union(*sources.values()))
    ranks = {each: places[~each] for each in variables if each < 0}
    ranks |= _influences(gates, starts, places, variables, budget)
    if len(ranks) < len(variables):
        # Borrowed lines change nothing in the end. They go beside what they first meet.
        for gate in polled([*gates, *reversed(gates)], budget):
            met = [each for line in gate.lines for each in sources[line]]
            if known := [ranks[each] for each in met if each in ranks]:
                ranks |= dict.fromkeys([each for each in met if each not in ranks], max(known))
        budget.poll(20 * len(gates))
    return sorted(variables, key=lambda each: ranks.get(each, -1))


def _influences(
    gates: Sequence[Gate],
    starts: Mapping[Line, Polynomial],
    places: Mapping[Line, int],
    variables: Sequence[int],
    budget: Budget,
) -> dict[int, int]:
    """Each input has a block of lanes in which it is flipped. In the first block nothing is."""
    inputs, block = [each for each in variables if each >= 0], (1 << _SAMPLES) - 1
    algebra = BitPlanes(_SAMPLES * (len(inputs) + 1))
    budget.poll(10 * len(starts), (len(starts) + len(variables)) * algebra.lanes // 8)
    repeat = algebra.true // block
    values = {each: budget.random.getrandbits(_SAMPLES) * repeat for each in variables}
    for number, each in enumerate(inputs, 1):
        values[each] ^= block << _SAMPLES * number
    planes = {line: evaluated(start, algebra, values.__getitem__) for line, start in polled(starts.items(), budget)}
    algebra.run(gates, planes, budget)
    ranks, unranked = {}, algebra.true
    for line in polled(sorted(places, key=places.__getitem__), budget):
        changed = planes[line] ^ (planes[line] & block) * repeat
        while changed := changed & unranked:
            number = (changed.bit_length() - 1) // _SAMPLES
            ranks[inputs[number - 1]] = places[line]
            unranked ^= block << _SAMPLES * number
    return ranks


def order_by_first_use(sides: Iterable[Iterable[Gate]], free: Collection[Line]) -> list[Line]:
    """Puts each free line just above those that it is first multiplied with.

    That interleaves the words of an adder with the most significant bits on top, however the file lists them.
    """
    order: list[Line] = []
    placed: set[Line] = set()

    def place(lines: Iterable[Line]) -> None:
        if new := [line for line in lines if line not in placed]:
            reserve()
            at = max([order.index(line) + 1 for line in lines if line in placed], default=len(order))
            order[at:at] = new
            placed.update(new)

    for side in sides:
        # For each line in a superposition, the classical lines that it has met.
        met: dict[Line, dict[Line, None]] = {}
        for operation, (target,), controls in paced(side):
            if len(controls) > 1 and target not in met:
                place([*[line for line, _ in controls], target])
            elif controls:
                for line, _ in controls:
                    if (line in met) != (target in met):
                        met[line if line in met else target][target if line in met else line] = None
            elif operation.images is None:
                if target not in met:
                    met[target] = {}
                elif partners := met.pop(target):
                    place([*partners, target])
    free = set(free)
    return [line for line in chain(order, sorted(free - placed)) if line in free]
