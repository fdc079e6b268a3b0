"""The report: one HTML file that needs nothing else."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from cali.arrays import Ints
from cali.io.atomic import write_atomically
from cali.report import judging, layout
from cali.report.cases import EXPECTED_VALUE, RECORDED_VALUE, Case, build_cases, expected_text
from cali.report.causes import causes_section
from cali.report.checks import FEW_ROWS, warnings_of
from cali.report.log_page import render_log_report
from cali.report.panels import Panel, Panels, Series
from cali.report.sentences import sentence
from cali.report.templating import render_page
from cali.results.directions import HOW_TO_SETTLE
from cali.results.explanation import Explanation, PosteriorExplanation
from cali.results.fit import Fit, measure_fits
from cali.results.log import LogExplanation
from cali.results.view import View
from cali.results.warnings import ResultWarning
from cali.results.wording import SHOWN_KINDS, label, number, percent
from cali.verdicts.lines import FileRows
from cali.verdicts.questions import instructive_findings

MOST_FINDINGS = 1000
LISTED_OF_EACH = 5  # findings of one column and kind that are listed however they rank
MOST_GROUPS, MOST_RELATIONS = 20, 60
MOST_POINTS, POINTS_IN_ALL = 1500, 60_000
STEPS = 999  # a point's place along an axis is stored in three digits


def render_report(
    model: Any,
    explanation: Explanation,
    *,
    title: str,
    notes: Sequence[str] = (),
    row_name: str = "row",
    target: Hashable | None = None,
    file_rows: FileRows | None = None,
) -> str:
    """The report as the text of an HTML file, whose size does not grow with the table's length.

    Parameters
    ----------
    model, explanation
        A fitted estimator, and what its `explain` returned. A log's page opens on its events.
    title : str
        The page's heading.
    notes : sequence of str
        Lines of plain text for the reader, such as the columns that were left out.
    row_name : str
        What to call the labels of the explanation's index.
    target : column, optional
        List the likeliest causes of what happened to this column.
    file_rows : FileRows, optional
        How the data's file names its rows, for verdicts that go to the command. Without it, the
        verdicts that the page saves name the labels of the index.
    """
    texts: dict[str, Any] = {
        "title": label(title, 200),
        "notes": [label(note, 2000) for note in ([notes] if isinstance(notes, str) else notes)],
    }
    if isinstance(explanation, LogExplanation):
        return render_log_report(model, explanation, target, file_rows, **texts)
    view = View(model, explanation)
    fits = measure_fits(view)
    warnings, applied = warnings_of(view), _applied_counts(view)
    panels = Panels(view, int(np.clip(POINTS_IN_ALL // len(view.dag), 200, MOST_POINTS)))
    questions, asking = np.zeros(0, int), None
    if isinstance(explanation, PosteriorExplanation):
        questions = instructive_findings(explanation, judging.N_QUESTIONS)
    listed = _listed_ranks(view, questions)
    if isinstance(explanation, PosteriorExplanation) and (len(listed) or explanation._verdicts):
        asking = judging.table_judging(view, listed, questions, title, file_rows)
    cases = build_cases(view, listed)
    row_labels = explanation.scores.index[[case.row for case in cases]].tolist()
    findings = [_finding(view, panels, *it) for it in zip(cases, row_labels, strict=True)]
    scripts = ["dom.js", "plots.js", "report.js"]
    return render_page(
        "report.html",
        styles=["report.css", *(judging.STYLES if asking else ())],
        scripts=[*scripts, *judging.SCRIPTS, "table_verdicts.js"] if asking else scripts,
        judging=asking,
        questions=[findings[k] for k in asking["questions"]] if asking else [],
        row_name=label(row_name),
        view=view,
        totals=view.counts.sum(axis=0).tolist(),
        n_flagged_rows=len(np.unique(view.findings[0])),
        n_listed=len(cases),
        has_probabilities=view.encodings is not None,
        n_applied=None if applied is None else sum(applied),
        repair_from=_threshold(explanation),
        how_to_settle=HOW_TO_SETTLE,
        warnings=warnings,
        groups=_groups(explanation),
        relations=[label(line, 300) for line in view.relations[:MOST_RELATIONS]],
        graph=layout.lay_out(view.parents),
        box=(layout.BOX_WIDTH, layout.BOX_HEIGHT),
        columns=[_column(view, j, fits[j], warnings) for j in view.table_order],
        data={
            "kinds": [kind._asdict() for kind in SHOWN_KINDS],
            "columns": view.labels,
            "counts": view.counts.tolist(),
            "applied": applied,
            "rowName": label(row_name),
            "background": view.background_name,
            "steps": STEPS,
            "series": [_series(series) for series in panels.series],
            "fits": [list(map(_panel, panels.of_mechanism(j))) for j in range(len(view.dag))],
            "findings": findings,
        },
        **({"target": None} if target is None else causes_section(explanation, target)),
        **texts,
    )


def write_report(
    model: Any,
    explanation: Explanation,
    path: str | PathLike[str],
    *,
    title: str = "Root causes",
    notes: Sequence[str] = (),
    row_name: str = "row",
    target: Hashable | None = None,
) -> None:
    """Write `render_report` to a file, completely or not at all."""
    page = render_report(
        model, explanation, title=title, notes=notes, row_name=row_name, target=target
    )
    write_atomically(path, page)


def _listed_ranks(view: View, questions: Ints) -> Ints:
    """The questions and the worst findings. No column or kind crowds out the others."""
    _, columns, kinds = view.findings
    groups = pd.Series(3 * columns + kinds)
    places = groups.groupby(groups).cumcount().to_numpy(copy=True)
    places[questions] = -1
    return np.sort(np.argsort(np.minimum(places, LISTED_OF_EACH), kind="stable")[:MOST_FINDINGS])


def _applied_counts(view: View) -> list[int] | None:
    """The repairs applied in each column, or None if the estimator makes no such choice."""
    if not isinstance(view.explanation, PosteriorExplanation):
        return None
    return list(map(int, view.explanation.applied.to_numpy(dtype=bool).sum(axis=0)[view.in_table]))


def _groups(explanation: Explanation) -> list[tuple[str, str, int, int]]:
    if not isinstance(explanation, PosteriorExplanation):
        return []
    groups = explanation.groups.query("findings > 1").head(MOST_GROUPS)
    return [
        (label(it.column), _cause(it.cause), it.findings, it.applied) for it in groups.itertuples()
    ]


def _cause(words: str) -> str:
    return label(words, 200)


def _threshold(explanation: Explanation) -> str | None:
    if not isinstance(explanation, PosteriorExplanation):
        return None
    return f"{100 * explanation.repair_from:g}%"


def _repair(view: View, case: Case) -> dict[str, str]:
    """What became of a recording error's estimate: in a word, and in a sentence."""
    explanation, cell = view.explanation, (case.row, int(view.in_table[case.column]))
    if case.kind.name != "measurement" or not isinstance(explanation, PosteriorExplanation):
        return {}
    if explanation.applied.iat[cell]:
        new = expected_text(view, case) if case.reason or case.is_given else "the estimate"
        return {"repair": "repaired", "outcome": f"The repaired table has {new} instead."}
    if case.verdict is not None:
        kept = f"The repaired table keeps {case.recorded_text}, as nothing tells the true value."
        return {"repair": "proposed", "outcome": kept}
    # Rounded down, so that it never seems to reach the threshold.
    chance = int(100 * explanation.p_measurement.to_numpy()[cell])
    return {
        "repair": "proposed",
        "outcome": f"The repaired table keeps {case.recorded_text}, as a recording error has a "
        f"chance of {chance}% and overwriting takes {_threshold(explanation)}.",
    }


