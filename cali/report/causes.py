"""The ranked causes, as the report and the command list them."""

from collections.abc import Hashable
from typing import Any, NamedTuple

from cali.report.names import distinct_labels
from cali.results.explanation import Explanation

MOST_CAUSES = 8


class Cause(NamedTuple):
    name: str
    evidence: float
    findings: int
    path: list[str]


def leading_causes(explanation: Explanation, target: Hashable | None, most: int) -> list[Cause]:
    """Those for which there is any evidence."""
    ranked = explanation.causes(target).head(most)
    lines = zip(ranked.index, ranked["evidence"], ranked["findings"], ranked["path"], strict=True)
    labels = distinct_labels(explanation.scores.columns)
    return [
        Cause(labels[name], float(evidence), int(findings), [labels[step] for step in path])
        for name, evidence, findings, path in lines
        if evidence > 0
    ]


def causes_section(explanation: Explanation, target: Hashable | None) -> dict[str, Any]:
    """What causes.html takes."""
    return {
        "causes": leading_causes(explanation, target, MOST_CAUSES),
        "target": None if target is None else distinct_labels(explanation.scores.columns)[target],
    }
