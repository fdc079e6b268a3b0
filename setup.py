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
        from cali.runtime import store

        inside = store.PREBUILT.relative_to(store.PACKAGE.parent)
        folder = store.PREBUILT if self.editable_mode else Path(self.build_lib, inside).absolute()
        shutil.rmtree(folder, ignore_errors=True)
        try:
            from cali.runtime.machine_code import lower_into

            lower_into(folder)
        except Exception as error:
            self.warn(f"The kernels will be compiled on first use instead. {error}")


setup(cmdclass={"build_py": BuildWithKernels})
