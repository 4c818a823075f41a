"""Proves claims about symbols by abstraction and refinement.

A query is a small problem for the scheduler. Its inputs are the symbols that the claim reads, as if they were unrelated
numbers within their ranges, and its gates are the part of the netlist that the claim needs. That leaves out every
product, and a proof holds all the more for the real values. A counterexample may be spurious. The query then gains a
fact that the counterexample breaks, or else the definitions of its inputs, and is asked again.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations, count
from typing import NamedTuple

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.operations import X
from qmddcheck.circuit.words import PRIME, Applied, Expression, both, evaluate, names_in
from qmddcheck.logic.algebra import BitPlanes
from qmddcheck.logic.congruences import Symbol, Value
from qmddcheck.logic.symbols import Symbols
from qmddcheck.logic.xag import TRUE
from qmddcheck.methods.findings import Finding, Verdict
from qmddcheck.problem.problem import Condition, Distribution, Precision, Problem, Relation, WordDemands
from qmddcheck.problem.stand_in import number_on

# The scheduler, which gives up on a query after a while.
Decide = Callable[[Problem], Finding]

_ARITHMETIC = ("+", "-", "*", "//", "%", "<<", ">>")
_NONLINEAR = ("**", "pow", "inverse", "gcd", "gfmul", "gfinv", "gfgcd")
# A factor with more ones than this makes a product hard, and a hard value is spelled out only up to so many bits.
_FEW_ONES, _FEW_BITS = 4, 8
# Congruences are tried for each pair of inputs only up to this many inputs.
_MOST_RELATED = 12
_MOST_ROUNDS = 40


class Doubt(NamedTuple):
    """Why a claim is not proved."""

    # The values of some symbols at which it fails, as far as the query knew. Empty if the query was not decided.
    values: Mapping[Symbol, int] = {}
    # It fails on this sample, and so on a real input.
    lane: int | None = None


class _Query:
    """Writes symbols as expressions, and collects the words that those read."""

    def __init__(self, symbols: Symbols, opened: set[Symbol]) -> None:
        self._symbols, self._opened = symbols, opened
        # The symbols that are inputs of the query, and those whose bits its gates compute.
        self.inputs: dict[Symbol, None] = {}
        self.computed: dict[Symbol, None] = {}
        self._written: dict[Symbol, Expression] = {}

    def expression(self, value: Value | Applied) -> Expression:
        if not isinstance(value, Symbol):
            return value
        if value not in self._written:
            self._symbols.budget.poll(10)
            if value.bits and not value.owns_bits:
                self.computed[value] = None
                self.inputs |= dict.fromkeys(self._symbols.support(value.bits))
                self._written[value] = _name(value) + PRIME
            elif value.bits or (value.low >= 0 and value not in self._opened and _is_hard(value)):
                self.inputs[value] = None
                self._written[value] = _name(value)
            else:
                self._written[value] = self.definition(value)
        return self._written[value]

    def definition(self, symbol: Symbol) -> Expression:
        """The symbol in terms of its operands."""
        if symbol.bits and not symbol.owns_bits:
            return self.expression(symbol)
        applied = Applied(symbol.operator, tuple(map(self.expression, symbol.operands)))
        return Applied("if", (self.expression(symbol.misuse), symbol.fallback, applied)) if symbol.misuse else applied

    def problem(self, premises: Sequence[Expression], claim: Expression) -> Problem:
        """The inputs have the first lines, each node of the netlist one more, and each computed bit a copy."""
        fresh, xag = count(), self._symbols.xag
        words = {each: [next(fresh) for _ in range(_width(each))] for each in self.inputs}
        free = sum(map(len, words.values()))
        lines = {signal >> 1: line for each in words for signal, line in zip(each.bits, words[each], strict=False)}
        gates = []
        for node in xag.cone([signal for each in self.computed for signal in each.bits]):
            if node not in lines:
                is_and, *operands = xag.nodes[node]
                target, controls = (next(fresh),), sorted([(lines[each >> 1], each & 1 ^ 1) for each in operands])
                gates += [Gate(X, target, tuple(controls))] if is_and else [Gate(X, target, (c,)) for c in controls]
                lines[node] = target[0]
        finals: dict[str, list[Line]] = {}
        for symbol in self.computed:
            finals[_name(symbol) + PRIME] = copies = [next(fresh) for _ in symbol.bits]
            for signal, copy in zip(symbol.bits, copies, strict=True):
                controls = [(lines[signal >> 1], signal & 1 ^ 1)] if signal > TRUE else []
                gates += [Gate(X, (copy,), tuple(controls))] * bool(signal)
        ranges = [Applied("<", (_name(each), each.high + 1)) for each in words if each.high + 1 < 1 << _width(each)]
        ranges += [Applied("<=", (each.low, _name(each))) for each in words if each.low]
        # An assumption cannot read what the gates compute.
        early, late = ([each for each in premises if _reads_finals(each) == is_late] for is_late in (False, True))
        condition = Condition("", Applied("if", (both(late), claim, 1)) if late else claim)
        idle = next(fresh)
        ones = [line for each, its in words.items() for k, line in enumerate(its) if each.samples[0] >> k & 1]
        demands = WordDemands(
            {_name(each): its for each, its in words.items()},
            both([*ranges, *early]),
            assignments=(),
            kept=[(idle, idle)],
            admitted=frozenset(ones),
            relation=Relation(finals, [condition]),
        )
        pairs = [(line, line) for line in [*[line for copies in finals.values() for line in copies], idle]]
        constants = dict.fromkeys(range(free, idle + 1), 0)
        return Problem(2, idle + 1, gates, (), constants, pairs, Distribution(), Precision(8, 0.0), demands)


class Prover:
    def __init__(self, symbols: Symbols, decide: Decide) -> None:
        self._symbols, self._decide = symbols, decide
        self.queries = 0

    def doubt(self, claim: Value, refinements: int) -> Doubt | None:
        """None if the claim is not 0 on any input that counts. Definitions are opened up to so many levels deep."""
        symbols = self._symbols
        if 0 in (samples := symbols.samples(claim)):
            return Doubt(lane=samples.index(0))
        if not isinstance(claim := symbols.truth(claim), Symbol):
            return None
        opened, facts, lemmas, doubt = set[Symbol](), list[Symbol](), list[Applied](), Doubt()
        depth = 0
        for _ in range(_MOST_ROUNDS):
            query = _Query(symbols, opened)
            goal = query.expression(claim)
            premises: list[Expression] = list(map(query.definition, facts))
            premises += [_defining(query, each) for each in sorted(opened, key=_name) if each.owns_bits]
            named = {_name(each) for each in query.inputs}
            premises += [each for each in lemmas if named.issuperset(names_in([each]))]
            self.queries += 1
            finding = self._decide(problem := query.problem(premises, goal))
            if finding.verdict is Verdict.EQUIVALENT:
                return None
            if finding.verdict is Verdict.UNDECIDED or not finding.witnesses:
                return doubt
            doubt = Doubt(self._values(query, problem, finding.witnesses[0].basis))
            if (lemma := next(self._broken_lemmas(list(query.inputs), doubt.values), None)) is not None:
                lemmas.append(lemma)
            elif fresh := self._facts_within(query, opened, facts, doubt.values):
                facts += fresh
            else:
                closed = _worth_opening([each for each in query.inputs if each not in opened], depth)
                # These bring further inputs with them, so they wait until definitions alone have not helped.
                fresh = self._facts_on(query, opened, facts) if depth or not closed else []
                if depth == refinements or not (closed or fresh):
                    break
                opened.update(closed)
                facts, depth = facts + fresh, depth + 1
        return doubt

    def _values(self, query: _Query, problem: Problem, basis: Sequence[int]) -> dict[Symbol, int]:
        assert problem.words is not None and problem.words.relation is not None
        starts, finals, ends = problem.words.words, problem.words.relation.finals, list(basis)
        BitPlanes(1).run(problem.first, ends, self._symbols.budget)
        values = {each: number_on(starts[_name(each)], basis) for each in query.inputs}
        return values | {each: number_on(finals[_name(each) + PRIME], ends) for each in query.computed}

    def _broken_lemmas(self, inputs: Sequence[Symbol], values: Mapping[Symbol, int]) -> Iterator[Applied]:
        """What the congruences know of the inputs, and does not hold for these values."""
        known = self._symbols.congruences
        for x in inputs:
            if not values[x] and known.are_distinct(x, 0):
                yield Applied("!=", (_name(x), 0))
        for x, y in combinations(inputs, 2) if len(inputs) <= _MOST_RELATED else ():
            names, total = (_name(x), _name(y)), values[x] + values[y]
            if values[x] == values[y] and known.are_distinct(x, y):
                yield Applied("!=", names)
            if values[x] != values[y] and x.samples == y.samples and known.are_equal(x, y):
                yield Applied("==", names)
            if total in known.primes and known.never_cancel(x, y, 1, total):
                yield Applied("!=", (Applied("+", names), total))

    def _facts_within(
        self, query: _Query, opened: set[Symbol], taken: Sequence[Symbol], values: Mapping[Symbol, int]
    ) -> list[Symbol]:
        """The facts that read only the query's inputs, and may not hold for these values."""
        named, found = {_name(each): value for each, value in values.items()}, []
        for fact, own, written in self._facts(opened, taken):
            if own.inputs.keys() <= query.inputs.keys() and (own.computed or not evaluate(written, named)):
                found.append(fact)
        return found

    def _facts_on(self, query: _Query, opened: set[Symbol], taken: Sequence[Symbol]) -> list[Symbol]:
        """The facts that read both some of the query's inputs and further ones."""
        return [
            fact
            for fact, own, _ in self._facts(opened, taken)
            if 0 < len(own.inputs.keys() & query.inputs) < len(own.inputs)
        ]

    def _facts(self, opened: set[Symbol], taken: Sequence[Symbol]) -> Iterator[tuple[Symbol, _Query, Expression]]:
        for fact in self._symbols.facts:
            if fact not in taken and (fact.operator or not fact.owns_bits):
                own = _Query(self._symbols, opened)
                yield fact, own, own.definition(fact)


