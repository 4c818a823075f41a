"""Finds where a variable, or a block of levels, makes the diagram smallest, without making any diagram.

A level's count depends on its variable and on how the others are split around it, not on their order above or below.
A search meets the same splits again and again, so counts are remembered by the rows' keys. Exchanges are put off until
a count is missing, and then made in scratch rows. Only a move that gains is ever made for real, by the caller.
"""

import math
from array import array

from qmddcheck.diagrams.nodes import Level
from qmddcheck.diagrams.reordering.exchange import Exchanger, Mixing, Way
from qmddcheck.diagrams.reordering.rows import Row, blended

KEYS = (1 << 62) - 1
MOST_REMEMBERED = 1 << 16
# What an exchange costs besides its edges, in steps, when it is looked up and when it is made.
LOOKING_STEPS = 3
MAKING_STEPS = 4
NO_LIMIT = math.inf


class MoveFinder:
    def __init__(self, exchanger: Exchanger, height: int, mixings: list[Mixing]) -> None:
        """The first mixing is the standard exchange. The others are tried in linear sifting."""
        self.exchanger = exchanger
        self.height = height
        self.ways = [exchanger.way(mixing) for mixing in mixings]
        self.linear = False
        # A block turns back once the diagram is this many times its smallest. Without a limit nothing is pruned.
        self.growth = NO_LIMIT
        # A sweep turns back once the exchanger has taken this many steps.
        self.last_step = NO_LIMIT
        self.exchanges = self.peak = 0
        # Two for each level, so that an exchange can read one and write the other.
        self.scratch = [Row(0) for _ in range(2 * height)]
        self.counts = array("q", [0]) * height
        self.keys = array("q", [0]) * height
        # The sum of the keys below each level.
        self.below = array("q", [0]) * height
        # The level and the way of each exchange of a sweep. Of those `planned`, the first `made` are in `rows`.
        self.path = array("q", [0]) * (2 * height)
        self.planned = self.made = self.origin = self.place = 0
        self.moves: list[tuple[Level, Mixing]] = []
        self.start: tuple[Row, ...] = ()
        self.rows: list[Row] = []
        self.size = self.least = 0
        entries = 2
        while entries < min(MOST_REMEMBERED, 32 * height * height):
            entries *= 2
        self.last = entries - 1
        self.forget()

    def forget(self) -> None:
        self.known = array("q", [-1]) * (2 * self.last + 2)

    def search(self, rows: tuple[Row, ...], waiting: bytearray, span: int, steps: int) -> list[tuple[Level, Mixing]]:
        """Try the blocks that start at waiting levels, the widest first, until one gains or the steps are spent.

        Returns the exchanges that gain, if any. That block is then at `origin`, and they take it to `place`.
        """
        self.start, self.rows, self.moves = rows, list(rows), []
        if len(self.path) < 2 * span * self.height:
            self.path = array("q", [0]) * (2 * span * self.height)
        self.size, below = 1, 0
        for level in range(self.height):
            self._restore(level, below)
            self.size += self.counts[level]
            below = (below + self.keys[level]) & KEYS
        self.least, top, end = self.size, self.height - span, self.exchanger.steps + steps
        while not self.moves and self.exchanger.steps < end:
            origin = -1
            for level in range(top + 1):
                if waiting[level] and (origin < 0 or self.counts[level] > self.counts[origin]):
                    origin = level
            if origin < 0:
                for level in range(self.height):
                    waiting[level] = 0
                break
            waiting[origin] = 0
            self.origin = origin
            self.exchanger.tick(1 + self.height // 4)
            self._sweep(span, 2 * origin > top)
            self._sweep(span, 2 * origin <= top)
        self.start, self.rows = (), []
        return self.moves

    def _restore(self, level: Level, below: int) -> None:
        row = self.rows[level] = self.start[level]
        self.counts[level], self.keys[level], self.below[level] = row.vertices, row.key, below

    def _sweep(self, span: int, rising: bool) -> None:
        """Move the block towards one end, note the best place on the way, and put everything back."""
        origin = level = self.origin
        size, gaining = self.size, 0
        self.planned = self.made = 0
        # A lower bound: the levels that the block has left behind cannot change as it moves on.
        behind = 1
        for other in range(0 if rising else origin + span, origin if rising else self.height):
            behind += self.counts[other]
        while level != (self.height - span if rising else 0) and self.exchanger.steps < self.last_step:
            for other in range(span):
                size = self._step(level + span - 1 - other if rising else level - 1 + other, size)
            level += 1 if rising else -1
            behind += self.counts[level - 1 if rising else level + span]
            if size < self.least:
                self.least, self.place, gaining = size, level, self.planned
            elif self.growth < NO_LIMIT and (size > self.growth * self.least or behind >= self.least):
                break
        if gaining:
            self.moves = []
            for other in range(gaining):
                way = self.ways[self.path[2 * other + 1]]
                self.moves.append((self.path[2 * other], way.mixing))
        below = self.below[min(level, origin)]
        for other in range(min(level, origin), max(level, origin) + span):
            self._restore(other, below)
            below = (below + self.keys[other]) & KEYS

    def _step(self, level: Level, size: int) -> int:
        """Plan the best exchange of `level` with the one above it, and give the size after it."""
        size -= self.counts[level] + self.counts[level + 1]
        below, pair = self.below[level], self.keys[level] + self.keys[level + 1]
        best = tried = -1
        best_key = best_lower = best_upper = 0
        # The standard exchange comes last and wins ties, so it is most often the one left in the scratch rows.
        choice = len(self.ways) if self.linear else 1
        while choice:
            choice -= 1
            way = self.ways[choice]
            key = way.lower_key(self.keys[level + 1], self.keys[level])
            lower_name, upper_name = blended(below, key), blended((below + key) & KEYS, (pair - key) & KEYS)
            lower, upper = self._recalled(lower_name), self._recalled(upper_name)
            if lower < 0 or upper < 0:
                self._catch_up()
                self._try(level, way)
                tried = choice
                lower, upper = self._spare(level).vertices, self._spare(level + 1).vertices
                self._remember(lower_name, lower)
                self._remember(upper_name, upper)
            self.exchanges += 1
            self.exchanger.tick(LOOKING_STEPS)
            self.peak = max(self.peak, size + lower + upper)
            if best < 0 or lower + upper <= best_lower + best_upper:
                best, best_key, best_lower, best_upper = choice, key, lower, upper
        self.path[2 * self.planned], self.path[2 * self.planned + 1] = level, best
        self.planned += 1
        if tried == best:
            self._keep(level)
        self.counts[level], self.counts[level + 1] = best_lower, best_upper
        self.keys[level], self.keys[level + 1] = best_key, (pair - best_key) & KEYS
        self.below[level + 1] = (below + best_key) & KEYS
        return size + best_lower + best_upper

    def _recalled(self, name: int) -> int:
        at = 2 * (name & self.last)
        return self.known[at + 1] if self.known[at] == name else -1

    def _remember(self, name: int, count: int) -> None:
        at = 2 * (name & self.last)
        self.known[at], self.known[at + 1] = name, count

    def _catch_up(self) -> None:
        while self.made < self.planned:
            level = self.path[2 * self.made]
            self._try(level, self.ways[self.path[2 * self.made + 1]])
            self._keep(level)

    def _try(self, level: Level, way: Way) -> None:
        self.exchanger.tick(MAKING_STEPS)
        self.exchanger.fill(self.rows[level + 1], self.rows[level], way, self._spare(level + 1), self._spare(level))

    def _keep(self, level: Level) -> None:
        self.rows[level], self.rows[level + 1] = self._spare(level), self._spare(level + 1)
        self.made += 1

    def _spare(self, level: Level) -> Row:
        return self.scratch[2 * level + (self.rows[level] is self.scratch[2 * level])]
