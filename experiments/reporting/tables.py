"""The long table of metrics, and its summary over seeds."""

import math
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from experiments.metrics import FAILED, FORECASTS, SECONDS
from experiments.metrics.calibration import calibration_error, is_bin_line, pooled_bins

COLUMNS = ["experiment", "setting", "method", "seed", "metric", "value"]
Z_95 = 1.96
POOLED_NOTE = (
    "Over the cells of all seeds together. Chance alone inflates the error of a single seed."
)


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
    groups: dict[tuple[str, str], dict[str, list[tuple[int, float]]]] = {}
    rows = table.loc[~is_bin_line(table), COLUMNS[1:]].itertuples(index=False, name=None)
    for setting, method, seed, metric, value in rows:  # pandas is slow on many small groups
        groups.setdefault((setting, method), {}).setdefault(metric, []).append((seed, value))
    lines = []
    for (setting, method), results in groups.items():
        n_failed = len(results.get(FAILED, ()))
        n_seeds = len({seed for pairs in results.values() for seed, _ in pairs})
        for metric, pairs in results.items():
            values = pd.Series([value for _, value in pairs], dtype=float)
            n_defined = values.count()
            lines.append(
                {
                    "setting": setting,
                    "method": method,
                    "metric": metric,
                    "mean": math.nan if n_failed else values.mean(),
                    "margin": math.nan if n_failed or n_defined < 2 else Z_95 * values.sem(),
                    "n_defined": n_defined,
                    "n_seeds": n_seeds,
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
            by_metric = {line.metric: mean_text(line) for _, line in lines.iterrows()}
            cells = [by_metric.get(metric, "") for metric in metrics]
        rows.append([setting, labels[method], *cells])
    return f"{aligned_table(rows)}\n\n{seeds_note(summary)}.\n"


def pooled_markdown(table: pd.DataFrame, labels: Mapping[str, str]) -> str:
    """Calibration errors over the cells of all seeds; empty if the table has none."""
    rows = pooled_rows(table, labels)
    return f"\n{aligned_table(rows)}\n\n{POOLED_NOTE}\n" if rows else ""


def pooled_rows(table: pd.DataFrame, labels: Mapping[str, str]) -> list[list[str]]:
    metrics = [metric for metric in FORECASTS if (table.metric == metric).any()]
    if not metrics:
        return []
    rows = [["setting", "method", *metrics]]
    for (setting, method), lines in table.groupby(["setting", "method"], sort=False):
        if lines.metric.isin(metrics).any() and not (lines.metric == FAILED).any():
            errors = [calibration_error(pooled_bins(lines, metric)) for metric in metrics]
            cells = ["undefined" if math.isnan(error) else f"{error:.3f}" for error in errors]
            rows.append([setting, labels[method], *cells])
    return rows


def aligned_table(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    ruled = [rows[0], ["-" * width for width in widths], *rows[1:]]
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in ruled)


def count_seeds(n_seeds: int) -> str:
    return "1 seed" if n_seeds == 1 else f"{n_seeds} seeds"


def seeds_note(summary: pd.DataFrame) -> str:
    n_seeds = summary.n_seeds.max()
    return f"Mean ± {Z_95} standard errors over " * int(n_seeds > 1) + count_seeds(n_seeds)


def mean_text(line: pd.Series) -> str:
    if line.n_defined == 0:
        return "undefined"
    size = abs(line["mean"])
    digits = 4 if 0 < size < 0.01 and line.metric != SECONDS else 3 if size < 10 else 1
    extreme = size >= 1e6 or (0 < size < 1e-4 and line.metric != SECONDS)
    form = ".1e" if extreme else f".{digits}f"
    text = f"{line['mean']:{form}}"
    if line.n_defined > 1:
        text += f" ± {line.margin:{form}}"
    if line.n_defined < line.n_seeds:
        text += f" ({line.n_defined}/{line.n_seeds} seeds)"
    return text
