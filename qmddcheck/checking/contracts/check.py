"""Decides a specification that has contracts: first that they imply it, and then each contract.

"Equivalent" needs both. Where either fails the circuit is only searched for a difference, since the contracts are part
of what the specification claims.
"""

import re
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from qmddcheck.checking.contracts.calls import Instance
from qmddcheck.checking.contracts.execution import Execution
from qmddcheck.checking.contracts.queries import Doubt
from qmddcheck.checking.contracts.reaching import inputs_reaching
from qmddcheck.checking.contracts.state import Unproved
from qmddcheck.checking.evidence.confirmation import confirm
from qmddcheck.checking.evidence.counterexamples import counterexample
from qmddcheck.checking.options import Options
from qmddcheck.checking.plan import Decision, Plan
from qmddcheck.checking.result import Attempt, ContractResult, Hint
from qmddcheck.circuit.angles import ZERO
from qmddcheck.circuit.model import Circuit
from qmddcheck.circuit.ranges import ValueLimitError
from qmddcheck.circuit.specification import WordSpecification
from qmddcheck.limits.budget import OutOfBudget, TooLarge, limit_reached
from qmddcheck.logic.congruences import Symbol
from qmddcheck.methods.common.corners import Register
from qmddcheck.methods.common.trials import admits
from qmddcheck.methods.findings import Finding, Verdict, agreeing, cannot_tell, phase_gap
from qmddcheck.passes.reduction import Reduction
from qmddcheck.problem.lists import abridged
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.stand_in import word_values
from qmddcheck.problem.witness import Witness

METHOD = "contracts"
# The steps for one query, and for a brief try at a proof.
_STEPS, _STEPS_PER_GATE, _BRIEF_STEPS_PER_GATE = 30_000_000, 3000, 200
_MOST_CALLS_REACHED = 8
_NOT_TRIED = "it was not tried"
_INEXACT = "it holds only within the tolerance, and contracts need exact proofs"


def decided_by_contracts(plan: Plan, circuit: Circuit, specification: WordSpecification, options: Options) -> Decision:
    """The plan is that of the circuit against the specification, and collects the attempts and the bounds."""
    return _Check(plan, circuit, specification, options).decision()


