"""The command line. Commands parse flags and print; the work is done elsewhere."""

import gc
import os
import sys
from typing import NoReturn


def run() -> NoReturn:
    # Start-up is most of a small check. Collections during imports find nothing, and neither does tearing down.
    gc.disable()
    # numpy's matrices are small here, and its threads would only slow its import and compete with the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from qmddcheck.cli.main import main

    gc.set_threshold(200_000, 20, 100)
    gc.enable()
    code = main(sys.argv[1:])
    if "multiprocessing" in sys.modules or sys.gettrace() or sys.getprofile():
        sys.exit(code)
    os._exit(code)
