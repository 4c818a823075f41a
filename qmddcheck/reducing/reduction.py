"""One whole reduction: confirm the fault, then search within the limits, and always keep the best draft so far."""

import math
import time
from collections import Counter, deque
from collections.abc import Callable, Iterable
from contextlib import closing
from typing import Literal

from qmddcheck.circuit.errors import InputError
from qmddcheck.limits.budget import Budget, OutOfBudget, available_cores
from qmddcheck.problem.lists import NOTHING
from qmddcheck.reducing.drafts import Draft
from qmddcheck.reducing.pool import InProcess, Pool, Processes
from qmddcheck.reducing.search import Search
from qmddcheck.reducing.trials import Allowance, Ending, Outcome, Trial

# A draft may take this many times as long as the source did, both to compile and to check, and at least so long.
_SLOWDOWN, _LEAST_SECONDS = 10, 3.0

_REFUSALS = {
    Ending.RIGHT: "the compiler's output is equivalent to this circuit{}, so there is no fault to reduce",
    Ending.UNDECIDED: "it is undecided whether the compiler gets this circuit wrong: {}",
    Ending.CRASHED: "the compiler fails on this circuit, and only a wrong output can be reduced: {}",
    Ending.HUNG: "the compiler did not finish on this circuit: {}",
    Ending.UNREADABLE: "the compiler's output cannot be checked: {}",
    Ending.INVALID: "this circuit cannot be reduced: {}",
}
_FOUND_PLACEMENT = " under the placement that was found (which can hide a lost swap)"


class UnconfirmedError(InputError):
    """The limits or the methods did not suffice to show that the compiler gets the source wrong."""


class Reduction:
    def __init__(
        self,
        name: str,
        trial: Trial,
        budget: Budget,
        compile_timeout: float | None = None,
        on_better: Callable[[Draft], None] | None = None,
    ) -> None:
        self._name, self._trial, self._budget, self._on_better = name, trial, budget, on_better
        self._compile_timeout = compile_timeout
        self._allowance = Allowance(compile_timeout or math.inf)
        self._outcomes: dict[Draft, Outcome] = {}
        self._running: set[Draft] = set()
        # The smallest draft that is known to show the fault, and its trial.
        self.best: tuple[Draft, Outcome] | None = None
        self._last_proof: tuple[Draft, Outcome] | None = None
        self._needs_proof = False
        self._first_size = trial.editor.size(trial.editor.whole)
        self.calls = 0
        self.stopped: Literal["limit", "interrupt"] | None = None

    @property
    def endings(self) -> Counter[Ending]:
        return Counter(outcome.ending for outcome in self._outcomes.values())

    def run(self, isolated: bool) -> tuple[Draft, Outcome]:
        """Returns the best draft, also after a limit or Ctrl-C. Raises InputError unless the source shows a fault.

        Unless the trials must be `isolated`, a single worker is this process itself.
        """
        options = self._trial.options
        if isolated or options.workers != 1:
            pool: Pool = Processes(self._trial, self._count_call, options.workers or available_cores())
        else:
            pool = InProcess(self._trial, self._count_call)
        # A list names qubits by their numbers, which removing others would change.
        keeps_wires = any(each != NOTHING for each in (*options.inputs, *options.outputs, *options.postselect))
        try:
            with closing(pool):
                self._pool = pool
                self._confirm()
                self._search(Search(self._trial.editor, self._first_wrong, keeps_wires))
        except KeyboardInterrupt:
            if self.best is None:
                raise
            self.stopped = "interrupt"
        except OutOfBudget as limit:
            if self.best is None:
                raise UnconfirmedError(_REFUSALS[Ending.UNDECIDED].format(limit), self._name) from None
            self.stopped = "limit"
        assert self.best is not None
        return self.best

    def _count_call(self) -> None:
        self.calls += 1

    def _confirm(self) -> None:
        whole = self._trial.editor.whole
        self._first_wrong("checking the source", [whole])
        ending, cause, result, _, compile_seconds = self._outcomes[whole]
        if ending is not Ending.WRONG:
            if ending is Ending.RIGHT and result and result.placement and result.placement.found:
                cause = _FOUND_PLACEMENT
            refusal = UnconfirmedError if ending in (Ending.UNDECIDED, Ending.HUNG) else InputError
            raise refusal(_REFUSALS[ending].format(cause), self._name)
        assert result is not None
        compiling, checking = (max(_SLOWDOWN * each, _LEAST_SECONDS) for each in (compile_seconds, result.seconds))
        self._allowance = Allowance(self._compile_timeout or compiling, checking)

    def _search(self, search: Search) -> None:
        """A difference under a pinned placement is no proof, but it is often all that a wide draft yields.

        It thus guides the search. Should the search end on one, it goes back to the last proof and takes only proofs.
        """
        search.run(self._trial.editor.whole)
        if self._last_proof is not None and self._last_proof != self.best:
            self._needs_proof = True
            self._keep(*self._last_proof)
            search.run(self._last_proof[0])

    def _keep(self, draft: Draft, outcome: Outcome) -> None:
        self.best = draft, outcome
        if outcome.is_proof:
            self._last_proof = self.best
        if self._on_better is not None:
            self._on_better(draft)

    def _first_wrong(self, task: str, drafts: Iterable[Draft]) -> int | None:
        """Later drafts are tried ahead on spare cores, but the first one wins, so cores do not change the result."""
        upcoming, queue = enumerate(drafts), deque[tuple[int, Draft]]()
        is_exhausted = False
        while queue or not is_exhausted:
            if queue and (outcome := self._outcomes.get(queue[0][1])) is not None:
                place, draft = queue.popleft()
                if self._shows_fault(outcome):
                    self._keep(draft, outcome)
                    return place
                continue
            self._show(task)
            if self._pool.has_room and not is_exhausted and not self._has_winner(queue):
                if (entry := next(upcoming, None)) is None:
                    is_exhausted = True
                else:
                    queue.append(entry)
                    self._start(entry[1])
            else:
                for draft, outcome in self._pool.finished():
                    self._running.remove(draft)
                    self._outcomes[draft] = outcome
        return None

    def _has_winner(self, queue: Iterable[tuple[int, Draft]]) -> bool:
        return any(self._shows_fault(self._outcomes[draft]) for _, draft in queue if draft in self._outcomes)

    def _shows_fault(self, outcome: Outcome) -> bool:
        return outcome.is_proof if self._needs_proof else outcome.ending is Ending.WRONG

    def _start(self, draft: Draft) -> None:
        if draft not in self._outcomes and draft not in self._running:
            left = max(self._budget.deadline - time.monotonic(), 1e-3)
            self._running.add(draft)
            self._pool.start(draft, Allowance(*[min(seconds, left) for seconds in self._allowance]))

    def _show(self, task: str) -> None:
        """Also raises if the time is up. The share done is on a logarithmic scale, as each sweep halves the size."""
        budget, editor = self._budget, self._trial.editor
        if budget.progress is not None:
            size = editor.size(self.best[0] if self.best else editor.whole)
            share = 1 - math.log(size.instructions + 1) / math.log(max(self._first_size.instructions, 1) + 1)
            budget.progress(f"{task}: {size}, call {self.calls:,}", max(share, 0.0))
        budget.look()
