"""Which published results today's code and settings would not give again."""

import json
from pathlib import Path

from omegaconf import DictConfig

from experiments.pictures.job import PictureConfig, picture_fingerprints
from experiments.planning.fingerprints import COMMAND, Fingerprint, fingerprints
from experiments.planning.plan import make_plan, typed
from experiments.results.catalogue import composed
from experiments.speed.plan import make_speed_plan
from experiments.speed.schema import SpeedConfig

NEVER, UNKNOWN, DROPPED = "not published", "no hash recorded", "no longer in the experiment"


def stale_methods(name: str, results: Path) -> dict[str, str]:
    """The methods of this experiment that want a rerun, each with the reason."""
    return differences(_todays(composed(name)), results / name)


def differences(todays: dict[str, Fingerprint], folder: Path) -> dict[str, str]:
    if not (path := folder / "provenance.json").is_file():
        return dict.fromkeys(todays, NEVER)
    recorded = json.loads(path.read_text(encoding="utf-8")).get("methods")
    if recorded is None:
        return dict.fromkeys(todays, UNKNOWN)
    reasons = dict.fromkeys((method for method in recorded if method not in todays), DROPPED)
    for method, today in todays.items():
        if method not in recorded:
            reasons[method] = NEVER
        elif "code" not in recorded[method]:
            reasons[method] = UNKNOWN
        elif changed := [part for part, now in today.items() if recorded[method][part] != now]:
            reasons[method] = f"other {' and '.join(changed)}"
    return reasons


def report(name: str, reasons: dict[str, str]) -> str:
    by_reason: dict[str, list[str]] = {}
    for method, reason in reasons.items():
        by_reason.setdefault(reason, []).append(method)
    parts = (f"[{','.join(methods)}] {reason}" for reason, methods in by_reason.items())
    return f"{name}: {'; '.join(parts)}"


def _todays(config: DictConfig) -> dict[str, Fingerprint]:
    if "picture" in config:
        return picture_fingerprints(typed(PictureConfig, config, "config"))
    if "cases" in config:
        return fingerprints(make_speed_plan(typed(SpeedConfig, config, "config")), [COMMAND])
    return fingerprints(make_plan(config))
