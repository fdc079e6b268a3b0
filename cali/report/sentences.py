"""A sentence of evidence for each finding."""

from __future__ import annotations

from typing import Any

import numpy as np

from cali.inputs.settings import check_count
from cali.report.cases import (
    EXPECTED_VALUE,
    RECORDED_VALUE,
    SUGGESTED_VALUE,
    Case,
    build_cases,
    expected_text,
)
from cali.report.episodes import PROBABLE, VERY_PROBABLE, finding_sentences
from cali.report.obeyed import BY_VERDICT
from cali.results.directions import HOW_TO_SETTLE
from cali.results.explanation import Explanation
from cali.results.log import LogExplanation
from cali.results.view import View
from cali.results.wording import doing, label, listed
from cali.slips.reasons import Reason

MOST_LETTERS = 400
VERDICTS = {"measurement": "recorded wrongly", "mechanistic": "a real change"}


def evidence(model: Any, explanation: Explanation, n: int) -> list[str]:
    """A sentence for each of the first `n` lines of `explanation.findings`.

    In a log it is that of the finding's episode.
    """
    check_count("n", n, least=0)
    if isinstance(explanation, LogExplanation):
        return finding_sentences(model, explanation, n)
    view = View(model, explanation)
    ranks = np.arange(min(n, len(explanation.findings)))
    return [sentence(view, case) for case in build_cases(view, ranks)]


def sentence(view: View, case: Case) -> str:
    name = view.labels[case.column]
    if case.verdict is not None:
        told = f"{name} is {case.recorded_text}: {VERDICTS[case.kind.name]}, {BY_VERDICT}."
        if not case.is_given:
            return told
        return f"{told} You gave {expected_text(view, case)} as its true value."
    if case.reason is not None:
        return _with_reason(view, case, case.reason)
    opening = f"{name} is {case.recorded_text}{_parents_say(view, case)}"
    adverb = _adverb(case.p_anomalous, 1.0)
    anomaly = f"{opening}{_row_says(view, case)}: {adverb} an anomaly."
    if case.kind.name == "undetermined":
        return f"{anomaly} {_why_undetermined(view, case)}"
    if case.column in view.trusted:
        return f"{anomaly} {name} is trusted, so it counts as a real change."
    link = "but" if _only_children_object(case) else "and"
    return f"{opening}, {link} {_children_say(view, case)}: {_verdict(view, case)}."


def _with_reason(view: View, case: Case, reason: Reason) -> str:
    told = label(": ".join(filter(None, [reason.words, reason.evidence])), MOST_LETTERS)
    opening = f"{view.labels[case.column]} is {case.recorded_text}, {told}."
    if case.kind.name == "undetermined":
        return opening
    adverb = _adverb(case.p_anomalous, case.kind_share)
    return f"{opening} {adverb.capitalize()} {VERDICTS[case.kind.name]}."


def _why_undetermined(view: View, case: Case) -> str:
    j, name = case.column, view.labels[case.column]
    so = "so nothing can tell a recording error from a real change"
    if j in view.unsettled:
        return (
            f"The data do not settle whether any column depends on {name}, {so}; "
            f"{HOW_TO_SETTLE} can settle it."
        )
    if not view.children[j]:
        return f"No column depends on {name}, {so}."
    if case.missing[view.children[j]].all():
        return f"The columns that depend on {name} are missing in this row, {so}."
    return f"The columns that depend on {name} do not tell a recording error from a real change."


def _only_children_object(case: Case) -> bool:
    return case.suits_parents and case.kind.name == "measurement"


def _value(view: View, case: Case, which: int) -> str:
    return view.text(case.column, case.values[which], against=case.values[RECORDED_VALUE])


def _about(view: View, case: Case, which: int) -> str:
    return ("about " if view.is_continuous(case.column) else "") + _value(view, case, which)


