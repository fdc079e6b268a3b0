"""What `cali explain` makes of files whose errors are documented."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure as Canvas

from baselines.base import Need, Task
from data_gen.dataset import LabelledDataset
from data_gen.known_errors import DOCUMENTED, HOSPITAL, KnownErrors
from experiments.pictures.base import Bench, Drawn, Styles, Tables
from experiments.reporting.figures import PANEL_INCHES
from experiments.reporting.typeset import TextTable
from experiments.running.units import Unit, run_unit

FIRST_LINE = 2  # of the rows, as findings.csv counts


@dataclass(frozen=True)
class Cleaned:
    """The repaired file as text, and the row and column of each finding, worst first."""

    repaired: pd.DataFrame
    findings: list[tuple[int, str]]


@dataclass(frozen=True)
class Command:
    """`cali explain` on the table as a CSV file, with no option that bears on the answer."""

    needs = frozenset[Need]()

    def run(self, task: Task) -> Cleaned:
        from cali.cli.app import app

        with TemporaryDirectory() as name:
            source, out = Path(name, "table.csv"), Path(name, "report")
            task.frame.to_csv(source, index=False)
            arguments = ["explain", str(source), "--out", str(out), "--no-time", "--quiet"]
            if status := app(arguments, standalone_mode=False):
                raise RuntimeError(f"cali explain ended with status {status}.")
            repaired = pd.read_csv(out / "repaired.csv", dtype=str, keep_default_na=False)
            found = pd.read_csv(out / "findings.csv", usecols=["row", "column"])
        return Cleaned(repaired, list(zip(found.row - FIRST_LINE, found.column, strict=True)))


@dataclass(frozen=True)
class KnownErrorTables:
    """Needs the method `cali_plus`; any other gives a repaired table, and runs on Hospital alone.
    `tables` are run beside Hospital; by default, all."""

    tables: Sequence[str] | None = None

    def tabulate(self, bench: Bench) -> Tables:
        def cleaned(source: KnownErrors) -> tuple[LabelledDataset, Cleaned]:
            unit = Unit(source, 0, bench.methods["cali_plus"])
            return source.generate(0), run_unit(unit, bench.store).result

        lines = []
        for source in map(KnownErrors, self.tables or DOCUMENTED):
            data, answer = cleaned(source)
            for error, cells in source.documented().items():
                lines.append({"table": source.table, "error": error, **fate(cells, data, answer)})
        data, answer = cleaned(source := KnownErrors(HOSPITAL))
        hospital = [repair_scores(data, answer) | {"method": "cali_plus"}]
        for name, method in bench.methods.items():
            if name != "cali_plus":
                answer = Cleaned(run_unit(Unit(source, 0, method), bench.store).result, [])
                hospital.append(repair_scores(data, answer) | {"method": name})
        return {"hospital": pd.DataFrame(hospital), "documented": pd.DataFrame(lines)}

    @staticmethod
    def draw(tables: Tables, styles: Styles) -> Drawn:
        return {
            "cells": _shares(tables),
            "hospital_table": _hospital(tables["hospital"], styles),
            "table": _documented(tables),
        }


def repair_scores(data: LabelledDataset, answer: Cleaned) -> dict[str, float]:
    """A repair counts only if it gives the true text."""
    changed = answer.repaired.ne(data.frame).to_numpy()
    right = int((changed & answer.repaired.eq(data.true_values).to_numpy()).sum())
    wrong, repairs = int(data.measurement.sum()), int(changed.sum())
    counts = {"wrong": wrong, "repairs": repairs, "right": right}
    return counts | {"f1": 2 * right / (wrong + repairs)}


def fate(
    cells: Sequence[tuple[int, str, float]], data: LabelledDataset, answer: Cleaned
) -> dict[str, Any]:
    ranks = {cell: rank for rank, cell in enumerate(answer.findings, 1)}
    found = [ranks[row, column] for row, column, _ in cells if (row, column) in ranks]
    changed = answer.repaired.ne(data.frame)
    written = pd.to_numeric([answer.repaired.at[cell[:2]] for cell in cells], errors="coerce")
    truths = np.array([value for *_, value in cells])
    return {
        "cells": len(cells),
        "found": len(found),
        "best_rank": min(found, default=np.nan),
        "overwritten": sum(int(changed.at[cell[:2]]) for cell in cells),
        "restored": np.nan if np.isnan(truths).all() else int((written == truths).sum()),
        "rows_flagged": len({row for row, _ in ranks}) / len(changed),
        "rows_overwritten": float(changed.any(axis=1).mean()),
    }


def _shares(tables: Tables) -> Canvas:
    lines, hospital = tables["documented"], tables["hospital"].iloc[0]
    names = [f"{it.table.partition('.')[2]}: {it.error} ({it.cells})" for it in lines.itertuples()]
    canvas = Canvas(figsize=(2 * PANEL_INCHES[0], 1.2 * PANEL_INCHES[1]), layout="constrained")
    axes = canvas.subplots()
    stages = {"found": "0.85", "overwritten": "#E69F00", "restored": "#D55E00"}
    for stage, colour in stages.items():
        axes.barh(names, lines[stage] / lines.cells, color=colour, label=stage.capitalize())
    name = f"Hospital: Typos ({hospital.wrong:.0f})"
    axes.barh([name], [hospital.right / hospital.wrong], color=stages["restored"])
    axes.invert_yaxis()
    axes.set(xlim=(0, 1), xlabel="Share of the wrong cells, whose number is in brackets")
    axes.spines[["top", "right"]].set_visible(False)
    canvas.legend(loc="outside upper center", ncols=3, frameon=False)
    return canvas


def _hospital(lines: pd.DataFrame, styles: Styles) -> TextTable:
    header = ["Method", "Wrong cells", "Repairs", "Exactly right", "Repair F1"]
    labels = [styles[name].label for name in lines.get("method", ["cali_plus"])]
    rows = [
        [label, *map(str, it[:3]), f"{it.f1:.3f}"]
        for label, it in zip(labels, lines.itertuples(index=False), strict=True)
    ]
    return TextTable([header, *rows], "Hospital, which also served for tuning.")


def _documented(tables: Tables) -> TextTable:
    counts = ["cells", "found", "best_rank", "overwritten", "restored"]
    header = ["Table", "Error", *(name.replace("_", " ").capitalize() for name in counts)]
    rows = [
        [it.table, it.error, *("" if np.isnan(n) else f"{n:.0f}" for n in it[counts])]
        for _, it in tables["documented"].iterrows()
    ]
    note = "The rank is among all findings. Restored is blank where the truth is not known."
    return TextTable([header, *rows], note)
