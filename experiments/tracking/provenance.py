"""Which code produced a result."""

import importlib.metadata
import json
import platform
import subprocess
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path

from experiments.planning.imports import PROJECT

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Provenance:
    """`methods` holds the fingerprint of each, with the commit, since a rerun may replace some."""

    commit: str
    versions: dict[str, str]
    methods: dict[str, dict[str, str]] = field(default_factory=dict)

    def to_json(self) -> str:
        return json.dumps(asdict(self), indent=2) + "\n"


def current_provenance(fingerprints: Mapping[str, Mapping[str, str]] | None = None) -> Provenance:
    commit, versions = _commit(), {"python": platform.python_version(), **_installed_versions()}
    methods = {name: {**its, "commit": commit} for name, its in (fingerprints or {}).items()}
    return Provenance(commit, versions, methods)


@cache
def _installed_versions() -> dict[str, str]:
    # `name` and `version` would each parse a distribution's whole description again.
    described = (distribution.metadata for distribution in importlib.metadata.distributions())
    versions = {fields["Name"]: fields["Version"] for fields in described if "Name" in fields}
    return dict(sorted(versions.items()))


def _commit() -> str:
    """The checkout's commit, or the one that pip installed from. A wheel records none."""
    try:
        # Without this test, an environment inside another repository would report that one.
        if (ROOT / ".git").exists():
            command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
            return subprocess.check_output(command, cwd=ROOT, text=True).strip()
        origin = importlib.metadata.distribution(PROJECT).read_text("direct_url.json")
        return json.loads(origin or "{}")["vcs_info"]["commit_id"]
    except (OSError, subprocess.CalledProcessError, ImportError, KeyError):
        return "unknown"
