"""Clearing methods whose code has changed, and whose sample of published numbers has not."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from omegaconf import DictConfig

from cali.io.atomic import write_atomically
from experiments.pictures.job import PictureConfig
from experiments.planning.fingerprints import fingerprint
from experiments.planning.identity import parts
from experiments.planning.plan import make_plan, typed
from experiments.results.catalogue import composed
from experiments.results.pins import Check, check_grid, check_picture
from experiments.results.stale import OTHER_CODE, differences, todays
from experiments.tracking.provenance import current_provenance


@dataclass(frozen=True)
class Outcome:
    """Of a stale method. Methods with one `origin` ran the same classes at the same commit."""

    experiment: str
    method: str
    check: Check
    code: str = ""
    origin: tuple[str, frozenset[type]] | None = None


def recheck(names: list[str], results: Path, store_dir: Path) -> list[Outcome]:
    """Check the stale methods of these experiments, and record those that agree."""
    outcomes = [outcome for name in names for outcome in _outcomes(name, results / name, store_dir)]
    # A coarse metric can agree by chance with code that is seen to have changed elsewhere.
    moved = {outcome.origin: outcome.experiment for outcome in outcomes if outcome.check.moved}
    for place, outcome in enumerate(outcomes):
        if not outcome.check.objection and outcome.origin in moved:
            objection = f"agrees here, but moved in {moved[outcome.origin]}"
            outcomes[place] = replace(outcome, check=Check(objection=objection))
    commit = current_provenance().commit  # before the first record makes the checkout dirty
    for name in names:
        if cleared := [o for o in outcomes if o.experiment == name and not o.check.objection]:
            _record(cleared, results / name, commit)
    return outcomes


def _outcomes(name: str, folder: Path, store_dir: Path) -> Iterator[Outcome]:
    config = composed(name)
    config.store_dir = str(store_dir)
    subjects, also = todays(config)
    reasons = differences(subjects, also, folder)
    for method, reason in reasons.items():
        if reason != OTHER_CODE:
            yield Outcome(name, method, Check(objection=reason))
    if methods := [method for method, reason in reasons.items() if reason == OTHER_CODE]:
        recorded = _provenance(folder)["methods"]
        for method, check in _checks(config, methods, folder).items():
            subject = subjects[method]
            steps = subject if "picture" in config else [step for _, step in subject[0].values()]
            origin = recorded[method]["commit"], frozenset(map(type, parts(steps)))
            yield Outcome(name, method, check, fingerprint(subject, also)["code"], origin)


def _checks(config: DictConfig, methods: list[str], folder: Path) -> dict[str, Check]:
    if "cases" in config:
        return dict.fromkeys(methods, Check(objection="not checked: times need a rerun"))
    try:
        if "picture" in config:
            return {"picture": check_picture(typed(PictureConfig, config, "config"), folder)}
        return check_grid(make_plan(config), methods, folder)
    except (OSError, ValueError, ImportError) as error:  # such as missing data
        return dict.fromkeys(methods, Check(objection=f"not checked: {error}"))


def _record(cleared: list[Outcome], folder: Path, commit: str) -> None:
    """The commit, the settings and the versions remain those of the run."""
    provenance = _provenance(folder)
    for outcome in cleared:
        checked = {"commit": commit, "numbers": outcome.check.n_numbers}
        provenance["methods"][outcome.method] |= {
            "code": outcome.code,
            "checked_not_rerun": checked,
        }
    write_atomically(folder / "provenance.json", json.dumps(provenance, indent=2) + "\n")


def _provenance(folder: Path) -> Any:
    return json.loads((folder / "provenance.json").read_text(encoding="utf-8"))
