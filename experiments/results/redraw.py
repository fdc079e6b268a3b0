"""Every figure and table, from the published results alone."""

import json
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import cast

from hydra.errors import HydraException
from joblib import cpu_count
from omegaconf import DictConfig, OmegaConf

from experiments.errors import ConfigError
from experiments.pictures.job import PictureConfig, save_picture
from experiments.planning.plan import layout_of, typed
from experiments.planning.schema import Config
from experiments.reporting.figures import save_figures
from experiments.results.catalogue import restyled
from experiments.results.compact import read_compact
from experiments.results.index import write_index
from experiments.results.summaries import speed_tables, sweep_tables
from experiments.speed.figure import save_speed
from experiments.speed.schema import SpeedConfig

DRAWN = {".pdf", ".png", ".md", ".tex"}


def redraw_all(results: Path, names: list[str]) -> list[str]:
    """Redraw these experiments on every core, and then the index. Returns what went wrong."""
    folders = [results / name for name in names]
    if len(folders) == 1:
        problems = [_attempt(folders[0])]
    else:
        with ProcessPoolExecutor(min(cpu_count(), len(folders))) as pool:
            problems = list(pool.map(_attempt, folders))
    index = write_index(results)
    sys.stdout.write(f"Drew {problems.count(None)} experiment(s). The index is {index}\n")
    return [problem for problem in problems if problem]


def redraw(folder: Path) -> None:
    stored = cast(DictConfig, OmegaConf.load(folder / "config.yaml"))
    try:
        written = _draw(folder, restyled(folder.name, stored))
    except ConfigError as error:
        sys.stderr.write(f"{folder.name}: drawn as it was run, since conf/ does not fit. {error}\n")
        written = _draw(folder, stored)
    # A figure that was renamed or dropped would otherwise pass for a current one.
    for path in set(folder.iterdir()) - set(written):
        if path.suffix in DRAWN:
            path.unlink()


def _attempt(folder: Path) -> str | None:
    try:
        redraw(folder)
    except (HydraException, OSError, KeyError, ValueError) as error:
        return f"{folder.name}: not drawn. {type(error).__name__}: {error}"
    return None


def _draw(folder: Path, config: DictConfig) -> list[Path]:
    if "picture" in config:
        return save_picture(typed(PictureConfig, config, "config"), folder)
    table = read_compact(folder / "metrics.csv")
    if "cases" in config:
        speed = typed(SpeedConfig, config, "config")
        machine = json.loads((folder / "provenance.json").read_text(encoding="utf-8"))
        figures = save_speed(table, speed, folder)
        tables = speed_tables(table, speed, f"On {machine['cores']} cores of {machine['cpu']}.")
    else:
        layout = layout_of(typed(Config, config, "config"))
        try:
            layout.check(list(table.setting.unique()))
        except ValueError as error:
            raise ConfigError(str(error)) from error
        figures, tables = save_figures(table, layout, folder), sweep_tables(table, layout)
    return figures + [path for name, text in tables.items() for path in text.save(folder, name)]
