"""The ranked causes, as the report and the command list them."""

from collections.abc import Hashable
from typing import Any, NamedTuple

from cali.results.explanation import Explanation
from cali.results.wording import label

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
    return [
        Cause(label(name), float(evidence), int(findings), list(map(label, path)))
        for name, evidence, findings, path in lines
        if evidence > 0
    ]


def causes_section(explanation: Explanation, target: Hashable | None) -> dict[str, Any]:
    """What causes.html takes."""
    return {
        "target": None if target is None else label(target),
        "causes": leading_causes(explanation, target, MOST_CAUSES),
    }
