"""Times one whole process."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from typing import NamedTuple

_MEGABYTES_PER_UNIT = (1 if sys.platform == "darwin" else 1024) / 1e6


class Run(NamedTuple):
    # None if the process was stopped at the time limit.
    code: int | None
    output: str
    seconds: float
    # Of the process or, if it is larger, of its largest worker.
    megabytes: float
    # Of the process and the workers that it waited for.
    cpu_seconds: float


def run(command: list[str], limit: float = 3600) -> Run:
    """Bytecode is written and reused, as it is for users."""
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            command, stdout=output, stderr=subprocess.DEVNULL, env=environment, start_new_session=True
        )
        timer = threading.Timer(limit, os.killpg, (process.pid, signal.SIGKILL))
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        code = None if seconds >= limit else process.returncode
        megabytes = usage.ru_maxrss * _MEGABYTES_PER_UNIT
        return Run(code, output.read(), min(seconds, limit), megabytes, usage.ru_utime + usage.ru_stime)
