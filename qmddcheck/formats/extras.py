"""Lets another tool load a file of its own format. The tool is an optional extra of this package."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats.source import Source


def required(source: Source, title: str, extra: str, least_version: int, load: Callable[[], Any]) -> Any:
    """Returns the tool's package, which `load` imports. It must have this major version or a later one."""
    advice = f"install it with: pip install 'qmddcheck[{extra}]'"
    try:
        package = load()
    except ImportError:
        raise source.error(None, f"this is {title}, which needs {extra}; {advice}") from None
    if least_version and int(package.__version__.partition(".")[0]) < least_version:
        raise source.error(None, f"this is {title}, which needs {extra} {least_version} or later; {advice}")
    return package


@contextmanager
def loading(source: Source, tool: str) -> Iterator[None]:
    """Reports whatever a tool raises for a damaged file as a fault of the file."""
    try:
        yield
    except InputError as error:
        raise source.error(error.line, error.cause) from None
    except BaseException as error:
        # A panic in Rust is no `Exception`. Running out of time or memory is no fault of the file.
        is_limit = isinstance(error, MemoryError) or type(error).__module__.startswith("qmddcheck.")
        if is_limit or not (isinstance(error, Exception) or type(error).__name__ == "PanicException"):
            raise
        cause = " ".join(str(error).split())[:200]
        raise source.error(getattr(error, "lineno", None), f"{tool} cannot load this: {cause}") from None
