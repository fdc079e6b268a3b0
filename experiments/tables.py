"""The long table of metrics, and its summary over seeds."""

import math
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from experiments.metrics import FAILED

COLUMNS = ["experiment", "setting", "method", "seed", "metric", "value"]
Z_95 = 1.96


def read_metrics(path: Path) -> pd.DataFrame:
    return pd.read_csv(
        path,
        dtype={"experiment": str, "setting": str, "method": str},
        keep_default_na=False,  # a setting may be called "None"
        na_values={"value": [""]},
    )


def summarise(table: pd.DataFrame) -> pd.DataFrame:
    """One line a (setting, method, metric).

    `mean` and `margin` (1.96 standard errors) are over the `n_defined` of `n_seeds` seeds that had
    something to score. Where `n_failed` is not 0 both are NaN: the seeds that survive a failure
    are not a fair sample.
    """
    lines = []
    for (setting, method), results in table.groupby(["setting", "method"], sort=False):
        n_failed = int((results.metric == FAILED).sum())
        for metric, values in results.groupby("metric", sort=False).value:
            lines.append(
                {
                    "setting": setting,
                    "method": method,
                    "metric": metric,
                    "mean": math.nan if n_failed else values.mean(),
                    "margin": math.nan if n_failed else Z_95 * values.sem(),
                    "n_defined": values.count(),
                    "n_seeds": results.seed.nunique(),
                    "n_failed": n_failed,
                }
            )
    return pd.DataFrame(lines)


def summary_markdown(summary: pd.DataFrame, labels: Mapping[str, str]) -> str:
    """A table with aligned columns, which reads as well in a terminal as rendered."""
    metrics = [metric for metric in summary.metric.unique() if metric != FAILED] or [FAILED]
    metrics.sort(key=lambda metric: metric == "seconds")
    rows = [["setting", "method", *metrics]]
    for (setting, method), lines in summary.groupby(["setting", "method"], sort=False):
        first = lines.iloc[0]
        if first.n_failed:
            cells = [f"FAILED {first.n_failed}/{first.n_seeds}"] * len(metrics)
        else:
            by_metric = {line.metric: _cell(line) for _, line in lines.iterrows()}
            cells = [by_metric.get(metric, "") for metric in metrics]
        rows.append([setting, labels[method], *cells])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    body = "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows)
    return f"{body}\n\n{seeds_note(summary)}.\n"


def seeds_note(summary: pd.DataFrame) -> str:
    n_seeds = summary.n_seeds.max()
    return "1 seed" if n_seeds == 1 else f"Mean ± {Z_95} standard errors over {n_seeds} seeds"


def _cell(line: pd.Series) -> str:
    if line.n_defined == 0:
        return "undefined"
    digits = 3 if abs(line["mean"]) < 10 else 1
    text = f"{line['mean']:.{digits}f}"
    if line.n_defined > 1:
        text += f" ± {line.margin:.{digits}f}"
    if line.n_defined < line.n_seeds:
        text += f" ({line.n_defined}/{line.n_seeds} seeds)"
    return text
