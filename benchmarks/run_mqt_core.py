"""Builds the diagram of an OpenQASM file with MQT Core, and prints the seconds that took and its nodes.

Usage: run_mqt_core.py FILE QUBITS. Reading the file and making the package are not timed.
"""

import json
import sys
import time
from functools import partial

from mqt.core import dd

if hasattr(dd, "build_functionality"):
    from mqt.core import load

    build = partial(dd.build_functionality, load(sys.argv[1]))
else:
    # From version 4 it is a method of the compiler's programs.
    from mqt.core.mlir import QCProgram

    build = QCProgram.from_openqasm_file(sys.argv[1]).to_qco().build_functionality
package = dd.DDPackage(int(sys.argv[2]))
start = time.perf_counter()
diagram = build(package)
print(json.dumps({"seconds": time.perf_counter() - start, "nodes": diagram.size()}))
