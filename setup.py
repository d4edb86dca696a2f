"""The compiled extensions; everything else is in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNEL = Path("cochlea/model/_kernel")
SHARED_HEADER = Path("transcription/vectorising.h")
# No -march: dispatch.c builds each instruction set itself and chooses at run time.
# Without errno and traps, loops with square roots and comparisons can be vectorised.
UNIX_FLAGS = ["-O3", "-g0", "-ffp-contract=fast", "-fno-math-errno", "-fno-trapping-math"]
FLAGS = [] if sys.platform == "win32" else UNIX_FLAGS
# Cython's code for memoryviews would be most of each module, so all of them share one copy.
SHARED_MODULE = "cochlea.support._memoryviews"
QUICK_FLAGS = [] if sys.platform == "win32" else ["-O1", "-g0"]
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
}


def extension(source: Path) -> Extension:
    helpers = [KERNEL / "dispatch.c"] if source.stem == "face" else []
    return Extension(
        ".".join(source.with_suffix("").parts),
        [path.as_posix() for path in (source, *helpers)],
        include_dirs=[source.parent.as_posix(), SHARED_HEADER.parent.as_posix()],
        depends=[path.as_posix() for path in (*source.parent.glob("*.h"), SHARED_HEADER)],
        extra_compile_args=FLAGS,
    )


sources = sorted([*Path("cochlea").rglob("*.pyx"), *Path("transcription").rglob("*.pyx")])
setup(
    ext_modules=cythonize(
        [*map(extension, sources), Extension(SHARED_MODULE, [], extra_compile_args=QUICK_FLAGS)],
        shared_utility_qualified_name=SHARED_MODULE,
        compiler_directives=DIRECTIVES,
        build_dir="build/cython",
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
