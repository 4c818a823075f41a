"""Compiles the kernels: every module that has a .pxd beside it. Without a C compiler they run interpreted."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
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
}
# The hashes rely on signed products wrapping around.
FLAGS = [] if sys.platform == "win32" else ["-O2", "-g0", "-fwrapv", "-fno-math-errno"]
# C's own complex product checks for infinities in a library call.
FLAGS.append("-DCYTHON_CCOMPLEX=0")
# Only at this level does every version of GCC vectorise and unroll.
VECTORISED = [Path("qmddcheck/methods/exhaustive/kernel"), Path("qmddcheck/simulators/kernel")]
OWN_FLAGS = {} if sys.platform == "win32" else {path: ["-O3"] for path in VECTORISED}


class AllOrNothing(build_ext):
    """Kernels import each other's C types, so a partial build could not be loaded."""

    def finalize_options(self):
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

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


kernels = [
    Extension(
        ".".join(path.with_suffix("").parts),
        [str(path.with_suffix(".py"))],
        extra_compile_args=FLAGS + OWN_FLAGS.get(path.with_suffix(""), []),
    )
    for path in sorted(Path("qmddcheck").rglob("*.pxd"))
]
# One copy of Cython's support code for all kernels halves the time to build them, and shortens start-up.
support = Extension("qmddcheck.diagrams._support", ["build/_support.c"], extra_compile_args=FLAGS)
setup(
    packages=[*find_packages(include=["qmddcheck*"]), "qmddcheck.grammars"],
    package_dir={"qmddcheck": "qmddcheck", "qmddcheck.grammars": "grammars"},
    ext_modules=cythonize(
        [support, *kernels],
        build_dir="build",
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=support.name,
    ),
    cmdclass={"build_ext": AllOrNothing},
)
