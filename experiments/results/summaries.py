"""The published tables of an experiment."""

from dataclasses import replace

import pandas as pd

from experiments.metrics import METRICS, SECONDS, label_of
from experiments.reporting.figures import Layout
from experiments.reporting.tables import POOLED_NOTE, mean_text, pooled_rows, seeds_note, summarise
from experiments.reporting.typeset import TextTable
from experiments.speed import summary as speed
from experiments.speed.schema import MEMORY, RECALL, SpeedConfig


def sweep_tables(table: pd.DataFrame, layout: Layout) -> dict[str, TextTable]:
    summary = summarise(table)
    labels = {method: style.label for method, style in layout.styles.items()}
    metrics = sorted(summary.metric.unique(), key=lambda metric: metric == SECONDS)
    rows = [["", "", *metrics]]
    for (setting, method), lines in summary.groupby(["setting", "method"], sort=False):
        texts = {line.metric: mean_text(line) for _, line in lines.iterrows()}
        rows.append([setting, labels[method], *(texts.get(metric, "") for metric in metrics)])
    tables = {"table": _by_setting(rows, layout, f"{seeds_note(summary)}.")}
    if pooled := pooled_rows(table, labels):
        note = f"{POOLED_NOTE} Seeds: {table.seed.nunique()}."
        tables["pooled"] = _by_setting(pooled, layout, note)
    return tables


def speed_tables(table: pd.DataFrame, config: SpeedConfig, machine: str) -> dict[str, TextTable]:
    header, *rows = speed.measurement_rows(table, config)
    words = {MEMORY: "peak memory (MB)", RECALL: label_of(RECALL)}
    note = f"{machine} {speed.NOTE}"
    tables = {"table": TextTable([[words.get(name, name) for name in header], *rows], note)}
    if config.targets:
        tables["targets"] = TextTable(speed.target_rows(table, config), note)
    return tables


def _by_setting(rows: list[list[str]], layout: Layout, note: str) -> TextTable:
    """From rows of setting, method and metrics, under a header that names the metrics."""
    metrics = rows[0][2:]
    groups: dict[str, list[int]] = {}
    for place, row in enumerate(rows[1:], start=1):
        groups.setdefault(row[0], []).append(place)
    bold = {
        (place, column)
        for places in groups.values()
        for column, metric in enumerate(metrics, start=2)
        for place in _best({place: rows[place][column] for place in places}, metric)
    }
    shown = [[layout.axis_label or "Setting", "Method", *map(label_of, metrics)]]
    shown += [[layout.ticks.get(row[0], row[0]), *row[1:]] for row in rows[1:]]
    note += " Bold: the best mean of its setting, whatever the margins." * bool(bold)
    table = TextTable(shown, note, bold, {places[0] for places in groups.values()})
    if len(groups) > 1:
        return table
    return replace(
        table,
        rows=[row[1:] for row in shown],
        note=f"{shown[0][0]}: {shown[1][0]}. {note}",
        bold={(place, column - 1) for place, column in bold},
    )


def _best(texts: dict[int, str], metric: str) -> list[int]:
    """Judged as printed, so that means which look equal are treated equally."""
    best = None if metric == SECONDS else METRICS[metric].best
    means = pd.to_numeric(pd.Series(texts).str.partition(" ")[0], errors="coerce").dropna()
    if best is None or means.nunique() < 2:
        return []
    return list(means.index[means == (means.max() if best == "highest" else means.min())])
