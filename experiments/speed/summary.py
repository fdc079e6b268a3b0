"""The speed experiment's tables: what was measured, and how it compares with the targets."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from experiments.metrics import FAILED, SECONDS
from experiments.reporting.tables import aligned_table
from experiments.speed.schema import CPU, MEMORY, RECALL, SKIPPED, SpeedConfig, Target

NOTE = "Medians over the runs. A star: the graph is given."
UNITS = {SECONDS: " s", CPU: " s", MEMORY: " MB"}


def values_of(table: pd.DataFrame, case: str, method: str, metric: str) -> pd.Series:
    """One value a run. None at all if any run failed: the rest are not a fair sample."""
    lines = table[(table.setting == case) & (table.method == method)]
    intact = not (lines.metric == FAILED).any()
    return lines.value[(lines.metric == metric) & intact].dropna()


def number(value: float) -> str:
    """Three significant digits, without an exponent."""
    if value >= 100:
        return f"{value:,.0f}"
    return np.format_float_positional(value, precision=3, fractional=False, trim="-")


def speed_markdown(table: pd.DataFrame, config: SpeedConfig, skipped: Mapping[str, str]) -> str:
    parts = [aligned_table(measurement_rows(table, config)), NOTE]
    parts += [
        f"{config.methods[name]['label']} was skipped. {why}" for name, why in skipped.items()
    ]
    if config.targets:
        parts.append(aligned_table(target_rows(table, config)))
    if config.max_rows is not None:
        parts.append("max_rows cut the tables short, so no target is judged.")
    return "\n\n".join(parts) + "\n"


def target_rows(table: pd.DataFrame, config: SpeedConfig) -> list[list[str]]:
    rows = [_target_row(table, config, target) for target in config.targets]
    return [["quantity", "measured", "target", "met"], *rows]


def measurement_rows(table: pd.DataFrame, config: SpeedConfig) -> list[list[str]]:
    rows = [["case", "method", "runs", SECONDS, "fastest to slowest", MEMORY, RECALL]]
    for (case, method), lines in table.groupby(["setting", "method"], sort=False):
        seconds, memory, recall = (
            values_of(table, case, method, metric) for metric in (SECONDS, MEMORY, RECALL)
        )
        n_runs, n_failed = lines.seed.nunique(), (lines.metric == FAILED).sum()
        if n_failed:
            cells = [str(n_runs), f"FAILED {n_failed}/{n_runs}", "", "", ""]
        elif seconds.empty:
            cells = ["0", SKIPPED, "", "", ""]
        else:
            cells = [
                str(n_runs),
                number(seconds.median()),
                f"{number(seconds.min())} to {number(seconds.max())}" if n_runs > 1 else "",
                "" if memory.empty else f"{memory.median():,.0f}",
                "" if recall.empty else f"{recall.median():.3f}",
            ]
        rows.append([config.label_of(case), config.methods[method]["label"], *cells])
    return rows


def _target_row(table: pd.DataFrame, config: SpeedConfig, target: Target) -> list[str]:
    case, method = target.of.split("/")
    values = values_of(table, case, method, target.metric)
    value, unit = values.min() if target.fastest else values.median(), UNITS[target.metric]
    quantity = f"{config.label_of(case)}: {config.methods[method]['label']}"
    quantity += ", fastest run" * target.fastest + ", peak memory" * (target.metric == MEMORY)
    quantity += ", CPU time" * (target.metric == CPU)
    if target.over:
        other_case, other = target.over.split("/")
        value, unit = value / values_of(table, other_case, other, target.metric).median(), "×"
        names = [config.methods[other]["label"]] * (other != method)
        names += [config.label_of(other_case)] * (other_case != case)
        quantity += f" over {' at '.join(names)}"

    if target.at_least is not None:
        wanted, met = f"at least {number(target.at_least)}", value >= target.at_least
    elif target.at_most is not None:
        wanted, met = f"at most {number(target.at_most)}", value <= target.at_most
    else:
        wanted, met = f"about {number(target.about or 0)}", None
    if np.isnan(value):
        return [quantity, "not measured", wanted + unit, ""]
    verdict = "" if met is None or config.max_rows is not None else "yes" if met else "NO"
    return [quantity, number(value) + unit, wanted + unit, verdict]