def _column(view: View, j: int, fit: Fit, warnings: Sequence[ResultWarning]) -> dict[str, Any]:
    name, miss = view.dag.names[j], "–"
    if fit.miss is not None:
        miss = f"± {number(fit.miss)}" if view.levels(j) is None else f"{percent(fit.miss)} wrong"
    return {
        "position": j,
        "name": view.labels[j],
        "causes": [view.labels[k] for k in view.strongest_parents(j)],
        "explained": fit.explained,
        "miss": miss,
        "checked": fit.miss is not None and view.n_rows >= FEW_ROWS,
        "outside": j in view.outside,
        "tags": [w.tags[w.columns.index(name)] for w in warnings if name in w.columns],
    }


def _finding(view: View, panels: Panels, case: Case, row: Any) -> dict[str, Any]:
    j, values = case.column, case.values
    weighed = case.kind.name != "undetermined" and j not in view.trusted
    return {
        "rank": case.rank + 1,
        "row": label(row),
        "column": j,
        "kind": SHOWN_KINDS.index(case.kind),
        "recorded": case.recorded_text,
        "expected": expected_text(view, case),
        "values": np.nan_to_num(view.plain(j, values[[RECORDED_VALUE, EXPECTED_VALUE]])).tolist(),
        "anomalous": None if case.p_anomalous is None else round(case.p_anomalous, 3),
        "share": round(case.kind_share, 3) if weighed else None,
        "cause": _cause(case.reason.words) if case.reason else "",
        "sentence": sentence(view, case),
        "panels": [_panel(panel) for panel in panels.of_case(case)],
        **_repair(view, case),
        **({} if case.verdict is None else {"judged": True, "given": case.is_given}),
    }


def _series(series: Series) -> dict[str, Any]:
    steps = np.rint(STEPS * (series.values - series.low) / (series.high - series.low))
    return {
        "name": series.name,
        "range": [series.low, series.high],
        "ticks": series.ticks,
        "steps": np.where(np.isfinite(steps), steps, -1).astype(int).tolist(),
    }


def _panel(panel: Panel) -> dict[str, Any]:
    def rounded(values: Sequence[float], limits: tuple[float, float]) -> list[float]:
        decimals = 4 - int(np.log10(max(limits[1] - limits[0], 1e-300)))
        return [round(value, decimals) for value in values]

    marks = [mark for mark in (panel.recorded, panel.expected) if mark]
    return {
        "title": panel.title,
        "series": [panel.x, panel.y],
        # The limits of each axis, and then the places of the marks along it.
        "x": rounded([*panel.x_limits, *(x for x, _ in marks)], panel.x_limits),
        "y": rounded([*panel.y_limits, *(y for _, y in marks)], panel.y_limits),
    } | {flag: True for flag in ("diagonal", "beyond") if getattr(panel, flag)}
