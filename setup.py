"""The one step that pyproject.toml cannot state: translating the kernels, with no C compiler."""

import shutil
import sys
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithKernels(build_py):
    def run(self) -> None:
        super().run()
        sys.path.insert(0, str(Path(__file__).parent))
        from cali.runtime import machine_code, store

        inside = store.PREBUILT.relative_to(store.PACKAGE.parent)
        folder = store.PREBUILT if self.editable_mode else Path(self.build_lib, inside).absolute()
        shutil.rmtree(folder, ignore_errors=True)
        machine_code.lower_into(folder)


setup(cmdclass={"build_py": BuildWithKernels})