def _name(symbol: Symbol) -> str:
    return f"s{symbol.index}"


def _reads_finals(expression: Expression) -> bool:
    return any(name.endswith(PRIME) for name in names_in([expression]))


def _width(symbol: Symbol) -> int:
    return len(symbol.bits) or max(symbol.high.bit_length(), 1)


def _defining(query: _Query, symbol: Symbol) -> Expression:
    return Applied("==", (query.expression(symbol), query.definition(symbol)))


def _is_hard(symbol: Symbol) -> bool:
    """Whether its definition, down to the symbols that have bits, is arithmetic with a product in it."""
    waiting = {symbol: None}
    while waiting:
        symbol, _ = waiting.popitem()
        parts = [each for each in symbol.operands if isinstance(each, Symbol)]
        if symbol.operator in _NONLINEAR:
            return True
        if symbol.operator == "*":
            ones = [each.bit_count() for each in symbol.operands if isinstance(each, int)]
            if min([*ones, *[_FEW_ONES + (each.high > 1) for each in parts]]) > _FEW_ONES:
                return True
        if symbol.operator in _ARITHMETIC:
            waiting |= {each: None for each in parts if not each.bits}
    return False


def _worth_opening(inputs: Sequence[Symbol], depth: int) -> list[Symbol]:
    """The inputs that have easy definitions. Narrow products join them once those alone have not helped."""
    defined = [each for each in inputs if each.operator]
    easy = [each for each in defined if not _is_hard(each)]
    return easy if easy and depth < 2 else [each for each in defined if each in easy or _width(each) <= _FEW_BITS]
