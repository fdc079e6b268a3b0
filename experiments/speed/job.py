"""The speed experiment from start to end: plan, time, write, track."""

import json
import platform
import re
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

from joblib import cpu_count
from omegaconf import DictConfig
from rich.console import Console

from experiments.errors import ConfigError, FailedUnitsError
from experiments.metrics import FAILED
from experiments.planning.availability import unavailable_methods
from experiments.planning.fingerprints import COMMAND, fingerprints
from experiments.planning.plan import typed
from experiments.running.outputs import is_sweep, tracker_of, write_outputs
from experiments.speed.figure import draw_speed
from experiments.speed.plan import make_speed_plan
from experiments.speed.runner import time_plan
from experiments.speed.schema import SpeedConfig
from experiments.speed.summary import speed_markdown
from experiments.tracking.provenance import current_provenance


def run_speed(composed: DictConfig) -> None:
    if is_sweep():
        raise ConfigError("Times compare only within one run. Add cases instead of using -m.")
    config = typed(SpeedConfig, composed, "config")
    plan = make_speed_plan(config)
    tracker = tracker_of(plan)
    provenance, machine = current_provenance(fingerprints(plan, [COMMAND])), _machine()

    try:
        table = time_plan(plan, config, Console(stderr=True))
    except KeyboardInterrupt:
        sys.exit("Interrupted. Times are not stored; only_cases=[...] runs a part.")

    skipped = unavailable_methods(plan)
    heading = f"On {machine['cores']} cores of {machine['cpu']}.\n\n"
    folder = plan.output_dir / plan.name
    summary = heading + speed_markdown(table, config, skipped)
    texts = {"metrics.csv": table.to_csv(index=False), "summary.md": summary}
    origin = json.dumps(machine | asdict(provenance), indent=2) + "\n"
    files = write_outputs(folder, texts, composed, origin)
    Console().out(f"\n{summary}Results are in {folder}", highlight=False)
    figures = draw_speed(folder)
    if tracker:
        tracker.log(plan.name, table, provenance, [*files, *figures])

    failed = table[table.metric == FAILED]
    if len(failed):
        names = (failed.setting + "/" + failed.method).unique()
        raise FailedUnitsError(f"{plan.name}: {len(failed)} run(s) failed, of {', '.join(names)}.")


def _machine() -> dict[str, Any]:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", info.read_text()) if info.exists() else None
    return {
        "cpu": model[1] if model else platform.processor() or platform.machine(),
        "cores": cpu_count(),
        "system": platform.platform(),
    }