class _Check:
    def __init__(self, plan: Plan, circuit: Circuit, specification: WordSpecification, options: Options) -> None:
        self._plan, self._options, self._problem, self._budget = plan, options, plan.problem, plan.budget
        self._execution = Execution(circuit, specification, plan.problem, self._query, plan.budget)
        self._decisions: dict[Instance, Decision] = {}
        self._gap: Unproved | None = None
        # Those that are still to be proved, each with the name of its subroutine and the place of its gates.
        self._undoings: list[tuple[str, Problem, str]] = []
        # The chance that one of the proofs in a prime field is wrong.
        self._error_bound = 0.0
        names = dict.fromkeys(call.name for call in self._execution.calls)
        used = [self._execution.contract_of(name) for name in names]
        for contract in specification.contracts:
            if not any(each is contract for each in used):
                # Qiskit numbers each use of some gates, and those would crowd out the other names.
                kinds = list(dict.fromkeys([re.sub(r"_[0-9]+$", "_*", name) for name in names]))
                known = f"its subroutines are {abridged(kinds)}" if names else "no subroutines were found in it"
                cause = f"{circuit.name} has no call of {contract.clause.name} that is not under controls or a power"
                raise specification.error(contract.clause, f"{cause}; {known}")

    def decision(self) -> Decision:
        self._gap = self._executed()
        self._undoings = [(each.circuit.name, *its) for each in self._instances() for its in each.undoings.values()]
        try:
            found, missing = self._difference(), _NOT_TRIED
        except (OutOfBudget, MemoryError) as limit:
            found, missing = None, limit_reached(limit)
        results = self._results(missing)
        if found and found.finding.verdict is Verdict.NOT_EQUIVALENT:
            hints = [Hint("contract", f"from the contracts, {self._gap}")] if self._gap else []
            return found._replace(contracts=[each for each in results if each.reason != _NOT_TRIED], hints=hints)
        if self._gap or self._undoings or any(each.verdict is not Verdict.EQUIVALENT for each in results):
            reason = self._reason(results) + ", although the gates themselves meet the specification" * bool(found)
            return Decision(cannot_tell(reason), contracts=results)
        return Decision(self._proof(), contracts=results)

    def _difference(self) -> Decision | None:
        """Proves what the execution has relied on. Where that fails, returns the verdict of a search for a fault."""
        if self._gap and (found := self._confirmed(self._suspects(self._gap))):
            return found
        self._prove_undoings(self._briefly)
        for instance in self._instances():
            self._decisions[instance] = decision = self._decided(instance)
            if decision.evidence and (found := self._confirmed(self._reaching(instance, decision))):
                return found
        self._prove_undoings(self._plainly)
        return self._plan.quickly() if self._is_hopeless else None

    @property
    def _is_hopeless(self) -> bool:
        """Whether the contracts can no longer give a proof, even with some of them taken on trust."""
        own = [each.finding.verdict for each in self._decisions.values()]
        inner = [each.verdict for decision in self._decisions.values() for each in decision.contracts]
        return self._gap is not None or Verdict.NOT_EQUIVALENT in (*own, *inner)

    def _executed(self) -> Unproved | None:
        """What keeps the contracts from implying the specification, if anything does."""
        problem, started, gap = self._problem, time.monotonic(), None
        assert problem.words is not None
        try:
            if problem.order is None or problem.words.phases:
                raise Unproved("contracts take no `phase` statement, and no angle that is not exact")
            self._execution.run()
            if problem.strict_phase and not self._execution.is_boolean:
                raise Unproved("contracts keep the global phase only of NOT gates")
            if phase_gap(problem, ZERO):
                raise Unproved("the circuit has a global phase", Doubt(lane=0))
        except Unproved as unproved:
            gap = unproved
        except (TooLarge, ValueLimitError) as error:
            gap = Unproved(str(error))
        outcome = str(gap or "they imply the specification")
        self._plan.attempts.append(Attempt(METHOD, outcome, time.monotonic() - started))
        return gap

    def _query(self, problem: Problem) -> Finding:
        plan = Plan(problem, self._budget, replaying=False)
        return self._exact(plan.within(_STEPS + _STEPS_PER_GATE * problem.size, thorough=True).finding)

    def _exact(self, finding: Finding) -> Finding:
        """Deviations within the tolerance could add up over many calls, so such a proof does not count."""
        if finding.verdict is Verdict.EQUIVALENT:
            if finding.arithmetic == "floating":
                return cannot_tell(_INEXACT)
            self._error_bound += finding.error_bound
        return finding

    def _instances(self) -> list[Instance]:
        """Those that have calls. One that is likely to use up all the time comes last."""

        def effort(instance: Instance) -> tuple[bool, int]:
            return instance.demands.relation is not None or instance.inverts, len(instance.circuit.gates)

        return sorted([each for each in self._execution.instances.made.values() if each.calls], key=effort)

    def _decided(self, instance: Instance) -> Decision:
        def by_contracts(plan: Plan) -> Decision:
            return decided_by_contracts(plan, instance.circuit, instance.specification, self._options)

        decide = by_contracts if instance.specification.contracts else self._plainly
        return self._attempt(instance.pairing.problem, decide, f"on the contract of {instance.circuit.name}: ")

    def _prove_undoings(self, decide: Callable[[Plan], Decision]) -> None:
        for name, problem, where in list(self._undoings):
            if self._gap is None:
                verdict = self._attempt(problem, decide, f"on the undoing of {name}: ").finding.verdict
                if verdict is Verdict.NOT_EQUIVALENT:
                    self._gap = Unproved(f"{where} act on the garbage of {name}, but do not undo its call")
                elif verdict is Verdict.EQUIVALENT:
                    self._undoings = [each for each in self._undoings if each[1] is not problem]

    def _plainly(self, plan: Plan) -> Decision:
        return self._briefly(plan) if self._is_hopeless else plan.decide(self._options)

    def _briefly(self, plan: Plan) -> Decision:
        return plan.within(_STEPS + _BRIEF_STEPS_PER_GATE * plan.problem.size)

    def _attempt(self, problem: Problem, decide: Callable[[Plan], Decision], purpose: str) -> Decision:
        with Plan(problem, self._budget).listed_in(self._plan.attempts, purpose) as plan:
            decision = decide(plan)
        return decision._replace(finding=self._exact(decision.finding))

    def _suspects(self, gap: Unproved) -> Iterator[int]:
        if gap.doubt.lane is not None:
            yield self._execution.samples[gap.doubt.lane]
        elif gap.doubt.values:
            yield from self._inputs_with(gap.doubt.values.items())

    def _reaching(self, instance: Instance, decision: Decision) -> Iterator[int]:
        """Inputs that may lead to the one on which an instance breaks its contract."""
        assert decision.evidence is not None
        for basis in decision.evidence.replay.inputs:
            wrong = word_values(instance.demands, basis)
            for words in self._execution.given.get(instance, [])[:_MOST_CALLS_REACHED]:
                goals = [(each, wrong[name]) for name, each in words.items() if isinstance(each, Symbol)]
                yield from self._inputs_with(goals)

    def _inputs_with(self, goals: Iterable[tuple[Symbol, int]]) -> Iterator[int]:
        execution = self._execution
        for values in inputs_reaching(list(goals), list(execution.inputs), execution.symbols):
            yield sum([Register(lines).spread(values[symbol]) for symbol, lines in execution.inputs.items()])

    def _confirmed(self, inputs: Iterator[int]) -> Decision | None:
        """A difference of the whole circuit on one of these inputs, each of which has bit k for line k."""
        problem, started = self._problem, time.monotonic()
        assert problem.words is not None
        for bits in inputs:
            basis = problem.basis_input({line: bits >> line & 1 for line in problem.free})
            if admits(problem.words, basis):
                whole, suspicion = Reduction(problem, problem), cannot_tell("", [Witness(basis)])
                finding, evidence = confirm(suspicion._replace(method=METHOD), whole, self._budget, 1.0)
                if finding.verdict is Verdict.NOT_EQUIVALENT:
                    self._plan.bounds.learn(finding, whole)
                    self._plan.attempts.append(Attempt(METHOD, finding.verdict.value, time.monotonic() - started))
                    return Decision(finding, evidence)
        return None

    def _proof(self) -> Finding:
        execution = self._execution
        finding = agreeing(self._problem, ZERO if execution.is_boolean else None)
        statistics = {"distinct_calls": len(self._decisions), "queries": execution.prover.queries}
        arithmetic = "modular" if self._error_bound else "exact"
        finding = finding._replace(method=METHOD, arithmetic=arithmetic, error_bound=self._error_bound)
        self._plan.bounds.learn(finding, Reduction(self._problem, self._problem))
        return finding._replace(statistics=statistics)

    def _results(self, missing: str) -> list[ContractResult]:
        """One for each subroutine, which has the worst verdict of its instances. `missing` says why one has none."""
        found: defaultdict[tuple[str, str], list[ContractResult]] = defaultdict(list)
        for instance in self._instances():
            decision = self._decisions.get(instance) or Decision(cannot_tell(missing))
            name, (finding, evidence, *_) = instance.circuit.name, decision
            is_open = finding.verdict is Verdict.UNDECIDED
            own = ContractResult(
                name,
                instance.specification.name,
                len(instance.calls),
                finding.verdict,
                None if is_open else finding.method,
                finding.reason if is_open else None,
                evidence and counterexample(instance.pairing, evidence, [instance.circuit]),
            )
            inner = [
                each._replace(subroutine=f"{name}/{each.subroutine}", calls=each.calls * own.calls)
                for each in decision.contracts
            ]
            for each in (own, *inner):
                found[each.subroutine, each.file].append(each)
        worst_first = Verdict.NOT_EQUIVALENT, Verdict.UNDECIDED, Verdict.EQUIVALENT
        return [
            min(its, key=lambda each: worst_first.index(each.verdict))._replace(calls=sum(each.calls for each in its))
            for its in found.values()
        ]

    def _reason(self, results: Sequence[ContractResult]) -> str:
        if broken := [each.subroutine for each in results if each.verdict is Verdict.NOT_EQUIVALENT]:
            return f"the contract of {' and of '.join(broken)} is broken, but the whole was not seen to fail"
        if self._gap is not None:
            return f"from the contracts, {self._gap}"
        unproved = [each.subroutine for each in results if each.verdict is Verdict.UNDECIDED]
        claims = [f"the contract of {' and of '.join(unproved)}"] * bool(unproved)
        claims += [f"that {where} undo {name}" for name, _, where in self._undoings]
        return f"all else holds given {' and '.join(claims)}, which could not be proved"
