"""The assignment problem: giving each row a column of its own, at the least cost or in every allowed way."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import permutations

from qmddcheck.limits.budget import Budget

# From lines of the source to lines of the compiled circuit.
LineMap = dict[int, int]
Cost = Callable[[int, int], float]


class CostTable:
    """What it costs to give each of the rows each of the columns. Rows that find no column are left out."""

    def __init__(self, rows: Sequence[int], columns: Sequence[int], cost: Cost, budget: Budget) -> None:
        self.rows, self.columns, self._budget = rows, columns, budget
        self.costs = []
        for row in rows:
            budget.poll(3 * len(columns))
            self.costs.append([cost(row, column) for column in columns])
        self._chosen = self._solved()

    def cheapest(self) -> LineMap:
        """An assignment of the least total cost."""
        return {self.rows[row]: self.columns[column] for row, column in self._chosen}

    def total(self, lines: Mapping[int, int]) -> float:
        rows, columns = ({each: index for index, each in enumerate(listed)} for listed in (self.rows, self.columns))
        return sum(self.costs[rows[row]][columns[column]] for row, column in lines.items())

    def unrivalled(self, margin: Callable[[float], float]) -> LineMap:
        """The pairs of the cheapest assignment whose rivals in row and column all cost more than `margin(cost)`."""
        found = {}
        for row, column in self._chosen:
            limit = margin(self.costs[row][column])
            near = sum(cost <= limit for cost in self.costs[row]) + sum(each[column] <= limit for each in self.costs)
            if near == 2:
                found[self.rows[row]] = self.columns[column]
        return found

    def surest(self) -> LineMap:
        """The one pair of the cheapest assignment that costs least, or nothing if the table is empty."""
        pairs = sorted(self._chosen, key=lambda pair: self.costs[pair[0]][pair[1]])
        return {self.rows[row]: self.columns[column] for row, column in pairs[:1]}

    def _solved(self) -> list[tuple[int, int]]:
        if len(self.rows) <= len(self.columns):
            return _hungarian(self.costs, self._budget)
        transposed = [list(column) for column in zip(*self.costs, strict=True)]
        return [(row, column) for column, row in _hungarian(transposed, self._budget)]


def _hungarian(costs: Sequence[Sequence[float]], budget: Budget) -> list[tuple[int, int]]:
    """The Hungarian method by shortest augmenting paths, for a table with no more rows than columns."""
    width = len(costs[0]) if costs else 0
    row_prices, column_prices = [0.0] * len(costs), [0.0] * (width + 1)
    # The extra column holds the row that is being added.
    owners = [-1] * (width + 1)
    for added in range(len(costs)):
        owners[width], column = added, width
        distances, previous = [math.inf] * width, [width] * width
        reached, unreached = [], list(range(width))
        while (row := owners[column]) >= 0:
            budget.poll(width)
            reached.append(column)
            for other in unreached:
                if (distance := costs[row][other] - row_prices[row] - column_prices[other]) < distances[other]:
                    distances[other], previous[other] = distance, column
            # Among equals a free column ends the path at once.
            column = min(unreached, key=lambda other: (distances[other], owners[other] >= 0))
            step = distances[column]
            for other in reached:
                row_prices[owners[other]] += step
                column_prices[other] -= step
            for other in unreached:
                distances[other] -= step
            unreached.remove(column)
        while column != width:
            owners[column] = owners[previous[column]]
            column = previous[column]
    return sorted((row, column) for column, row in enumerate(owners[:width]) if row >= 0)


def rearrangements(lines: LineMap, loose: Sequence[int], spare: Sequence[int]) -> Iterator[LineMap]:
    """The map itself, and then with the loose rows in each other's columns or in spare ones, in every way."""
    for columns in permutations([*[lines[row] for row in loose], *spare], len(loose)):
        yield lines | dict(zip(loose, columns, strict=True))


def has_assignment(candidates: Mapping[int, Sequence[int]], budget: Budget) -> bool:
    """Whether each row can have one of its candidates to itself. This is Kuhn's search for augmenting paths."""
    owners: LineMap = {}
    chosen: LineMap = {}
    for added in candidates:
        reached_from, waiting = dict[int, int](), [added]
        end = None
        for row in waiting:
            budget.poll(len(candidates[row]))
            fresh = [column for column in candidates[row] if column not in reached_from]
            reached_from |= dict.fromkeys(fresh, row)
            if (end := next((column for column in fresh if column not in owners), None)) is not None:
                break
            waiting += [owners[column] for column in fresh]
        if end is None:
            return False
        while end is not None:
            row = owners[end] = reached_from[end]
            chosen[row], end = end, chosen.get(row)
    return True


def assignments(candidates: Mapping[int, Sequence[int]], budget: Budget) -> Iterator[LineMap]:
    """Every way to give each row one of its candidates to itself, with the earlier candidates first."""
    waiting: list[tuple[LineMap, Mapping[int, Sequence[int]]]] = [({}, candidates)]
    while waiting:
        chosen, rest = waiting.pop()
        if not rest:
            yield chosen
        elif has_assignment(rest, budget):
            row = min(rest, key=lambda each: len(rest[each]))
            for column in reversed(rest[row]):
                budget.poll(sum(map(len, rest.values())))
                others = {each: [c for c in columns if c != column] for each, columns in rest.items() if each != row}
                waiting.append((chosen | {row: column}, others))
