"""The figures in the docs, filled from the published results and rounded once.

A page marks a table, list or paragraph with a comment that names its template in
`results/doc_tables`. The template replaces what follows, up to the next empty line.
"""

import re
from functools import cache, partial
from itertools import product
from pathlib import Path

import jinja2
import pandas as pd

from cali.io.atomic import write_atomically
from experiments.errors import ConfigError
from experiments.metrics.calibration import calibration_error, pooled_bins
from experiments.results.compact import read_compact

TEMPLATES = "doc_tables"
_MARKED = re.compile(rf"(<!-- from results/{TEMPLATES}/(\S+) -->\n\n)(?:.+\n)*")
BROKEN_CLAIM = " **(not so in these results)**"


def rewrite_docs(results: Path) -> list[str]:
    """Bring the pages beside this folder up to date. Returns what went wrong."""
    if not (results / TEMPLATES).is_dir():
        return []
    try:
        pages = outdated_pages(results)
    except (ConfigError, jinja2.TemplateError, OSError) as error:
        return [f"The tables of the docs were not rewritten. {error}"]
    for page, text in pages.items():
        write_atomically(page, text)
    return []


def outdated_pages(results: Path) -> dict[Path, str]:
    """The pages whose tables differ from the results, each as it should read."""
    environment, root = _environment(results), results.resolve().parent

    def filled(marked: re.Match[str]) -> str:
        return f"{marked[1]}{environment.get_template(marked[2]).render().strip()}\n"

    outdated = {}
    for page in sorted([*root.glob("README.md"), *root.glob("docs/**/*.md")]):
        text = page.read_text(encoding="utf-8")
        if (current := _MARKED.sub(filled, text)) != text:
            outdated[page] = current
    return outdated


def _environment(results: Path) -> jinja2.Environment:
    @cache
    def table(experiment: str) -> pd.Series:
        lines = read_compact(results / experiment / "metrics.csv")
        return lines.set_index(["setting", "method", "metric"]).value.sort_index()

    def summary(how: str, experiment: str, settings: str, method: str, metric: str) -> float:
        """Over the seeds; and then the mean over `settings`, if it names several."""
        try:
            keys = product(str(settings).split(), [method], [metric])
            return float(pd.Series([table(experiment)[[key]].agg(how) for key in keys]).mean())
        except KeyError:
            raise ConfigError(f"{experiment} has no {metric} of {method} at {settings}.") from None

    def means(experiment: str, settings: str, methods: str, metric: str) -> list[float]:
        pairs = product(str(settings).split(), methods.split())
        return [summary("mean", experiment, setting, method, metric) for setting, method in pairs]

    def lead(experiment: str, settings: str, method: str, others: str, metric: str) -> list[float]:
        """By how much the method is above each of the others, at each setting."""
        pairs = product(str(settings).split(), others.split())
        return [
            summary("mean", experiment, setting, method, metric)
            - summary("mean", experiment, setting, other, metric)
            for setting, other in pairs
        ]

    def pooled_error(experiment: str, setting: str, method: str) -> float:
        lines = table(experiment)[str(setting), method].reset_index()
        return calibration_error(pooled_bins(lines, "calibration_error"))

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(results / TEMPLATES),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.globals |= {how: partial(summary, how) for how in ("mean", "median", "min", "sem")}
    environment.globals |= {
        "means": means,
        "lead": lead,
        "pooled_error": pooled_error,
        "csv": lambda name: pd.read_csv(results / name),
        "claim": lambda *conditions: "" if all(conditions) else BROKEN_CLAIM,
    }
    environment.filters |= {"share": _share, "percent": _percent, "digits": _digits}
    return environment


def _share(value: float, places: int = 2) -> str:
    return f"{value:.{places}f}".removeprefix("0")


def _percent(value: float, places: int = 0) -> str:
    return f"{value:.{places}%}" if value else "0%"


def _digits(value: float, count: int = 2) -> str:
    """This many significant digits, and all that stand before the point."""
    if value == 0 or abs(value) >= 10 ** (count - 1) - 0.05:
        return f"{value:,.0f}"
    return f"{value:#.{count}g}"
