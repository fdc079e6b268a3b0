"""A picture from start to end: tabulate, write, draw."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

import matplotlib
import pandas as pd
from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from hydra.utils import get_class
from omegaconf import MISSING, DictConfig
from rich.console import Console

from cali.io.atomic import write_atomically
from experiments.errors import ConfigError
from experiments.figures import RC_PARAMS, save_canvas
from experiments.pictures.base import Bench, Picture, Styles
from experiments.plan import (
    check_counts,
    chosen_styles,
    make_methods,
    make_part,
    make_source,
    typed,
)
from experiments.provenance import current_provenance
from experiments.saved_config import config_yaml
from experiments.schema import Common
from experiments.store import Store
from experiments.typeset import TextTable


@dataclass
class PictureConfig(Common):
    picture: dict[str, Any] = MISSING
    methods: dict[str, Any] = field(default_factory=dict)

    def styles(self) -> Styles:
        return chosen_styles(self) if self.methods else {}


def run_picture(composed: DictConfig) -> None:
    if HydraConfig.get().mode == RunMode.MULTIRUN:
        raise ConfigError("A picture is no sweep. Run it without -m.")
    config = typed(PictureConfig, composed, "config")
    check_counts(config)
    picture: Picture = make_part(config.picture, "picture", ("tabulate", "draw"))
    bench = Bench(
        None if config.data is None else make_source(config),
        make_methods(config, config.styles()),
        range(config.first_seed, config.first_seed + config.seeds),
        Store(Path(config.store_dir).expanduser()),
    )
    provenance = current_provenance()
    try:
        tables = picture.tabulate(bench)
    except (OSError, ValueError) as error:  # such as missing data
        raise ConfigError(f"{config.name}: {error}") from error

    folder = Path(config.output_dir, config.name).expanduser().resolve()
    for name, table in tables.items():
        write_atomically(folder / f"{name}.csv", table.to_csv(index=False, float_format="%.4g"))
    write_atomically(folder / "config.yaml", config_yaml(composed))
    write_atomically(folder / "provenance.json", provenance.to_json())
    save_picture(config, folder)
    Console().out(f"Results are in {folder}", highlight=False)


def save_picture(config: PictureConfig, folder: Path) -> list[Path]:
    """Draw from the CSV files in the folder."""
    tables = {path.stem: pd.read_csv(path) for path in folder.glob("*.csv")}
    picture, paths = cast(Picture, get_class(config.picture["_target_"])), []
    with matplotlib.rc_context(RC_PARAMS):
        for name, drawn in picture.draw(tables, config.styles()).items():
            if isinstance(drawn, TextTable):
                paths += drawn.save(folder, name)
            else:
                paths += save_canvas(drawn, folder, name)
    return paths
