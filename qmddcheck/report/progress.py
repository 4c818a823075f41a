"""A progress bar on standard error, which appears only on a terminal and only once work has taken a while."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from qmddcheck.limits.budget import Progress
from qmddcheck.report.rows import printable

if TYPE_CHECKING:
    import rich.progress

_QUIET_SECONDS = 0.5
_SECONDS_BETWEEN_FRAMES = 0.1


class _Bar:
    """Drawn by the caller's thread: a second thread would make it unsafe to fork workers."""

    def __init__(self) -> None:
        self.next_frame = time.monotonic() + _QUIET_SECONDS
        self.display: rich.progress.Progress | None = None

    def update(self, task: str, share: float) -> None:
        if time.monotonic() < self.next_frame:
            return
        self.next_frame = time.monotonic() + _SECONDS_BETWEEN_FRAMES
        if self.display is None:
            self.display = _new_display()
        self.display.update(self.display.task_ids[0], description=printable(task), completed=share, refresh=True)


def _new_display() -> "rich.progress.Progress":
    from rich import progress
    from rich.console import Console

    display = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    # Just above any share, or the clock would stop when the first stage ends.
    display.add_task("", total=1.001)
    display.start()
    return display


@contextmanager
def progress_bar(wanted: bool = True) -> Iterator[Progress | None]:
    bar = _Bar()
    try:
        yield bar.update if wanted and sys.stderr.isatty() else None
    finally:
        if bar.display is not None:
            bar.display.stop()
