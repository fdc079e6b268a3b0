"""The experiments of `conf/`, and how they look today."""

import copy
from importlib.resources import files
from importlib.resources.abc import Traversable
from itertools import takewhile
from pathlib import Path

from hydra import compose, initialize_config_module
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf

from experiments.errors import ConfigError
from experiments.planning.build import STYLE_KEYS

EXPERIMENTS = files("conf") / "experiment"


def experiment_files() -> dict[str, Traversable]:
    """By name, from the folders that say what each is for, and from beside them."""
    groups = [path for path in EXPERIMENTS.iterdir() if path.is_dir() and path.name != "base"]
    found = (path for folder in (*groups, EXPERIMENTS) for path in folder.iterdir())
    return {path.name.removesuffix(".yaml"): path for path in found if path.name.endswith(".yaml")}


def experiment_names() -> list[str]:
    return sorted(experiment_files())


def folders_in(folder: Path) -> list[str]:
    """The names of the runs, or of the published experiments, in a folder."""
    names = sorted(path.parent.name for path in folder.glob("*/config.yaml"))
    if not names:
        raise ConfigError(f"{folder} holds no results: none of its folders has a config.yaml.")
    return names


def question_of(name: str) -> str:
    """The comment that opens the experiment's file, less the command."""
    if name not in experiment_names():
        return ""
    lines = experiment_files()[name].read_text(encoding="utf-8").splitlines()
    comments = [line.lstrip("# ") for line in takewhile(lambda line: line.startswith("#"), lines)]
    return " ".join(line for line in comments if not line.startswith(("@package", "python ")))


def composed(name: str) -> DictConfig:
    """The experiment as `make paper` would run it today."""
    with initialize_config_module("conf", version_base="1.3"):
        config = compose("config", [f"experiment={name}"], return_hydra_config=True)
    HydraConfig.instance().set_config(config)  # for `${hydra:...}`
    return OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"])


def restyled(name: str, stored: DictConfig) -> DictConfig:
    """A run's config with today's figures, axis labels and styles, where they still apply."""
    if name not in experiment_names():
        return stored
    current, config = composed(name), copy.deepcopy(stored)
    for method in set(stored.get("methods", ())) & set(current.get("methods", ())):
        for key in STYLE_KEYS:
            config.methods[method].pop(key, None)
            if key in current.methods[method]:
                config.methods[method][key] = current.methods[method][key]
    varied = [OmegaConf.select(each, "settings.key") for each in (stored, current)]
    if varied[0] is not None and varied[0] == varied[1]:
        for key, default in {"settings.label": "", "settings.ticks": {}, "figures": {}}.items():
            value = OmegaConf.select(current, key, default=default)
            if isinstance(value, DictConfig):
                value = OmegaConf.to_container(value, resolve=True)
            OmegaConf.update(config, key, value, merge=False)
    return config
