"""Configs as they may reach a file: without passwords."""

import copy
from typing import Any

from omegaconf import DictConfig, OmegaConf, read_write

from experiments.tracking.passwords import masked_text, masked_uri, names_tracking_uri


def config_yaml(config: DictConfig) -> str:
    """The text of a job's `config.yaml`."""
    shown = copy.deepcopy(config)
    if config.tracking_uri is not None:
        shown.tracking_uri = masked_uri(str(config.tracking_uri))
    return masked_text(OmegaConf.to_yaml(shown, resolve=True))


def mask_config(config: DictConfig) -> None:
    """In place, and resolving nothing, for a config that Hydra is about to save or pickle."""
    _mask(config, OmegaConf.to_container(config))


def _mask(node: DictConfig, plain: Any) -> None:
    for key, value in plain.items():
        if isinstance(value, dict):
            if key not in ("launcher", "sweeper"):  # Hydra has yet to use these
                _mask(node[key], value)
        elif isinstance(value, str):
            shown = masked_uri(value) if names_tracking_uri(str(key)) else masked_text(value)
            if shown != value:
                with read_write(node):
                    node[key] = shown
