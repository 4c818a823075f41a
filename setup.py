"""Compiles the kernels: every module that has a .pxd beside it. Without a C compiler they run interpreted."""

import gc
import os
import sys
from concurrent.futures import BrokenExecutor
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,
    "infer_types": True,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "cpow": True,
    "initializedcheck": False,
    "auto_pickle": False,
    # Nothing inspects a kernel's functions, and plain built-in ones take less code.
    "binding": False,
}
# The hashes rely on signed products wrapping around.
FLAGS = ["-g0", "-fwrapv", "-fno-math-errno", "-Wno-all"]
# Most of what Cython writes calls Python's C API, or waits for a table in memory. -O2 takes nearly twice as long to
# compile as -O1, so kernels get only those parts of it that are cheap.
USUAL_LEVEL = [
    "-O1",
    "-finline-small-functions",
    "-fstrict-aliasing",
    "-foptimize-sibling-calls",
    "-falign-functions=16",
]
OWN_LEVELS = {
    # A step of a BDD operation is so short that the rest of -O2 shows.
    "qmddcheck.diagrams.bdd": ["-O2"],
    "qmddcheck.diagrams.nodes": ["-O2"],
    # Only at this level does every version of GCC vectorise and unroll.
    "qmddcheck.methods.exhaustive.kernel": ["-O3"],
    "qmddcheck.simulators.kernel": ["-O3"],
}
# One copy of Cython's support code for all kernels halves the time to build them, and shortens start-up.
SUPPORT = "qmddcheck.diagrams._support"
# What GCC reads before each kernel. Python's headers are a tenth of the work on one, so they are compiled only once.
# Cython marks the code that runs once on import as small, and that is not worth optimising.
PRELUDE = """\
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#define CYTHON_SMALL_CODE __attribute__((cold, optimize("O0")))
"""
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def extension(name, source):
    flags = [] if sys.platform == "win32" else FLAGS + OWN_LEVELS.get(name, USUAL_LEVEL)
    # C's own complex product checks for infinities in a library call.
    return Extension(name, [str(source)], extra_compile_args=[*flags, "-DCYTHON_CCOMPLEX=0"])


def translate(extensions):
    """Writes the C for the extensions, on all cores, and makes it their source."""
    from Cython.Build import cythonize

    # Cython makes millions of objects that stay alive, and frequent collections would only slow it down.
    gc.set_threshold(200_000)
    options = {"build_dir": "build", "compiler_directives": DIRECTIVES, "shared_utility_qualified_name": SUPPORT}
    try:
        translated = cythonize(extensions, nthreads=CORES if CORES > 1 else 0, **options)
    except (BrokenExecutor, NotImplementedError, OSError):
        # Some sandboxes have no semaphores, and so no pools of processes.
        translated = cythonize(extensions, **options)
    sources = {each.name: each.sources for each in translated}
    for each in extensions:
        each.sources = sources[each.name]


class AllOrNothing(build_ext):
    """Kernels import each other's C types, so a partial build could not be loaded."""

    def finalize_options(self):
        super().finalize_options()
        self.parallel = self.parallel or CORES

    def build_extensions(self):
        # Writing the C takes about as long as compiling it, so first find out whether there is a compiler.
        probe = Path(self.build_temp, "probe.c")
        probe.parent.mkdir(parents=True, exist_ok=True)
        probe.write_text(PRELUDE)
        # Elsewhere `gcc` may be another name of Clang, which refuses a header that was compiled under other flags.
        if sys.platform == "linux" and "gcc" in Path(self.compiler.compiler_so[0]).name:
            self.precompile(probe)
        else:
            self.compiler.compile([str(probe)], output_dir=self.build_temp)
        translate(self.extensions)
        # The largest start first, so that no core is left idle at the end.
        self.extensions.sort(key=lambda each: os.path.getsize(each.sources[0]), reverse=True)
        super().build_extensions()

    def precompile(self, header):
        """Has every kernel begin with this header. Where the compiled copy does not suit, GCC reads the text."""
        (compiled,) = self.compiler.compile(
            [str(header)], self.build_temp, extra_preargs=["-x", "c-header"], extra_postargs=FLAGS + USUAL_LEVEL
        )
        os.replace(compiled, f"{header}.gch")
        for each in self.extensions:
            each.extra_compile_args += ["-include", str(header)]

    def run(self):
        try:
            super().run()
        except (BaseError, CCompilerError, OSError) as error:
            if os.environ.get("QMDDCHECK_REQUIRE_COMPILED"):
                raise
            for output in self.get_outputs():
                Path(output).unlink(missing_ok=True)
            self.extensions = []
            self.warn(f"the kernels could not be compiled and will run interpreted, many times slower: {error}")


# Where processes are spawned, Cython's workers import this file again.
if __name__ == "__main__":
    kernels = [
        extension(".".join(path.with_suffix("").parts), path.with_suffix(".py"))
        for path in sorted(Path("qmddcheck").rglob("*.pxd"))
    ]
    setup(
        packages=[*find_packages(include=["qmddcheck*"]), "qmddcheck.grammars"],
        package_dir={"qmddcheck": "qmddcheck", "qmddcheck.grammars": "grammars"},
        ext_modules=[extension(SUPPORT, "build/_support.c"), *kernels],
        cmdclass={"build_ext": AllOrNothing},
    )
