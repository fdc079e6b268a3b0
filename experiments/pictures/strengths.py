"""How far the real interventions move their targets."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure as Canvas

from data_gen.interventions import Study
from experiments.pictures.base import Bench, Drawn, Styles, Tables
from experiments.reporting.figures import PANEL_INCHES, add_footnote
from experiments.reporting.typeset import TextTable

QUANTILES = {"q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95}
BOX_PARTS = ("whislo", "q1", "med", "q3", "whishi")
POOLED = "all"
NOTE = "Absolute z-score of the target in every interventional row, against the reference rows."


@dataclass(frozen=True)
class InterventionStrengths:
    """`sources` have a method `study`; `titles` name them."""

    sources: dict[str, Any]
    titles: dict[str, str]

    quick_to_check = True

    def tabulate(self, bench: Bench) -> Tables:
        lines = [
            (
                self.titles.get(name, name),
                intervention,
                len(z),
                *np.quantile(z, [*QUANTILES.values()]),
            )
            for name, source in self.sources.items()
            for intervention, z in absolute_z_scores(source.study()).items()
        ]
        columns = ["data", "intervention", "rows", *QUANTILES]
        return {"quantiles": pd.DataFrame(lines, columns=columns).round(2)}

    @staticmethod
    def draw(tables: Tables, styles: Styles) -> Drawn:
        table = tables["quantiles"]
        groups = table.groupby("data", sort=False)
        canvas = Canvas(figsize=(PANEL_INCHES[0] * len(groups), 3.4), layout="constrained")
        panels = canvas.subplots(1, len(groups), sharey=True, squeeze=False)[0]
        for axes, (title, lines) in zip(panels, groups, strict=True):
            boxes = [dict(zip(BOX_PARTS, q, strict=True)) for q in lines[[*QUANTILES]].to_numpy()]
            axes.bxp(boxes, showfliers=False, medianprops={"color": "#D55E00"})
            axes.set_xticks(range(1, len(lines) + 1), lines.intervention, rotation=90)
            axes.set_yscale("symlog", linthresh=1)
            axes.yaxis.set_major_formatter("{x:g}")
            axes.set(title=title, xlabel="Intervention", ylim=(0, 1.3 * table.q95.max()))
            axes.spines[["top", "right"]].set_visible(False)
            axes.grid(axis="y", color="0.92", linewidth=0.6)
        panels[0].set_ylabel("Absolute z-score (logarithmic above 1)")
        add_footnote(canvas, f"{NOTE} Median, quartiles, and the 5% and 95% quantiles.")
        header = ["Data", "Intervention", "Rows", *(f"{q:.0%}" for q in QUANTILES.values())]
        rows = [[a, b, f"{n:,}", *(f"{z:.2f}" for z in zs)] for a, b, n, *zs in table.to_numpy()]
        return {"z_scores": canvas, "table": TextTable([header, *rows], f"{NOTE} Quantiles.")}


def absolute_z_scores(study: Study) -> dict[str, pd.Series]:
    """For each intervention, and for all of them together."""
    reference, scores = study.tables[study.reference], {}
    for name, target in study.targets.items():
        z = (study.tables[name][target] - reference[target].mean()) / reference[target].std()
        # The files' names repeat the reference's first word, and the level.
        short = name.removeprefix(study.reference.split("_")[0] + "_")
        short = short.removesuffix("_mid").removesuffix("_strong")
        scores[short if target in short else f"{short} → {target}"] = z.abs()
    return scores | {POOLED: pd.concat(scores.values())}
