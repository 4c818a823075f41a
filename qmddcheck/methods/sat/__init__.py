"""Asks CaDiCaL for an input on which a reversible circuit differs from another, or from a specification.

The miter of both sides is one structurally hashed XOR-AND graph, which by itself settles most local rewrites. Outputs
that still differ, and what they depend on, become clauses. If those are not soon settled, the graph is built again with
SAT sweeping. The number of lines hardly matters; the worst case is arithmetic that the two circuits do in different
ways.
"""

from qmddcheck.methods.description import Estimate, Method, Traits, on_table

# The graph's bit masks grow with the lines, so beyond this many it is no longer the cheapest try.
_WIDE = 2000


def _estimate(traits: Traits) -> Estimate | None:
    problem = traits.problem
    if problem.radix != 2 or not traits.reversible:
        return None
    if problem.demands is not None:
        return on_table(problem, 8e7)
    # Structural hashing is at its weakest on gates with many controls.
    weak = not problem.measured and (problem.width > _WIDE or traits.many_wide_gates)
    return Estimate((50 if weak else 20) * problem.size, 3e7)


METHOD = Method(_estimate, interruptible=False, specifications=True, words=True, relations=True)
