"""What a method's results depend on, as hashes that are the same on every machine."""

from collections.abc import Iterable, Mapping
from typing import Any

from experiments.planning.code_hash import source_hash
from experiments.planning.identity import describe, digest, parts
from experiments.planning.plan import Plan

Fingerprint = dict[str, str]  # a hash of the `code`, and one of the `settings`
RUNNER = ("experiments.running.units", "experiments.metrics")  # which seeds a method, and scores it
COMMAND = "cali.cli.commands"  # which the speed experiment starts, and does not import


def fingerprint(objects: Any, also: Iterable[str] = ()) -> Fingerprint:
    """Of dataclasses of settings, the modules that define them, and `also` these modules."""
    return {"code": source_hash([*modules_of(objects), *also]), "settings": settings_hash(objects)}


def fingerprints(plan: Plan, also: Iterable[str] = ()) -> dict[str, Fingerprint]:
    return {name: fingerprint(its, [*RUNNER, *also]) for name, its in subjects(plan).items()}


def subjects(plan: Plan) -> dict[str, Any]:
    """By method: itself and its data, in every setting in which it runs, and the metrics."""
    uses: dict[str, dict[str, Any]] = {}
    for setting in plan.settings:
        for name, method in setting.methods.items():
            uses.setdefault(name, {})[setting.name] = setting.source, method
    return {name: [its, plan.metrics] for name, its in uses.items()}


def modules_of(objects: Any) -> set[str]:
    return {type(part).__module__ for part in parts(objects)}


def settings_hash(objects: Any, former_names: Mapping[str, str] | None = None) -> str:
    """Published results are compared by it, so its form is fixed. Classes may go by old names."""
    return digest(_renamed(describe(objects), former_names or {}))[:16]


def _renamed(plain: Any, names: Mapping[str, str]) -> Any:
    if isinstance(plain, list):
        return [_renamed(item, names) for item in plain]
    if not isinstance(plain, dict):
        return plain
    return {k: names.get(v, v) if k == "_target_" else _renamed(v, names) for k, v in plain.items()}
