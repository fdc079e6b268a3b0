"""Keeping a module importable after it has moved, without a file in its old place."""

import sys
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType
from typing import Any


class Aliases:
    """A finder and loader. `homes` gives each old module the new ones that hold its names.

    With one home, the old name is that very module, so that patching either patches both.
    """

    def __init__(self, homes: Mapping[str, Sequence[str]]) -> None:
        self.homes = homes

    def install(self) -> None:
        sys.meta_path.insert(0, self)

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in self.homes:
            return None
        is_package = any(other.startswith(f"{name}.") for other in self.homes)
        return ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        homes = [import_module(home) for home in self.homes[module.__name__]]
        if len(homes) == 1 and not hasattr(module, "__path__"):
            sys.modules[module.__name__] = homes[0]
            return
        for home in reversed(homes):
            vars(module).update({k: v for k, v in vars(home).items() if not k.startswith("__")})

    def get_code(self, name: str) -> CodeType | None:
        """For `python -m`."""
        spec: Any = find_spec(self.homes[name][0])
        code: CodeType | None = spec.loader.get_code(spec.name)
        return code
