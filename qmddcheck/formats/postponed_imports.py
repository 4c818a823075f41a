"""Lets Lark be imported without the standard modules that it needs only for work that is not asked of it here.

For its own cache it imports OpenSSL and, through `tempfile`, two compressors. That is a quarter of the time that its
import takes, and start-up is most of a small check. `importlib.util.LazyLoader` does not serve, because an `import`
statement loads any lazy module that it finds.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType

# Each import is written out, so that the test of the architecture can follow it.
_IMPORTS: dict[str, Callable[[], ModuleType]] = {
    "getpass": lambda: import_module("getpass"),
    "hashlib": lambda: import_module("hashlib"),
    "pkgutil": lambda: import_module("pkgutil"),
    "tempfile": lambda: import_module("tempfile"),
}


class _StandIn(ModuleType):
    """Imports the module of its name when an attribute is first read, and hands every read on to that module."""

    def __getattr__(self, name: str) -> object:
        _withdraw(self)
        return getattr(_IMPORTS[self.__name__](), name)


@contextmanager
def postponed_imports() -> Iterator[None]:
    """Within the block, the first import of one of the modules gets a stand-in. After it, imports are as usual."""
    stand_ins = [_StandIn(name) for name in _IMPORTS]
    try:
        for each in stand_ins:
            sys.modules.setdefault(each.__name__, each)
        yield
    finally:
        for each in stand_ins:
            _withdraw(each)


def _withdraw(stand_in: ModuleType) -> None:
    if sys.modules.get(stand_in.__name__) is stand_in:
        sys.modules.pop(stand_in.__name__, None)
