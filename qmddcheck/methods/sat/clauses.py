"""Questions about an AND-XOR graph, put to CaDiCaL. A function becomes clauses only when a question needs it."""

from qmddcheck.circuit.gates import Line
from qmddcheck.limits.budget import Budget
from qmddcheck.limits.polling import polled
from qmddcheck.methods.sat.and_xor import FALSE, TRUE, Function, Graph
from qmddcheck.methods.sat.solver import Solver

_STEPS_PER_NODE = 40


class Prover:
    def __init__(self, graph: Graph, budget: Budget) -> None:
        self.graph = graph
        self.solver = Solver()
        self.variables = {atom: index for index, atom in enumerate(polled([FALSE, *graph.inputs.values()], budget), 1)}
        self.solver.add_clause([-1])

    def assume(self, function: Function, budget: Budget) -> None:
        """From now on, only inputs on which it is true count."""
        self._encode(function, budget)
        self.solver.add_clause([self._literal(function)])

    def input_where(self, function: Function, budget: Budget) -> dict[Line, int] | None:
        """An input on which the function is true. If there is none, later questions may use that."""
        self._encode(function, budget)
        if (true := self.solver.model_with(self._literal(function), budget)) is None:
            self.solver.add_clause([-self._literal(function)])
            return None
        return {line: int(self.variables[atom] in true) for line, atom in polled(self.graph.inputs.items(), budget)}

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
