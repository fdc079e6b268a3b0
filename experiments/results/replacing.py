"""A rerun of some methods takes the place of their lines, and leaves those of the others."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import pandas as pd
from omegaconf import OmegaConf

from experiments.errors import ConfigError
from experiments.results.compact import read_compact

DATA_KEYS = ("data", "synthetic_nodes", "settings.key", "settings.values")


@dataclass(frozen=True)
class Result:
    """An experiment as it is published."""

    table: pd.DataFrame
    config: dict[str, Any]
    provenance: dict[str, Any]

    @classmethod
    def read(cls, folder: Path) -> Self:
        config: Any = OmegaConf.to_container(OmegaConf.load(folder / "config.yaml"))
        provenance = json.loads((folder / "provenance.json").read_text(encoding="utf-8"))
        return cls(read_compact(folder / "metrics.csv"), config, provenance)


def with_rerun(published: Result, rerun: Result) -> Result:
    _check_same_data(published, rerun)
    old, new = published.config, rerun.config
    redone = list(rerun.table.method.unique())
    config = old | {
        "methods": old["methods"] | {name: new["methods"][name] for name in redone},
        "metrics": list(dict.fromkeys([*old["metrics"], *new["metrics"]])),
        "only": old["only"] and list(dict.fromkeys([*old["only"], *redone])),
    }
    kept = published.table[~published.table.method.isin(redone)]
    table = pd.concat([kept, rerun.table])
    orders = {"setting": [*published.table.setting, *table.setting], "method": config["methods"]}
    ranks = {key: {v: k for k, v in enumerate(dict.fromkeys(its))} for key, its in orders.items()}
    table = table.sort_values(list(ranks), key=lambda its: its.map(ranks[its.name]), kind="stable")
    earlier = {name: {"commit": published.provenance["commit"]} for name in kept.method.unique()}
    earlier |= published.provenance.get("methods", {})
    later = {name: {"commit": rerun.provenance["commit"]} for name in redone}
    methods = earlier | later | rerun.provenance.get("methods", {})
    return Result(table, config, rerun.provenance | {"methods": methods})


def _check_same_data(published: Result, rerun: Result) -> None:
    old, new = (OmegaConf.create(result.config) for result in (published, rerun))
    differing = [k for k in DATA_KEYS if OmegaConf.select(old, k) != OmegaConf.select(new, k)]
    seeds = sorted(set(published.table.seed))
    if set(seeds) != set(rerun.table.seed):
        differing.append(f"the seeds (published: first_seed={seeds[0]} seeds={len(seeds)})")
    if differing:
        raise ConfigError(
            f"It ran only some methods, and differs from the published run in "
            f"{', '.join(differing)}. Match them, or rerun every method."
        )
