"""An explanation as a notebook shows it."""

from numbers import Real
from typing import Any

from cali.explanation import Explanation
from cali.report.templating import render
from cali.report.wording import SHOWN_KINDS, label, number

MOST_FINDINGS = 10


def notebook_html(explanation: Explanation) -> str:
    findings, kinds = explanation.findings, {kind.name: kind for kind in SHOWN_KINDS}
    worst = [
        (line.row, line.column, kinds[line.kind], *_pair(line.observed, line.expected), line.score)
        for line in findings.head(MOST_FINDINGS).itertuples()
    ]
    return render(
        "notebook.html",
        explanation=explanation,
        counts=findings["kind"].value_counts().to_dict(),
        n_findings=len(findings),
        worst=worst,
    )


def _pair(*values: Any) -> list[str]:
    if not all(isinstance(value, Real) and not isinstance(value, bool) for value in values):
        return [label(value) for value in values]
    observed, expected = map(float, values)
    return [number(value, abs(observed - expected)) for value in (observed, expected)]
