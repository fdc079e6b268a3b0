"""The report of a log, which opens on its events."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from cali.report import curves, judging
from cali.report.causes import causes_section
from cali.report.episodes import Episode, Narrator
from cali.report.events import count_events, events_of
from cali.report.loops import lay_out_graph
from cali.report.moments import as_time, period
from cali.report.templating import render_page
from cali.report.time_axis import TimeAxis
from cali.report.timeline import lay_out_timeline
from cali.results.log import LogExplanation
from cali.verdicts.lines import FileRows
from cali.verdicts.log_questions import instructive_episodes

MOST_EVENTS, MOST_EPISODES = 100, 200
EVENTS_OF_EACH = 2  # events of one column and kind that are listed however they rank


def render_log_report(
    model: Any,
    explanation: LogExplanation,
    target: Hashable | None,
    file_rows: FileRows | None,
    **texts: Any,
) -> str:
    found, time, series = explanation.episodes, explanation.time, explanation.series
    axis, narrator = TimeAxis(explanation), Narrator(explanation, model)
    plots = curves.Curves(model, narrator, axis)
    questions = list(map(int, instructive_episodes(explanation, judging.N_QUESTIONS)))
    events = events_of(narrator, _listed_events(found, questions))
    listed = _listed_ranks(found, [event.number for event in events], questions)
    episodes, names = list(map(narrator.episode, listed)), explanation.scores.columns
    applied, errors = narrator.applied_and_errors
    asking = None
    if listed or explanation._verdicts:
        asking = judging.log_judging(narrator, listed, questions, texts["title"], file_rows)
    n_events, n_open = count_events(explanation)
    span = None
    if time is not None and len(time):
        span = period(*map(as_time, time.iloc[axis.order[[axis.x.argmin(), axis.x.argmax()]]]))

    scripts = ["dom.js", "log.js"]
    return render_page(
        "log.html",
        styles=["report.css", "log.css", *(judging.STYLES if asking else ())],
        scripts=[*scripts, *judging.SCRIPTS, "log_verdicts.js"] if asking else scripts,
        judging=asking,
        n_rows=len(explanation.scores),
        n_columns=len(names),
        n_series=1 if series is None else series.nunique(),
        n_events=n_events,
        n_open=n_open,
        n_episodes=len(found),
        span=span,
        zone=axis.zone,
        totals=found["kind"].value_counts().to_dict(),
        n_applied=int(applied.sum()),
        n_proposed=int((errors & ~applied).sum()),
        repair_from=f"{100 * explanation.repair_from:g}%",
        warnings=explanation.warnings,
        learned=explanation.graph_learned,
        nouns=Episode.NOUNS | {"undetermined": "undetermined"},
        timeline=lay_out_timeline(narrator, axis, plots),
        events=events,
        starts={event.number: axis.x[event.place] for event in events},
        episodes={episode.rank: episode for episode in episodes},
        repairs={rank: narrator.repairs(rank) for rank in listed},
        curves={episode.rank: plots.of_episode(episode) for episode in episodes},
        frame=(curves.PLOT_WIDTH, curves.PLOT_LEFT, curves.PLOT_RIGHT),
        graph=lay_out_graph(explanation),
        **causes_section(explanation, target),
        **texts,
    )


def _listed_events(found: pd.DataFrame, questions: list[int]) -> list[int]:
    """Those asked about, the worst and the open ones. No column or kind crowds out the others."""
    places = found.groupby(["column", "kind"], observed=True, sort=False).cumcount()
    is_first = found["open"] | (found["event"] < MOST_EVENTS // 2)
    priority = places.clip(upper=EVENTS_OF_EACH).mask(is_first, -1)
    priority = priority.mask(found.index.isin(questions), -2).groupby(found["event"]).min()
    return sorted(priority.sort_values(kind="stable").index[:MOST_EVENTS].tolist())


def _listed_ranks(found: pd.DataFrame, events: list[int], questions: list[int]) -> list[int]:
    """The worst episode of each event, then the next of each; first those in a further column."""
    found = found[found["event"].isin(events)]
    turns = found.groupby("event").cumcount()
    repeats = found.duplicated(["event", "column"]) & ~found["open"]
    order = np.lexsort((turns, repeats, turns > 0, ~found.index.isin(questions)))
    return sorted(found.index[order][:MOST_EPISODES].tolist())
