"""The report of a log, which opens on its timeline."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from cali.report import curves
from cali.report.causes import causes_section
from cali.report.episodes import Episode, episodes_of, period
from cali.report.loops import lay_out_graph
from cali.report.templating import render_page
from cali.report.time_axis import TimeAxis
from cali.report.timeline import lay_out_timeline
from cali.results.log import LogExplanation

MOST_EPISODES = 100
LISTED_OF_EACH = 2  # episodes of one column and kind that are listed however they rank


def render_log_report(
    model: Any, explanation: LogExplanation, target: Hashable | None, **texts: Any
) -> str:
    found, time, series = explanation.episodes, explanation.time, explanation.series
    axis = TimeAxis(explanation)
    plots = curves.Curves(model, explanation, axis)
    episodes = episodes_of(explanation, _listed_ranks(found))
    applied, names = explanation.applied.to_numpy(dtype=bool), explanation.scores.columns
    totals = found.groupby("kind", observed=True)["rows"].agg(["size", "sum"])
    return render_page(
        "log.html",
        styles=["report.css", "log.css"],
        scripts=["log.js"],
        n_rows=len(explanation.scores),
        n_columns=len(names),
        n_series=1 if series is None else series.nunique(),
        n_episodes=len(found),
        span=None if time is None else period(time.min(), time.max()),
        zone=getattr(getattr(time, "dtype", None), "tz", None),
        totals={kind: (int(n), int(rows)) for kind, n, rows in totals.itertuples()},
        n_applied=int(applied.sum()),
        repair_from=f"{100 * explanation.repair_from:g}%",
        warnings=explanation.warnings,
        learned=explanation.graph_learned,
        nouns=Episode.NOUNS | {"undetermined": "undetermined"},
        timeline=lay_out_timeline(explanation, axis, plots),
        episodes={episode.rank: episode for episode in episodes},
        applied={e.rank: int(applied[e.rows, names.get_loc(e.column)].sum()) for e in episodes},
        starts={e.rank: axis.x[axis.places[e.rows[0]]] for e in episodes},
        curves={episode.rank: plots.of_episode(episode) for episode in episodes},
        frame=(curves.WIDTH, curves.LEFT, curves.RIGHT),
        graph=lay_out_graph(explanation),
        **causes_section(explanation, target),
        **texts,
    )


def _listed_ranks(found: pd.DataFrame) -> list[int]:
    """The worst episodes, without letting one column or kind crowd out the others."""
    places = found.groupby(["column", "kind"], observed=True, sort=False).cumcount().to_numpy()
    priority = np.where(np.arange(len(found)) < MOST_EPISODES // 2, 0, places)
    chosen = np.argsort(np.minimum(priority, LISTED_OF_EACH), kind="stable")[:MOST_EPISODES]
    return sorted(chosen.tolist())
