"""Prints the lower bounds of `pyproject.toml` as pip constraints, for `make test-lowest`."""

import re
import sys
import tomllib
from pathlib import Path
from typing import Any

TOOLS = "dev"  # the only extra that may leave a version open


def pins(project: dict[str, Any]) -> list[str]:
    groups = {"": project["dependencies"], **project["optional-dependencies"]}
    found = []
    for group, requirements in groups.items():
        for requirement in requirements:
            if bounded := re.match(r"([\w.-]+)[^;]*?>=\s*([\w.]+)", requirement):
                found.append(f"{bounded[1]}=={bounded[2]}")
            elif group != TOOLS:
                raise ValueError(f"{requirement} has no lower bound.")
    return found


if __name__ == "__main__":
    declared = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))
    sys.stdout.write("".join(f"{pin}\n" for pin in pins(declared["project"])))
