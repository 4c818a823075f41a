"""Finds the comparisons and the exchanges of whole words in a circuit, and then decides it on words of a few bits.

A circuit that only compares words and selects among them, as a sorting network does, sees nothing of its input but the
order of the words. If it is right on words that are just wide enough to take every order, it is right at any width.
Where it only takes minima and maxima, words of one bit are enough. That is the zero-one principle (Knuth, "The Art of
Computer Programming", volume 3, section 5.3.4). The cost is linear in the gates, and it does not matter whether the
specification sorts by the same network as the circuit.
"""

from collections import Counter

from qmddcheck.methods.description import Estimate, Method, Traits

# Those of comparisons, of choices, of `signed`, and of a result that is added to a word.
_OPERATORS = {"<", "<=", "==", "!=", "if", "^", "-", "&", "|"}
# With fewer words of one width, or with narrower ones, plain decision diagrams do as well.
_LEAST_WORDS, _LEAST_BITS = 3, 3


def _estimate(traits: Traits) -> Estimate | None:
    words = traits.problem.words
    if words is None or not traits.operators <= _OPERATORS or traits.operators.isdisjoint(("<", "<=")):
        return None
    widths = Counter(len(lines) for lines in words.words.values() if len(lines) >= _LEAST_BITS)
    if max(widths.values(), default=0) < _LEAST_WORDS or not traits.boolean:
        return None
    return Estimate(8 * traits.problem.size, 8e6, patience=8)


METHOD = Method(_estimate, words=True, relations=True)
