"""The verdicts that an explanation obeys, which are the user's word and not the model's."""

from cali.results.explanation import Explanation, PosteriorExplanation
from cali.results.verdict import Verdict

BY_VERDICT = "by your verdict"


def verdicts_by_cell(explanation: Explanation) -> dict[tuple[int, int], Verdict]:
    """By the positions of row and column, the one that prevails."""
    verdicts = explanation._verdicts if isinstance(explanation, PosteriorExplanation) else ()
    return {(row, it.column): it for it in verdicts for row in it.rows.tolist()}