def _parents_say(view: View, case: Case) -> str:
    parents = [
        view.labels[k] + (" (as estimated)" if case.estimated[k] else "")
        for k in view.strongest_parents(case.column)
    ]
    repaired = [
        view.labels[k]
        for k in view.parents[case.column]
        if case.estimated[k] and not case.missing[k]
    ]
    if repaired and case.suits_parents and not _only_children_object(case):
        # The two findings are rival explanations of the row.
        return f", which would be ordinary with {listed(repaired)} repaired"
    beyond_parents = view.mixture_weight or case.column in view.unsettled
    if beyond_parents and case.suits_parents and not _only_children_object(case):
        alone = f"suits {listed(parents)}" if parents else "is not unusual by itself"
        return f", which {alone}, though the row as a whole is unusual"
    if _only_children_object(case) or case.values[RECORDED_VALUE] == case.values[SUGGESTED_VALUE]:
        return f", which suits {listed(parents)}" if parents else ", which is not unusual"
    suggested = _about(view, case, SUGGESTED_VALUE)
    if parents:
        return f" where {doing(parents, 'suggest')} {suggested}"
    return f" where {suggested} is usual"


def _row_says(view: View, case: Case) -> str:
    """The value that the findings expect, where it is not the parents'."""
    texts = {_value(view, case, which) for which in (RECORDED_VALUE, SUGGESTED_VALUE)}
    if np.isnan(case.values[EXPECTED_VALUE]) or _value(view, case, EXPECTED_VALUE) in texts:
        return ""
    return f", and the rest of the row points to {_about(view, case, EXPECTED_VALUE)}"


def _children_say(view: View, case: Case) -> str:
    def agreeing(value: int, against: int) -> list[str]:
        return [view.labels[w.column] for w in case.witnesses if w.agrees(value, against)]

    if not view.children[case.column]:
        return "the rates that were given settle the kind"
    if case.kind.name == "mechanistic":
        winner, loser = RECORDED_VALUE, SUGGESTED_VALUE
        if names := agreeing(RECORDED_VALUE, SUGGESTED_VALUE):
            return f"{doing(names, 'agree')} with {case.recorded_text}"
    else:
        winner, loser = EXPECTED_VALUE, RECORDED_VALUE
        names = agreeing(SUGGESTED_VALUE, RECORDED_VALUE)
        against_parents = view.parents[case.column] and not case.suits_parents
        if names and against_parents and names == agreeing(EXPECTED_VALUE, RECORDED_VALUE):
            return f"{doing(names, 'agree')} with {_value(view, case, SUGGESTED_VALUE)}"
        names = agreeing(EXPECTED_VALUE, RECORDED_VALUE)
        if view.mixture_weight:  # then the estimate is not the children's alone
            among = f", including {listed(names)}," if names else ""
            return f"the rest of the row{among} points to {_about(view, case, EXPECTED_VALUE)}"
        if names:
            return f"{doing(names, 'point')} to {_about(view, case, EXPECTED_VALUE)}"
    if names := [view.labels[w.column] for w in case.witnesses if w.contradicts(loser, winner)]:
        value = case.recorded_text if loser == RECORDED_VALUE else _value(view, case, loser)
        return f"{doing(names, 'contradict')} {value}"
    return "no single column that depends on it settles the kind"


def _verdict(view: View, case: Case) -> str:
    verdict = VERDICTS[case.kind.name]
    if case.kind_share < PROBABLE:
        adverb = _adverb(case.p_anomalous, 1.0)
        return f"{adverb} an anomaly, of unclear kind but more likely {verdict}"
    # A learned edge may point the wrong way, which the probability does not know.
    share = (
        min(case.kind_share, VERY_PROBABLE) if view.explanation.graph_learned else case.kind_share
    )
    return f"{_adverb(case.p_anomalous, share)} {verdict}"


def _adverb(p_anomalous: float | None, share: float) -> str:
    """Without a probability of being anomalous at all, nothing is more than probable."""
    probability = share * (1.0 if p_anomalous is None else p_anomalous)
    if probability > VERY_PROBABLE and p_anomalous is not None:
        return "very probably"
    return "probably" if probability >= PROBABLE else "possibly"
