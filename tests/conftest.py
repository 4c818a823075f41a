import gc
import os
from pathlib import Path

import pytest

# Every core has its own process of tests, so threads in numpy and Qiskit would only get in each other's way.
for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"):
    os.environ.setdefault(name, "1")
# As in the command, since few objects are ever in cycles.
gc.set_threshold(200_000, 20, 100)


def pytest_xdist_auto_num_workers(config):
    """Tests that are named on the command line run in one process, which starts faster, unless -n gives a number."""
    return 0 if config.args_source is pytest.Config.ArgsSource.ARGS else None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "corpus" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    """The tests and the libraries that they import are millions of objects, which each full collection would visit."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def own_cache_folder(tmp_path_factory):
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def corpus():
    folder = os.environ.get("QMDDCHECK_CORPUS")
    if not folder:
        pytest.skip("QMDDCHECK_CORPUS is not set")
    return Path(folder)


@pytest.fixture(scope="session")
def field(corpus):
    if not (corpus.parent / "field").is_dir():
        pytest.skip("there is no folder `field` beside the corpus")
    return corpus.parent / "field"


@pytest.fixture(scope="session")
def frontier(corpus):
    if not (corpus.parent / "frontier").is_dir():
        pytest.skip("there is no folder `frontier` beside the corpus")
    return corpus.parent / "frontier"


@pytest.fixture(scope="session")
def examples():
    return Path(__file__).resolve().parents[1] / "examples"


@pytest.fixture(scope="session")
def hard_pair(tmp_path_factory):
    """Equivalent, but beyond every method: the upper half of a b against that of b a, on 24 bits."""
    bits = 24
    names = [f"{register}{bit}" for register in "abp" for bit in range(bits)]

    def multiplier(left, right):
        gates = []
        for i in range(bits):
            for j in range(bits - i):
                for top in reversed(range(i + j, bits)):
                    lines = [f"{left}{i}", f"{right}{j}", *[f"p{bit}" for bit in range(i + j, top + 1)]]
                    gates.append(f"t{len(lines)} {','.join(lines)}")
        return "\n".join([f".v {','.join(names)}", f".o {','.join(names[-bits // 2 :])}", "BEGIN", *gates, "END"])

    paths = [tmp_path_factory.mktemp("hard") / "multiplier.tfc" for _ in range(2)]
    for path, order in zip(paths, ("ab", "ba"), strict=True):
        path.write_text(multiplier(*order))
    return [str(path) for path in paths]
