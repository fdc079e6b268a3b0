"""What every kind of job does around its work: connect to MLflow, and leave its files."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig

from cali.io.atomic import write_atomically
from experiments.planning.plan import Plan
from experiments.tracking.saved_config import config_yaml

if TYPE_CHECKING:
    from experiments.tracking.mlflow_store import Tracker


def is_sweep() -> bool:
    return bool(HydraConfig.get().mode == RunMode.MULTIRUN)


def tracker_of(plan: Plan) -> Tracker | None:
    if not plan.track:
        return None
    from experiments.tracking.mlflow_store import Tracker  # MLflow takes seconds to import

    return Tracker(plan)


def write_outputs(
    folder: Path, texts: Mapping[str, str], config: DictConfig, provenance: str
) -> list[Path]:
    """The job's own files, with the config and the provenance from which they came."""
    texts = {**texts, "config.yaml": config_yaml(config), "provenance.json": provenance}
    for name, text in texts.items():
        write_atomically(folder / name, text)
    return [folder / name for name in texts]
