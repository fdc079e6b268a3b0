"""What a method's results depend on, as hashes that are the same on every machine."""

from collections.abc import Iterable
from typing import Any

from experiments.planning.code_hash import source_hash
from experiments.planning.identity import describe, digest, parts
from experiments.planning.plan import Plan

Fingerprint = dict[str, str]  # a hash of the `code`, and one of the `settings`
SCORING = "experiments.metrics"
COMMAND = "cali.cli.commands"  # which the speed experiment starts, and does not import


def fingerprint(objects: Any, also: Iterable[str] = ()) -> Fingerprint:
    """Of dataclasses of settings, the modules that define them, and `also` these modules."""
    modules = {type(part).__module__ for part in parts(objects)}
    return {"code": source_hash([*modules, *also]), "settings": digest(describe(objects))[:16]}


def fingerprints(plan: Plan, also: Iterable[str] = ()) -> dict[str, Fingerprint]:
    """By method: of itself, its data and the metrics, in every setting in which it runs."""
    uses: dict[str, dict[str, Any]] = {}
    for setting in plan.settings:
        for name, method in setting.methods.items():
            uses.setdefault(name, {})[setting.name] = setting.source, method
    return {name: fingerprint([its, plan.metrics], [SCORING, *also]) for name, its in uses.items()}
