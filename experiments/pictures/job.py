"""A picture from start to end: tabulate, write, draw."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, cast

import matplotlib
import pandas as pd
from hydra.utils import get_class
from omegaconf import MISSING, DictConfig
from rich.console import Console

from experiments.errors import ConfigError
from experiments.pictures.base import Bench, Picture, Styles, Tables
from experiments.planning.availability import why_unavailable
from experiments.planning.fingerprints import fingerprint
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
    bench = bench_of(config)
    methods = dict(bench.methods)
    for name, method in bench.methods.items():
        if reason := why_unavailable(method):
            Console().out(f"Skipped {name}: {reason}", highlight=False)
            del methods[name]
    subjects = picture_subjects(config)
    provenance = current_provenance({name: fingerprint(its) for name, its in subjects.items()})
    try:
        tables = picture.tabulate(replace(bench, methods=methods))
    except (OSError, ValueError) as error:  # such as missing data
        raise ConfigError(f"{config.name}: {error}") from error

    folder = Path(config.output_dir, config.name).expanduser().resolve()
    write_outputs(folder, csv_texts(tables), composed, provenance.to_json())
    save_picture(config, folder)
    Console().out(f"Results are in {folder}", highlight=False)


def bench_of(config: PictureConfig) -> Bench:
    return Bench(
        None if config.data is None else make_source(config),
        make_methods(config, config.styles()),
        range(config.first_seed, config.first_seed + config.seeds),
        Store(Path(config.store_dir).expanduser()),
    )


def csv_texts(tables: Tables) -> dict[str, str]:
    return {f"{n}.csv": t.to_csv(index=False, float_format="%.4g") for n, t in tables.items()}


def picture_subjects(config: PictureConfig) -> dict[str, Any]:
    """One fingerprint for all its methods, since a picture is always made whole."""
    picture = make_part(config.picture, "picture", ("tabulate", "draw"))
    bench = bench_of(config)
    return {"picture": [picture, bench.source, bench.methods]}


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
