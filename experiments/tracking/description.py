"""What MLflow is told about a job besides its metrics, as plain data that can wait in a file."""

import json
import time
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Self

from experiments.planning.identity import describe
from experiments.planning.plan import Plan
from experiments.tracking.passwords import masked_uri
from experiments.tracking.provenance import Provenance


@dataclass(frozen=True)
class Entry:
    """`children` holds the parameters of each (setting, method); `tags` go on every run."""

    experiment: str
    name: str
    tracking_uri: str | None
    started: int
    params: dict[str, str]
    children: list[dict[str, str]]
    tags: dict[str, str]
    versions: dict[str, str]
    files: list[str]

    @classmethod
    def of(
        cls, plan: Plan, name: str, provenance: Provenance, files: Sequence[Path], started: int
    ) -> Self:
        seeds = {"seeds": str(len(plan.seeds)), "first_seed": str(plan.seeds.start)}
        children = [
            {"setting": setting.name, "method": method, **seeds}
            | dict(_flatten("data", describe(setting.source)))
            | dict(_flatten("method", describe(step)))
            for setting in plan.settings
            for method, step in setting.methods.items()
        ]
        return cls(
            experiment=plan.name,
            name=name,
            tracking_uri=plan.tracking_uri and masked_uri(plan.tracking_uri),
            started=started,
            params=seeds,
            children=children,
            tags={"mlflow.source.git.commit": provenance.commit},
            versions={f"version.{library}": v for library, v in provenance.versions.items()},
            files=[file.name for file in files],
        )

    @classmethod
    def from_json(cls, text: str) -> Self:
        return cls(**json.loads(text))

    def to_json(self) -> str:
        return json.dumps(asdict(self), indent=2) + "\n"


def milliseconds() -> int:
    return time.time_ns() // 1_000_000


def _flatten(prefix: str, plain: Any) -> Iterator[tuple[str, str]]:
    if isinstance(plain, dict):
        for key, value in plain.items():
            yield from _flatten(f"{prefix}.{key}", value)
    else:
        yield prefix, str(plain)
