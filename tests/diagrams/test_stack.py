import subprocess
import sys

import pytest

CHILD = """
import signal, threading, time
from qmddcheck.diagrams.stack import with_room

def endless():
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
    while True:
        time.sleep(0.01)

signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    with_room(1000, endless)
except KeyboardInterrupt:
    print(threading.active_count())
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_ends_the_work_on_the_thread():
    done = subprocess.run([sys.executable, "-c", CHILD], capture_output=True, text=True, timeout=60)
    assert (done.stdout, done.stderr) == ("1\n", "")
