"""Questions about an AND-XOR graph, put to CaDiCaL. A function becomes clauses only when a question needs it."""

import pysolvers
from pysat.solvers import Cadical195

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.sat.and_xor import FALSE, TRUE, Function, Graph

# The solver cannot be interrupted, so it works in slices that grow, between which the budget is checked.
_FIRST_SLICE, _LARGEST_SLICE = 50, 2000
_STEPS_PER_CONFLICT = 1000
_STEPS_PER_NODE = 40


class Prover:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.solver = Cadical195()
        self.variables = {FALSE: 1} | {atom: index + 2 for index, atom in enumerate(graph.inputs.values())}
        self.solver.add_clause([-1])

    def input_where(self, function: Function, budget: Budget) -> dict[Line, int] | None:
        """An input on which the function is true. If there is none, later questions may use that."""
        self._encode(function, budget)
        answer, conflicts = None, _FIRST_SLICE
        while answer is None:
            self.solver.conf_budget(conflicts)
            try:
                answer = self.solver.solve_limited(assumptions=[self._literal(function)])
            except pysolvers.error as error:
                # The binding catches Ctrl-C itself and reports it as its own error.
                if "interrupt" in str(error):
                    raise KeyboardInterrupt from None
                raise
            if answer is None:
                budget.poll(_STEPS_PER_CONFLICT * conflicts)
                conflicts = min(2 * conflicts, _LARGEST_SLICE)
        budget.poll(_STEPS_PER_CONFLICT * 2 * (not answer))
        if not answer:
            self.solver.add_clause([-self._literal(function)])
            return None
        true = set(self.solver.get_model())
        return {line: int(self.variables[atom] in true) for line, atom in self.graph.inputs.items()}

    def _literal(self, function: Function) -> int:
        variable = self.variables[function & ~TRUE]
        return -variable if function & TRUE else variable

    def _encode(self, function: Function, budget: Budget) -> None:
        """Tseitin's encoding, without recursion."""
        graph, variables, add = self.graph, self.variables, self.solver.add_clause
        waiting = [function & ~TRUE]
        while waiting:
            node = waiting[-1]
            if node in variables:
                waiting.pop()
                continue
            parts = graph.products.get(node) or graph.sums[node]
            if missing := [part & ~TRUE for part in parts if part & ~TRUE not in variables]:
                waiting += missing
                continue
            literals = [self._literal(part) for part in parts]
            output = variables[node] = len(variables) + 1
            if node in graph.products:
                add([output, *[-literal for literal in literals]])
                for literal in literals:
                    add([-output, literal])
            else:
                a, b = literals
                for clause in ([-output, a, b], [-output, -a, -b], [output, -a, b], [output, a, -b]):
                    add(clause)
            budget.poll(_STEPS_PER_NODE)
