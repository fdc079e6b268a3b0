"""Which published results today's code and settings might not give again."""

import json
import re
from contextlib import suppress
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from omegaconf import DictConfig

from experiments.pictures.job import PictureConfig, picture_subjects
from experiments.planning.fingerprints import COMMAND, RUNNER, fingerprint, settings_hash, subjects
from experiments.planning.plan import make_plan, typed
from experiments.results.catalogue import composed
from experiments.speed.plan import make_speed_plan
from experiments.speed.schema import SpeedConfig

NEVER, UNKNOWN, DROPPED = "not published", "no hash recorded", "no longer in the experiment"
OTHER_CODE = "other code"


def stale_methods(name: str, results: Path) -> dict[str, str]:
    """The methods of this experiment that want a rerun, each with the reason."""
    return differences(*todays(composed(name)), results / name)


def todays(config: DictConfig) -> tuple[dict[str, Any], tuple[str, ...]]:
    """What each method's fingerprint is taken of, and the modules that count for all of them."""
    if "picture" in config:
        return picture_subjects(typed(PictureConfig, config, "config")), ()
    if "cases" in config:
        return subjects(make_speed_plan(typed(SpeedConfig, config, "config"))), (*RUNNER, COMMAND)
    return subjects(make_plan(config)), RUNNER


def differences(methods: dict[str, Any], also: tuple[str, ...], folder: Path) -> dict[str, str]:
    if not (path := folder / "provenance.json").is_file():
        return dict.fromkeys(methods, NEVER)
    recorded = json.loads(path.read_text(encoding="utf-8")).get("methods")
    if recorded is None:
        return dict.fromkeys(methods, UNKNOWN)
    reasons = dict.fromkeys((method for method in recorded if method not in methods), DROPPED)
    for method, subject in methods.items():
        if method not in recorded:
            reasons[method] = NEVER
        elif "code" not in recorded[method]:
            reasons[method] = UNKNOWN
        else:
            then, now = recorded[method], fingerprint(subject, also)
            if now["settings"] != then["settings"]:
                now["settings"] = settings_hash(subject, _former_names(folder))
            if changed := [part for part in now if then[part] != now[part]]:
                reasons[method] = f"other {' and '.join(changed)}"
    return reasons


def report(name: str, reasons: dict[str, str]) -> str:
    by_reason: dict[str, list[str]] = {}
    for method, reason in reasons.items():
        by_reason.setdefault(reason, []).append(method)
    parts = (f"[{','.join(methods)}] {reason}" for reason, methods in by_reason.items())
    return f"{name}: {'; '.join(parts)}"


def _former_names(folder: Path) -> dict[str, str]:
    """The name under which each class was published, by its name today: its module may move."""
    path, names = folder / "config.yaml", {}
    text = path.read_text(encoding="utf-8") if path.is_file() else ""
    for former in set(re.findall(r"_target_: (\S+)", text)):
        with suppress(ImportError, AttributeError, ValueError):
            target = resolve_name(former)
            names[f"{target.__module__}.{target.__qualname__}"] = former
    return names
