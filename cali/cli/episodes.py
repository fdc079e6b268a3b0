"""A log's episodes as CSV, and its events and causes in plain words."""

from collections.abc import Hashable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa

from cali.io.tables.table import Table
from cali.io.tables.writing import write_csv
from cali.report.causes import leading_causes
from cali.report.episodes import Episode, Narrator
from cali.report.events import count_events, events_of, leading_events
from cali.results.explanation import Explanation
from cali.results.log import LogExplanation
from cali.results.wording import SHOWN_KINDS, counted

EVENTS_IN_SUMMARY, CAUSES_IN_SUMMARY = 8, 5


def write_episodes(file: BinaryIO, table: Table, explanation: LogExplanation) -> int:
    """Worst first, with the file's lines. Returns as `write_csv` does."""
    found = explanation.episodes
    fields: dict[str, Any] = {name: map(str, found[name]) for name in ("column", "kind", "shape")}
    fields |= {name: map(_plain, found[name]) for name in ("start", "end", "rows")}
    fields["size"] = ("" if pd.isna(size) else f"{size:.6g}" for size in found["size"])
    fields["probability"] = (f"{chance:.3f}" for chance in found["probability"])
    fields["witnesses"] = (" | ".join(map(str, names)) for names in found["witnesses"])
    ends = np.array([explanation.episode_rows(k)[[0, -1]] for k in range(len(found))], np.int64)
    columns = explanation.scores.columns.get_indexer(pd.Index(found["column"]))
    for end, rows in zip(("first", "last"), ends.reshape(-1, 2).T, strict=True):
        files, lines = table.cells.origin.locate(table.lines(rows, columns))
        fields[f"{end}_row"] = map(str, lines)
        if table.cells.origin.files:
            fields["file" if end == "first" else "last_file"] = files
    if "series" in found:
        fields["series"] = map(str, found["series"])
    fields["open"] = ("true" if is_open else "false" for is_open in found["open"])
    fields["event"] = map(str, found["event"])
    fields["checksum"] = found["checksum"]
    return write_csv(
        file, list(fields), [[pa.array(list(v), pa.string()) for v in fields.values()]]
    )


def is_episodes_file(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(100).startswith(b"column,kind,shape,")


def log_summary(model: Any, explanation: LogExplanation) -> Iterator[str]:
    found, (n_rows, n_columns) = explanation.episodes, explanation.scores.shape
    size = f"{counted(n_rows, 'row')} and {counted(n_columns, 'column')}"
    if found.empty:
        yield f"No anomalies were found in {size}."
        return
    n_events, n_open = count_events(explanation)
    going_on = f", of which {n_open:,} still {'goes' if n_open == 1 else 'go'} on"
    yield f"{counted(n_events, 'event')} in {size}{going_on * (n_open > 0)}:"
    shown = leading_events(explanation, EVENTS_IN_SUMMARY)
    for event in events_of(Narrator(explanation, model), shown):
        yield f"  {event.period}: {event.sentence}"
    if n_events > len(shown):
        yield f"  ... and {counted(n_events - len(shown), 'other event')}."
    yield ""
    yield f"{'It has' if n_events == 1 else 'They have'} {counted(len(found), 'episode')}:"
    kinds = explanation.kinds.to_numpy()
    for kind in SHOWN_KINDS:
        if not (count := int((found["kind"] == kind.name).sum())):
            continue
        n_values = int((kinds == kind.name).sum())
        line = f"{count:>7,} {Episode.NOUNS[kind.name]}{'s' * (count > 1)}"
        line += f" ({kind.name})" * (kind.name != "undetermined")
        line += f", {counted(n_values, 'value')}"
        if kind.name == "measurement":
            n_applied = int(explanation.applied.to_numpy().sum())
            line += f": {n_applied:,} repaired, {n_values - n_applied:,} only proposed"
        yield line


def cause_summary(explanation: Explanation, target: Hashable) -> Iterator[str]:
    causes = leading_causes(explanation, target, CAUSES_IN_SUMMARY)
    effect = "what was found" if target is None else f"what happened to {target}"
    if not causes:
        yield f"Nothing stands out as a cause of {effect}."
        return
    yield f"The likeliest causes of {effect}:"
    for rank, cause in enumerate(causes, 1):
        path = f"; {' -> '.join(cause.path)}" * (len(cause.path) > 1)
        findings = counted(cause.findings, "finding")
        yield f"  {rank}. {cause.name} (evidence {cause.evidence:.3g}, {findings}){path}"


def _plain(value: Any) -> str:
    return str(value).removesuffix(".0")
