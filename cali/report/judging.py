"""What a page needs to take verdicts: the things to judge, their groups, and the first questions.

Subjects are numbered as the lines of the file's fields. There are more than the page lists, so that
a verdict on a group reaches those without a sentence and plots too.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from cali.arrays import Ints
from cali.report.episodes import Narrator
from cali.report.verdict_file import cell_fields, span_fields, true_values, verdict_file
from cali.results.explanation import PosteriorExplanation
from cali.results.view import View
from cali.verdicts.lines import FileRows

N_QUESTIONS = 6
MOST_CELLS, MOST_SPANS = 10_000, 2000
STYLES, SCRIPTS = ["verdicts.css"], ["verdicts.js", "verdict_controls.js"]


def table_judging(
    view: View, listed: Ints, questions: Ints, title: str, file_rows: FileRows | None
) -> dict[str, Any]:
    """`listed` and `questions` are lines of `findings`. The listed ones are the first subjects."""
    result = view.explanation
    assert isinstance(result, PosteriorExplanation)
    causes = _causes(result)
    turns = np.where(causes < 0, 2, 1)
    turns[listed] = 0
    ranks = np.argsort(turns, kind="stable")[:MOST_CELLS]
    rows, columns = (it[ranks] for it in result.finding_cells)
    judged = np.array([(it.rows[0], it.column) for it in result._verdicts], int).reshape(-1, 2)
    fields = cell_fields(result, np.r_[rows, judged[:, 0]], np.r_[columns, judged[:, 1]], file_rows)
    return verdict_file(result, fields, title, file_rows) | {
        "questions": np.searchsorted(listed, questions).tolist(),
        "columns": view.findings[1][ranks].tolist(),
        "kinds": view.findings[2][ranks].tolist(),
        "applied": result.applied.to_numpy()[rows, columns].astype(int).tolist(),
        "causes": causes[ranks].tolist(),
        "causeSizes": result.groups["findings"].iloc[: causes[ranks].max(initial=-1) + 1].tolist(),
        "trueValues": [true_values(result, j) for j in view.in_table.tolist()],
    }


def _causes(result: PosteriorExplanation) -> Ints:
    """Each finding's line of `groups`, or -1 if no other shares its cause."""
    shared, names = result.groups.query("findings > 1"), list(result.scores.columns)
    lines = {(it.column, it.how, it.cause): k for k, it in enumerate(shared.itertuples())}
    by_cell = {
        cell: lines.get((names[cell[1]], reason.how.value, reason.words), -1)
        for cell, reason in (result._reasons or {}).items()
    }
    cells = zip(*(it.tolist() for it in result.finding_cells), strict=True)
    return np.array([by_cell.get(cell, -1) for cell in cells], int)


def log_judging(
    narrator: Narrator,
    listed: Sequence[int],
    questions: Sequence[int],
    title: str,
    file_rows: FileRows | None,
) -> dict[str, Any]:
    """`listed` and `questions` are lines of `episodes`."""
    result = narrator.explanation
    found, names = result.episodes, result.scores.columns
    is_listed = np.isin(np.arange(len(found)), listed)
    in_listed_event = found["event"].isin(found["event"][is_listed]).to_numpy()
    ranks = np.lexsort((~in_listed_event, ~is_listed))[:MOST_SPANS].tolist()
    columns = names.get_indexer(pd.Index(found["column"])).tolist()
    spans = [(columns[rank], result.episode_rows(rank)) for rank in ranks]
    obeyed = [(it.column, it.rows) for it in result._verdicts]
    # An episode that verdicts made may join several, which a verdict on it must replace.
    owners = {
        (row, j): len(spans) + k for k, (j, rows) in enumerate(obeyed) for row in rows.tolist()
    }
    episodes = {}
    for k, line in enumerate(found.iloc[ranks].to_dict("records")):
        j, rows = spans[k]
        is_judged = (int(rows[0]), j) in owners
        subjects = {owners.get((row, j), k) for row in rows.tolist()} if is_judged else {k}
        applied, proposed = narrator.repairs(ranks[k])
        marks = {"open": line["open"], "repaired": applied, "proposed": proposed}
        where = f" of {narrator.series_labels[line['series']]}" if "series" in line else ""
        episodes[ranks[k]] = {
            "subjects": sorted(subjects),
            "event": line["event"],
            "column": j,
            "name": narrator.labels[line["column"]] + where,
            "kinds": " ".join([line["kind"], *filter(marks.get, marks)]),
        }
    return verdict_file(result, span_fields(result, [*spans, *obeyed]), title, file_rows) | {
        "questions": [rank for rank in questions if rank in listed],
        "episodes": episodes,
        "isWhole": len(ranks) == len(found),
        "trueValues": [true_values(result, j) for j in range(len(names))],
    }
