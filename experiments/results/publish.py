"""Copying a finished run to the results, without what belongs to the machine that ran it."""

import json
from pathlib import Path, PureWindowsPath
from typing import Any

import pandas as pd
from omegaconf import OmegaConf

from cali.io.atomic import write_atomically
from experiments.errors import ConfigError
from experiments.metrics import FAILED
from experiments.reporting.tables import read_metrics
from experiments.results.compact import compact_csv
from experiments.results.replacing import Result, with_rerun

NEUTRAL = {
    "output_dir": "outputs",
    "store_dir": "outputs/store",
    "track": True,
    "tracking_uri": None,
    "workers": None,
}
PROVENANCE = ("commit", "versions", "methods", "cpu", "cores")  # only speed has the last two


def publish(run: Path, target: Path) -> None:
    if run.resolve() == target.resolve():
        raise ConfigError("The results need a folder other than that of the runs.")
    config: Any = OmegaConf.to_container(OmegaConf.load(run / "config.yaml"))
    if config["max_rows"] is not None:
        raise ConfigError("Its tables were cut short, by profile=smoke or max_rows.")
    provenance = json.loads((run / "provenance.json").read_text(encoding="utf-8"))
    kept = {key: provenance[key] for key in PROVENANCE if key in provenance}
    config = _without_folders(config | NEUTRAL)
    if "picture" in config:
        texts = {path.name: path.read_text(encoding="utf-8") for path in run.glob("*.csv")}
    else:
        result = Result(_metrics(run / "metrics.csv"), config, kept)
        # Times compare only within one run, so those of `speed` are never mixed.
        if config["only"] and "cases" not in config and (target / "metrics.csv").is_file():
            result = with_rerun(Result.read(target), result)
        texts = {"metrics.csv": compact_csv(result.table)}
        config, kept = result.config, result.provenance
    texts["provenance.json"] = json.dumps(kept, indent=2) + "\n"
    texts["config.yaml"] = OmegaConf.to_yaml(config)
    for name, text in texts.items():
        write_atomically(target / name, text)


def _metrics(path: Path) -> pd.DataFrame:
    table = read_metrics(path)
    if n_failed := (table.metric == FAILED).sum():
        raise ConfigError(f"{n_failed} of its units failed. Run it again.")
    return table


def _without_folders(node: Any, key: str = "") -> Any:
    """Of a path, only the file's name remains."""
    if isinstance(node, dict):
        return {name: _without_folders(value, name) for name, value in node.items()}
    if isinstance(node, list):
        return [_without_folders(value) for value in node]
    if isinstance(node, str) and (PureWindowsPath(node).is_absolute() or node.startswith("~\\")):
        return PureWindowsPath(node).name
    if isinstance(node, str) and (key == "path" or node.startswith(("/", "~/"))):
        return Path(node).name
    return node
