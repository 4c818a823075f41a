import subprocess
import sys
from types import SimpleNamespace

import pytest

from qmddcheck.limits import budget as budgets
from qmddcheck.limits.budget import Budget, OutOfMemory

resource = pytest.importorskip("resource")

CONFINED = """
import resource
from qmddcheck.diagrams.stack import with_room
from qmddcheck.limits.budget import OutOfMemory, make_room_for_numpy

used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (50 << 20),) * 2)
try:
    {}
except (MemoryError, OutOfMemory) as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
@pytest.mark.parametrize("call", ["with_room(100_000, int)", "make_room_for_numpy()"])
def test_a_lack_of_address_space_is_a_lack_of_memory(call):
    run = subprocess.run([sys.executable, "-c", CONFINED.format(call)], capture_output=True, text=True)
    assert "the system has no room" in run.stdout


def test_without_proc_an_old_peak_is_not_taken_for_the_memory_in_use(monkeypatch):
    def missing(*_):
        raise FileNotFoundError

    usage = SimpleNamespace(ru_maxrss=1 << 40)
    monkeypatch.setattr(budgets, "open", missing, raising=False)
    monkeypatch.setattr(resource, "getrusage", lambda _: usage)
    budget = Budget(max_memory=1 << 30)
    budget.look()
    usage.ru_maxrss += 1
    with pytest.raises(OutOfMemory):
        budget.look()
    budget.resume()
    assert not budget.exhausted
