"""Compiles the Go library into the wheel. That needs Go, a C compiler, and the checkout around this folder."""

import os
import shutil
import subprocess
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

HERE = Path(__file__).resolve().parent


class BuildWithLibrary(build_py):
    def run(self) -> None:
        super().run()
        if not shutil.which("go") or not (HERE.parent / "go.mod").exists():
            raise SystemExit("hvq is compiled from Go: install Go 1.26, and build from a whole checkout or a git URL")
        library = Path(self.build_lib, "hvq", "libhvq.so").resolve()
        subprocess.run(
            ["go", "build", "-buildmode=c-shared", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", library, "./libhvq"],
            cwd=HERE, env={**os.environ, "CGO_ENABLED": "1"}, check=True)
        library.with_suffix(".h").unlink(missing_ok=True)
        shutil.copy(HERE.parent / "LICENSE", library.parent)


class ForAnyPython(bdist_wheel):
    """ctypes ties the wheel to a platform, but not to a version of Python."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


class Compiled(Distribution):
    def has_ext_modules(self) -> bool:
        return True


setup(distclass=Compiled, cmdclass={"build_py": BuildWithLibrary, "bdist_wheel": ForAnyPython})
