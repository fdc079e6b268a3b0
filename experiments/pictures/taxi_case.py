"""The taxi case study: the surest findings, and how many of the flat fares are found."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.figure import Figure as Canvas

from baselines.base import Need, Task
from data_gen.taxi import Taxi, sampled, trip_lines
from experiments.pictures.base import Bench, Drawn, Styles, Tables
from experiments.planning.sources import FirstRows
from experiments.reporting.figures import GROUP_WIDTH, PANEL_INCHES, add_footnote
from experiments.reporting.tables import mean_text, seeds_note, summarise
from experiments.reporting.typeset import TextTable

KINDS = ("measurement", "mechanistic")
SHARES = {
    "flat_flagged": "Flat fares\nflagged",
    "flat_mechanistic": "Flat fares\ncalled mechanistic",
    "other_flagged": "Other fares\nflagged",
}


@dataclass(frozen=True)
class Findings:
    """An estimator's own findings, with the expected values that a Prediction lacks."""

    estimator: Literal["CALI", "CALIPlus"]
    needs = frozenset({Need.GRAPH})

    def run(self, task: Task) -> pd.DataFrame:
        # Slow to import, and drawing does without them.
        from cali.estimators.paper import CALI
        from cali.estimators.tables.cali_plus import CALIPlus

        estimator = CALI if self.estimator == "CALI" else CALIPlus
        model = estimator(graph=task.given(Need.GRAPH), random_state=task.seed, n_jobs=1)
        return model.fit(task.frame).explain(task.frame).findings


@dataclass(frozen=True)
class TaxiCase:
    n_findings: int = 3  # of each kind and method, from the first seed

    quick_to_check = True

    def tabulate(self, bench: Bench) -> Tables:
        taxi = bench.data.source if isinstance(bench.data, FirstRows) else bench.data
        if not isinstance(taxi, Taxi):
            raise ValueError("The case study needs the taxi data.")
        taxi.check()
        lines, shares, tops = trip_lines(taxi), [], []
        for seed in bench.seeds:
            trips = sampled(lines, bench.data.generate(seed).frame, taxi.n_rows, seed)
            for method in bench.methods:
                findings, unit = bench.result(method, seed), {"method": method, "seed": seed}
                shares.append(unit | fare_shares(findings, trips))
                if seed == bench.seeds[0]:
                    tops.append(surest(findings, trips, self.n_findings).assign(**unit))
        return {"findings": pd.concat(tops), "flat_fares": pd.DataFrame(shares)}

    @staticmethod
    def draw(tables: Tables, styles: Styles) -> Drawn:
        long = tables["flat_fares"].melt(["method", "seed"], var_name="metric")
        summary = summarise(long.assign(setting=""))
        lines = {m: summary[summary.method == m].set_index("metric", drop=False) for m in styles}
        rows = [["Method", *SHARES.values(), "Flat fares in the sample"]]
        for method, style in styles.items():
            cells = [mean_text(lines[method].loc[name]) for name in [*SHARES, "n_flat"]]
            rows.append([style.label, *cells])
        note = f"{seeds_note(summary)}.\nFlat: rate code 2 and 52 dollars."
        return {
            "shares": _bars(lines, styles, note),
            "flat_fares": TextTable(rows, f"{note} The seeds sample one file, so they overlap."),
            "findings": _findings_table(tables["findings"], styles),
        }


def fare_shares(findings: pd.DataFrame, trips: pd.DataFrame) -> dict[str, float]:
    kinds = findings[findings.column == "fare"].set_index("row").kind.reindex(trips.index)
    return {
        "flat_flagged": kinds[trips.flat].notna().mean(),
        "flat_mechanistic": (kinds[trips.flat] == "mechanistic").mean(),
        "other_flagged": kinds[~trips.flat].notna().mean(),
        "n_flat": trips.flat.sum(),
    }


def surest(findings: pd.DataFrame, trips: pd.DataFrame, n_findings: int) -> pd.DataFrame:
    """The findings of each kind with the most confidence, without any value of their trips."""
    ranked = findings[findings.kind.isin(KINDS)].astype({"kind": str, "row": int})
    ranked = ranked.sort_values(["kind", "confidence", "score"], ascending=[True, False, False])
    top = ranked.groupby("kind").head(n_findings)
    return top[["kind", "column", "confidence"]].assign(
        line=trips.line[top.row].to_numpy(),
        deviation=(top.observed - top.expected) / top.expected.abs(),
    )


def _findings_table(findings: pd.DataFrame, styles: Styles) -> TextTable:
    rows = [["Method", "Kind", "Line", "Column", "Confidence", "Deviation"]]
    for it in findings.itertuples():
        numbers = f"{it.confidence:.3g}", f"{it.deviation:+,.0%}"
        rows.append([styles[it.method].label, it.kind, str(it.line), it.column, *numbers])
    note = (
        "The findings of each kind with the most confidence, in the first seed's sample. "
        "Line: in the file, whose header is line 1. Confidence: the log-likelihood ratio between "
        "the kinds. Deviation: recorded minus expected, over the size of the expected value."
    )
    return TextTable(rows, note, rules=set(1 + np.flatnonzero(~findings.method.duplicated())))


def _bars(lines: dict[str, pd.DataFrame], styles: Styles, note: str) -> Canvas:
    canvas = Canvas(figsize=(1.2 * PANEL_INCHES[0], 1.2 * PANEL_INCHES[1]), layout="constrained")
    axes, width = canvas.subplots(), GROUP_WIDTH / len(styles)
    for place, (method, style) in enumerate(styles.items()):
        x = np.arange(len(SHARES)) + (place - (len(styles) - 1) / 2) * width
        mean, margin = (lines[method][name][list(SHARES)] for name in ("mean", "margin"))
        axes.bar(x, mean, 0.9 * width, color=style.colour, label=style.label)
        axes.errorbar(x, mean, margin, fmt="none", ecolor="0.15", elinewidth=0.8)
    axes.set_xticks(range(len(SHARES)), SHARES.values())
    axes.set(ylabel="Share of trips", ymargin=0.15)
    axes.spines[["top", "right"]].set_visible(False)
    canvas.legend(loc="outside upper center", ncols=len(styles), frameon=False)
    add_footnote(canvas, note)
    return canvas
