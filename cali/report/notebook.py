"""An explanation as a notebook shows it."""

from numbers import Real
from typing import Any

from cali.report.episodes import Narrator
from cali.report.events import count_events, events_of, leading_events
from cali.report.obeyed import BY_VERDICT, verdicts_by_cell
from cali.report.templating import render
from cali.results.directions import unsettled_columns
from cali.results.explanation import Explanation, PosteriorExplanation
from cali.results.log import LogExplanation
from cali.results.wording import SHOWN_KINDS, label, number

FINDINGS_IN_NOTEBOOK = 10


def notebook_html(explanation: Explanation) -> str:
    if isinstance(explanation, LogExplanation):
        return _log_html(explanation)
    findings, kinds = explanation.findings, {kind.name: kind for kind in SHOWN_KINDS}
    judged = verdicts_by_cell(explanation)
    cells = zip(
        *(it[:FINDINGS_IN_NOTEBOOK].tolist() for it in explanation.finding_cells), strict=True
    )
    lines = list(findings.head(FINDINGS_IN_NOTEBOOK).itertuples())
    scores = [
        BY_VERDICT if cell in judged else f"{line.score:.3g}"
        for cell, line in zip(cells, lines, strict=True)
    ]
    worst = [
        (line.row, line.column, kinds[line.kind], *_pair(line.observed, line.expected), score)
        for line, score in zip(lines, scores, strict=True)
    ]
    n_applied = None
    if isinstance(explanation, PosteriorExplanation):
        n_applied = int(explanation.applied.to_numpy().sum())
    return render(
        "notebook.html",
        explanation=explanation,
        counts=findings["kind"].value_counts().to_dict(),
        n_findings=len(findings),
        n_applied=n_applied,
        unsettled=unsettled_columns(explanation.graph),
        worst=worst,
    )


def _log_html(explanation: LogExplanation) -> str:
    found = explanation.episodes
    return render(
        "notebook_log.html",
        explanation=explanation,
        counts=found["kind"].value_counts().to_dict(),
        n_episodes=len(found),
        n_events=count_events(explanation)[0],
        n_errors=int((explanation.kinds.to_numpy() == "measurement").sum()),
        n_applied=int(explanation.applied.to_numpy().sum()),
        worst=events_of(Narrator(explanation), leading_events(explanation, FINDINGS_IN_NOTEBOOK)),
    )


def _pair(*values: Any) -> list[str]:
    if not all(isinstance(value, Real) and not isinstance(value, bool) for value in values):
        return [label(value) for value in values]
    observed, expected = map(float, values)
    return [number(value, abs(observed - expected)) for value in (observed, expected)]
