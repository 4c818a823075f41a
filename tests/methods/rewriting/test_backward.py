"""Both ways to a polynomial, on random circuits, against the values themselves."""

from random import Random

from arithmetic_circuits import inputs_of, posed, simulate, x
from sweeps import sizes

from qmddcheck.limits.budget import Budget
from qmddcheck.methods.common.local_search import cone_of_influence
from qmddcheck.methods.rewriting.backward import SweptNetlist, rewritten
from qmddcheck.methods.rewriting.cut_points import ForwardPass


def random_case(seed):
    random, gates = Random(seed), []
    for _ in range(random.randrange(1, 14)):
        target, *controls = random.sample(range(8), random.randint(1, 4))
        gates.append(x(target, *[random.choice((line, line, ~line)) for line in controls]))
    gates += [gate for gate in reversed(gates) if random.random() < 0.7]
    lines = random.sample(range(8), 8)
    return posed(gates, [], 8, random.randint(2, 5)), [lines[:4], lines[4:6], lines[6:7]]


def assert_right(problem, words, polynomials):
    for bits in inputs_of(problem):
        ends = simulate(problem.first, bits)
        for word, polynomial in zip(words, polynomials, strict=True):
            value = sum(factor for term, factor in polynomial.items() if all(bits[line] for line in term))
            assert value % (1 << len(word)) == sum(ends[line] << k for k, line in enumerate(word))


@sizes("count", quick=50, full=300)
def test_backward_rewriting_and_cut_points_give_the_one_polynomial(count):
    followed = 0
    for seed in range(count):
        (problem, words), budget = random_case(seed), Budget(seed=seed)
        netlist = SweptNetlist(problem, problem.first, budget)
        backward = [rewritten(netlist, word, budget) for word in words]
        assert_right(problem, words, backward)
        needed = cone_of_influence(problem.first, {line for word in words for line in word}, budget)
        forward = ForwardPass(problem, needed, words, 3, budget).polynomials()
        assert forward in (None, backward), seed
        followed += forward is not None
    assert followed > count / 2


def test_signals_that_only_look_alike_stay_apart():
    gates = [x(40, *range(40)), x(41, *range(39), ~39)]
    netlist = SweptNetlist(posed(gates, [], 43, 40), gates, Budget(seed=0))
    assert len(set(netlist.lines[40:])) == 3
