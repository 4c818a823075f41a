import sys
from importlib import import_module

import pytest

from qmddcheck.formats.postponed_imports import postponed_imports


@pytest.fixture(autouse=True)
def without_getpass(monkeypatch):
    import_module("getpass")
    monkeypatch.delitem(sys.modules, "getpass")


def test_a_module_is_imported_only_when_it_is_used():
    with postponed_imports():
        import getpass
    assert "getpass" not in sys.modules
    assert getpass.getuser is vars(sys.modules["getpass"])["getuser"]


def test_a_module_that_is_used_within_the_block_stays_imported():
    with postponed_imports():
        from getpass import getuser
    assert getuser is vars(sys.modules["getpass"])["getuser"]


def test_a_module_that_was_imported_before_is_left_alone():
    import getpass as before

    with postponed_imports():
        import getpass as within
    assert before is within is sys.modules["getpass"]


def test_a_failure_leaves_no_stand_in():
    with pytest.raises(ZeroDivisionError), postponed_imports():
        raise ZeroDivisionError
    assert "getpass" not in sys.modules
