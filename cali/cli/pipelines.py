"""What a program gets from a run: a summary in JSON, and a reason to stop."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cali.errors import InputError, name_list, suggestion
from cali.inference.kinds import KINDS
from cali.io.tables.writing import overwritten
from cali.results.explanation import Explanation
from cali.results.log import LogExplanation

SUMMARY_FORMAT = 1
EPISODE_FIELDS = ("column", "kind", "shape", "start", "end", "rows", "size", "probability")


def kinds_to_fail_on(words: Iterable[str] | None) -> list[str]:
    known = [*KINDS[1:], "any"]
    kinds = [part.strip().casefold() for word in words or () for part in word.split(",")]
    if unknown := [kind for kind in kinds if kind not in known]:
        hint = suggestion(unknown[0], known)
        raise InputError(f"--fail-on takes {name_list(known)}, not {unknown[0]!r}.{hint}")
    return known[:-1] if "any" in kinds else kinds


def json_summary(
    result: Explanation, notes: Iterable[str], files: Iterable[Path], failed: bool
) -> bytes:
    found = result.findings
    summary: dict[str, Any] = {
        "format": SUMMARY_FORMAT,
        "rows": len(result.scores),
        "columns": list(result.scores.columns),
        "findings": len(found),
        "kinds": _by_kind(found),
        "repaired": overwritten(result).sum(),
        "by_column": {
            str(name): _by_kind(its) for name, its in found.groupby("column", sort=False)
        },
        "episodes": None,
        "warnings": [
            {"code": it.code.value, "columns": it.columns, "message": it.message}
            for it in result.warnings
        ],
        "notes": list(notes),
        "files": list(map(str, files)),
        "failed": failed,
    }
    if isinstance(result, LogExplanation):
        names = [it for it in (*EPISODE_FIELDS, "series", "open", "event") if it in result.episodes]
        lines = result.episodes[names].astype(object)
        summary["episodes"] = lines.where(lines.notna(), None).to_dict("records")
    return f"{json.dumps(summary, default=_plain, allow_nan=False)}\n".encode()


def _by_kind(findings: pd.DataFrame) -> dict[str, int]:
    return {kind: int((findings["kind"] == kind).sum()) for kind in KINDS[1:]}


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    return value.isoformat() if hasattr(value, "isoformat") else str(value)
