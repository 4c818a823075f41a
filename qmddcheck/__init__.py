"""Equivalence checking for reversible and quantum circuits.

The names here are the public API; every submodule is private. Each is imported on first use, since the command
imports this package too, and start-up is most of a small check.
"""

__version__ = "0.3.0"

# Type checkers take this name as true. Importing it from `typing` would cost more than the rest of this module.
TYPE_CHECKING = False

__all__ = [
    "Circuit",
    "CircuitBuilder",
    "InputError",
    "Result",
    "Specification",
    "Statistics",
    "Verdict",
    "assert_equivalent",
    "check",
    "check_passes",
    "load",
    "parameter",
    "parse",
    "pi_times",
    "reduce",
    "statistics",
]

if TYPE_CHECKING:
    from qmddcheck.api import (
        Circuit,
        CircuitBuilder,
        InputError,
        Result,
        Specification,
        Statistics,
        Verdict,
        assert_equivalent,
        check,
        check_passes,
        load,
        parameter,
        parse,
        pi_times,
        reduce,
        statistics,
    )
else:

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from qmddcheck import api

        return getattr(api, name)

    def __dir__():
        return [*__all__, "__version__"]
