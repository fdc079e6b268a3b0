"""A log's episodes once some stretches have a verdict."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from cali.arrays import Ints
from cali.inference.kinds import CLEAN, MEASUREMENT, MECHANISTIC
from cali.results.episodes import episode_table, with_hash_sums
from cali.results.lines import cells_at
from cali.results.log import LogExplanation
from cali.results.verdict import Verdict
from cali.series.evidence import Fault
from cali.series.reading import PROCESS_SHAPES, SENSOR_SHAPES, Piece, shape_of
from cali.series.stretches import runs
from cali.verdicts.obeying import obeyed

NO_VERDICT = -1


def obeyed_in_log(
    result: LogExplanation,
    verdicts: Sequence[Verdict],
    explain: Callable[[pd.DataFrame], LogExplanation],
) -> LogExplanation:
    """As `obeyed`. Wrong readings are estimated as a gap would be."""
    if not verdicts:
        return result
    revised = obeyed(result, verdicts, partial(_as_gaps, result, explain), explain)
    return _with_episodes(revised, verdicts, result)


def _as_gaps(
    result: LogExplanation, explain: Callable[[pd.DataFrame], LogExplanation], cells: pd.DataFrame
) -> pd.DataFrame:
    at, gaps = (
        (cells["row"].to_numpy(), cells["column"].to_numpy()),
        np.zeros(result.scores.shape, bool),
    )
    gaps[at] = True
    judged = gaps.any(axis=0)
    gaps[:, judged] |= result.kinds.to_numpy()[:, judged] == "measurement"
    found = explain(result.observed.mask(gaps))
    return cells.assign(expected=cells_at(found.expected, *at).to_numpy(dtype=object))


def _with_episodes(
    result: LogExplanation, verdicts: Sequence[Verdict], before: LogExplanation
) -> LogExplanation:
    """`before` is the explanation without verdicts, whose episodes describe the judged rows."""
    places = np.argsort(result.order)
    series = None if result.series is None else pd.Series(result.series.array[result.order])
    machines = np.zeros(len(places), int) if series is None else pd.factorize(series)[0]
    judged = {it.column for it in verdicts}
    pieces = [piece for piece in result.pieces if piece.fault.column not in judged]
    for j in sorted(judged):
        kinds = np.full(len(places), NO_VERDICT)
        for verdict in verdicts:
            if verdict.column == j:
                kinds[places[verdict.rows]] = verdict.answer.kind
        for piece in result.pieces:
            if piece.fault.column == j:
                pieces += _unjudged_parts(piece, kinds)
        changes = np.flatnonzero((np.diff(kinds) != 0) | (np.diff(machines) != 0)) + 1
        for start, stop in zip([0, *changes], [*changes, len(kinds)], strict=True):
            if kinds[start] not in (NO_VERDICT, CLEAN):
                at_end = stop == len(kinds) or machines[stop] != machines[start]
                chances = float(kinds[start] == MEASUREMENT), float(kinds[start] == MECHANISTIC)
                fault = Fault(j, int(start), int(stop), int(kinds[start]), chances, 1.0)
                pieces.append(_described(replace(fault, is_open=bool(at_end)), result, before))
    times = result.observed.index.to_flat_index() if result.time is None else pd.Index(result.time)
    names, columns = list(result.observed.columns), result._model.signals.columns
    pieces = with_hash_sums(pieces, result.observed, result.order)
    episodes, spans = episode_table(pieces, names, columns, pd.Series(times[result.order]), series)
    return replace(result, episodes=episodes, pieces=tuple(pieces), _spans=spans)


def _unjudged_parts(piece: Piece, kinds: Ints) -> Iterator[Piece]:
    fault = piece.fault
    for start, stop in (fault.start + runs(kinds[fault.start : fault.stop] == NO_VERDICT)).tolist():
        is_open = fault.is_open and stop == fault.stop
        yield replace(piece, fault=replace(fault, start=start, stop=stop, is_open=is_open))


def _described(fault: Fault, result: LogExplanation, before: LogExplanation) -> Piece:
    """As the episode that covers most of it was; or else by how far it is from the expected."""
    for piece in before.pieces:
        old = piece.fault
        shared = min(old.stop, fault.stop) - max(old.start, fault.start)
        if old.column == fault.column and 2 * shared > max(old.stop, fault.stop) - min(
            old.start, fault.start
        ):
            known = replace(
                fault, strength=old.strength, witnesses=old.witnesses, frozen=old.frozen
            )
            return Piece(known, _as_of_kind(piece.shape, fault.kind), piece.size)
    column, rows = (
        result._model.signals.columns[fault.column],
        result.order[fault.start : fault.stop],
    )
    observed, expected = (
        column.encode(table.iloc[rows, fault.column])
        for table in (result.observed, result.expected)
    )
    return Piece(fault, *shape_of(fault, observed - expected))


def _as_of_kind(shape: str, kind: int) -> str:
    old, new = (SENSOR_SHAPES, PROCESS_SHAPES)[:: 1 if kind == MECHANISTIC else -1]
    return dict(zip(old, new, strict=True)).get(shape, shape)
