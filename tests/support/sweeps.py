"""Splits a sweep between the quick run and the full one, which also has the tests marked `slow`."""

import pytest


def slow(*values):
    """One case of a parametrised test, which only the full run takes."""
    return pytest.param(*values, marks=pytest.mark.slow)


def sweep(cases, quick):
    """The cases of a test with one parameter. The quick run takes only the first `quick` of them."""
    return [case if index < quick else slow(case) for index, case in enumerate(cases)]


def sizes(name, quick, full):
    """Runs a test on a sweep of each of these two sizes, which it takes as its parameter `name`."""
    return pytest.mark.parametrize(name, [quick, slow(full)])


def drawn(*strategies, quick, full):
    """Runs a test on so many examples of these Hypothesis strategies, which are the same in every run."""
    from hypothesis import HealthCheck, given, settings

    seeded = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))

    def decorate(test):
        @sizes("count", quick, full)
        def on_examples(count):
            settings(seeded, max_examples=count)(given(*strategies)(test))()

        return on_examples

    return decorate
