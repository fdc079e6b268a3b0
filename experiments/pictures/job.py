"""A picture from start to end: tabulate, write, draw."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

import matplotlib
import pandas as pd
from hydra.utils import get_class
from omegaconf import MISSING, DictConfig
from rich.console import Console

from experiments.errors import ConfigError
from experiments.pictures.base import Bench, Picture, Styles
from experiments.planning.availability import why_unavailable
from experiments.planning.fingerprints import Fingerprint, fingerprint
from experiments.planning.plan import (
    check_counts,
    chosen_styles,
    make_methods,
    make_part,
    make_source,
    typed,
)
from experiments.planning.schema import Common
from experiments.reporting.figures import RC_PARAMS, save_canvas
from experiments.reporting.typeset import TextTable
from experiments.running.outputs import is_sweep, write_outputs
from experiments.running.store import Store
from experiments.tracking.provenance import current_provenance


@dataclass
class PictureConfig(Common):
    picture: dict[str, Any] = MISSING
    methods: dict[str, Any] = field(default_factory=dict)

    def styles(self) -> Styles:
        return chosen_styles(self) if self.methods else {}


def run_picture(composed: DictConfig) -> None:
    if is_sweep():
        raise ConfigError("A picture is no sweep. Run it without -m.")
    config = typed(PictureConfig, composed, "config")
    check_counts(config)
    picture: Picture = make_part(config.picture, "picture", ("tabulate", "draw"))
    methods = make_methods(config, config.styles())
    for name, method in list(methods.items()):
        if reason := why_unavailable(method):
            Console().out(f"Skipped {name}: {reason}", highlight=False)
            del methods[name]
    bench = Bench(
        None if config.data is None else make_source(config),
        methods,
        range(config.first_seed, config.first_seed + config.seeds),
        Store(Path(config.store_dir).expanduser()),
    )
    provenance = current_provenance(picture_fingerprints(config))
    try:
        tables = picture.tabulate(bench)
    except (OSError, ValueError) as error:  # such as missing data
        raise ConfigError(f"{config.name}: {error}") from error

    folder = Path(config.output_dir, config.name).expanduser().resolve()
    texts = {f"{n}.csv": t.to_csv(index=False, float_format="%.4g") for n, t in tables.items()}
    write_outputs(folder, texts, composed, provenance.to_json())
    save_picture(config, folder)
    Console().out(f"Results are in {folder}", highlight=False)


def picture_fingerprints(config: PictureConfig) -> dict[str, Fingerprint]:
    """One for all its methods, since a picture is always made whole."""
    picture = make_part(config.picture, "picture", ("tabulate", "draw"))
    source = None if config.data is None else make_source(config)
    return {"picture": fingerprint([picture, source, make_methods(config, config.styles())])}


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
