"""The search gives one result, whether a worker takes none, some or all of the second runs."""

import json
import multiprocessing
from random import Random

import pytest
from reordering_cases import built, random_circuit
from sweeps import slow

import qmddcheck
from qmddcheck.cli.main import main
from qmddcheck.diagrams.reordering import search
from qmddcheck.diagrams.reordering.conversion import from_qmdd, to_qmdd
from qmddcheck.limits import processes
from qmddcheck.limits.budget import Budget, OutOfBudget
from qmddcheck.sizes import background, second_core, survey
from qmddcheck.sizes.building import Ordering, reordered
from qmddcheck.sizes.second_core import SecondCore


@pytest.fixture
def workers(monkeypatch):
    """Those that were started. None may be left running."""
    started = []

    class Counted(processes.Worker):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            started.append(self)

    monkeypatch.setattr(processes, "Worker", Counted)
    yield started
    assert not {worker.process for worker in started} & set(multiprocessing.active_children())


@pytest.fixture
def eager(monkeypatch):
    monkeypatch.setattr(search, "_STEPS_WORTH_A_HELPER", 0)


def outcome(cores, family="clifford+t", exact=True, width=6):
    qmdd, root, forms = built(random_circuit(Random(5), family, width, gates=3 * width), exact)
    diagram, found = reordered(*from_qmdd(qmdd, [root], forms), Ordering(linear_sift=True, cores=cores), Budget())
    return diagram.forms, [row.vertices for row in diagram.rows], found._replace(seconds=0)


def after_each_start(monkeypatch, action):
    start = SecondCore.start

    def started(self, *arguments):
        start(self, *arguments)
        if self.worker is not None:
            action(self)

    monkeypatch.setattr(SecondCore, "start", started)


@pytest.mark.parametrize(("family", "width"), [("reversible", 7), ("clifford+t", 6), ("ternary", 4)])
@pytest.mark.parametrize("start_method", ["", slow("spawn")])
def test_two_cores_give_the_result_and_the_counts_of_one(family, width, start_method, workers, eager, monkeypatch):
    monkeypatch.setenv("QMDDCHECK_START_METHOD", start_method)
    monkeypatch.setattr(search, "local_search", lambda *given: runs.append(given) or second_core.local_search(*given))
    runs = []
    alone, runs_alone = outcome(1, family, width=width), len(runs)
    assert not workers
    assert outcome(2, family, width=width) == alone
    assert (len(workers), len(runs) - runs_alone) == (1, runs_alone // 2)


def test_a_serialised_keeps_the_matrix():
    qmdd, root, forms = built(random_circuit(Random(0), "exact"), True)
    serialised = second_core.SerialisedDiagram.of(from_qmdd(qmdd, [root], forms)[0], qmdd.weights)
    elsewhere = second_core.ModularWeights(qmdd.weights.field)
    back = second_core.SerialisedDiagram.of(serialised.opened(elsewhere), elsewhere).opened(qmdd.weights)
    assert to_qmdd(back, qmdd) == [root]


def test_a_worker_that_dies_changes_nothing(workers, eager, monkeypatch):
    after_each_start(monkeypatch, lambda core: core.worker.process.kill())
    assert outcome(2) == outcome(1)
    assert len(workers) == 1


def test_a_worker_that_cannot_start_changes_nothing(eager, monkeypatch):
    def refuse(*_):
        raise BlockingIOError

    monkeypatch.setattr(processes, "Worker", refuse)
    assert outcome(2) == outcome(1)


def test_the_worker_gives_way_at_the_memory_limit(workers, eager, monkeypatch):
    monkeypatch.setattr(second_core, "resident_bytes", lambda process="self": 0 if process == "self" else 1 << 62)
    after_each_start(monkeypatch, lambda core: core.poll(0, 0) or left.append(core.worker))
    left = []
    assert outcome(2) == outcome(1)
    assert (len(workers), left) == (1, [None])


@pytest.mark.parametrize("error", [OutOfBudget("the time limit ran out"), KeyboardInterrupt()])
def test_a_limit_or_an_interruption_stops_the_worker(error, workers, eager, monkeypatch):
    def stop(_):
        raise error

    after_each_start(monkeypatch, stop)
    if isinstance(error, OutOfBudget):
        assert outcome(2)[2].cut_short == "the time limit ran out"
    else:
        with pytest.raises(KeyboardInterrupt):
            outcome(2)
    assert len(workers) == 1


def test_a_short_search_starts_no_process(workers):
    outcome(2, width=4)
    assert not workers


def test_only_the_command_starts_a_process_and_only_for_exact_weights(workers, eager, examples, capsys):
    file = str(examples / "adder-v.real")
    outcome(2, exact=False, width=3)
    vertices = qmddcheck.statistics(file, sift=True).vertices
    for jobs in (1, 2):
        assert main(["stats", "--json", "--sift", "--jobs", str(jobs), file]) == 0
        assert json.loads(capsys.readouterr().out)["vertices"] == vertices
        assert len(workers) == jobs - 1


@pytest.mark.parametrize("trouble", ["none", "spawned", "no room to start", "no room to work", "no time for the QMDD"])
def test_ddmfs_built_beside_the_qmdd_are_the_same(trouble, workers, examples, capsys, monkeypatch):
    def ddmf(jobs):
        main(["stats", "--json", "--sift", "--jobs", jobs, "--max-memory", "64G", str(examples / "adder-toffoli.tfc")])
        found = json.loads(capsys.readouterr().out)
        return found["semi_classical"], found["ddmf"]["nodes_per_line"], found["vertices"], found["reason"]

    def late(*_):
        raise OutOfBudget("the time limit ran out")

    monkeypatch.setattr(survey, "_GATES_WORTH_A_WORKER", 0)
    if trouble == "spawned":
        monkeypatch.setenv("QMDDCHECK_START_METHOD", "spawn")
    if trouble.startswith("no room"):
        monkeypatch.setattr(background, "_MEMORY_SHARE", 1e-6)
    if trouble == "no room to work":
        monkeypatch.setattr(background, "resident_bytes", lambda: 0)
    if trouble == "no time for the QMDD":
        monkeypatch.setattr(survey, "build_qmdd", late)
    assert ddmf("1") == ddmf("2")
    assert len(workers) == (trouble != "no room to start")
