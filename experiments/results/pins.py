"""Running a sample of a published experiment again, and comparing the numbers."""

import io
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd
from rich.console import Console

from experiments.metrics import FAILED, SECONDS
from experiments.pictures.job import PictureConfig, bench_of, csv_texts
from experiments.planning.availability import unavailable_methods, why_unavailable
from experiments.planning.plan import Plan, make_part
from experiments.results.compact import read_compact, stored_text
from experiments.running.scoring import run_plan

QUICK_SECONDS = 1.0
SPREAD = 1.5


@dataclass(frozen=True)
class Check:
    """Of one method. It agrees if there is no `objection`, such as a number that `moved`."""

    n_numbers: int = 0
    objection: str = ""
    moved: bool = False


def sample(published: pd.DataFrame) -> set[tuple[str, str]]:
    """The settings and methods to rerun on the first seed, chosen by their published times alone.

    Every quick unit is in it. So is one setting for all methods, which then share their steps:
    the last, which tends to be the hardest, of those that cost about as little as the cheapest.
    """
    times = published[(published.metric == SECONDS) & (published.seed == published.seed.min())]
    costs = times.groupby("setting", sort=False).value.mean()
    chosen = set(times[times.value <= QUICK_SECONDS][["setting", "method"]].itertuples(False, None))
    for method, its in times.groupby("method"):
        own = costs[costs.index.isin(its.setting)]
        chosen.add((own.index[own <= SPREAD * own.min()][-1], method))
    return chosen


def check_grid(plan: Plan, methods: Collection[str], folder: Path) -> dict[str, Check]:
    published = read_compact(folder / "metrics.csv")
    seed, units = int(published.seed.min()), sample(published)
    absent = dict.fromkeys(set(methods) - set(published.method), "it has no published numbers")
    absent |= unavailable_methods(plan)
    settings = []
    for setting in plan.settings:
        its = {m: step for m, step in setting.methods.items() if (setting.name, m) in units}
        if its := {m: step for m, step in its.items() if m in methods and m not in absent}:
            setting.source.check()
            settings.append(replace(setting, methods=its))
    # In this process, since new workers for each experiment would import for longer than they run.
    plan = replace(plan, settings=tuple(settings), seeds=range(seed, seed + 1), n_workers=0)
    table = run_plan(plan, Console(stderr=True))
    published = published[published.seed == seed]
    return {
        method: Check(objection=f"not checked: {absent[method]}")
        if method in absent
        else _compared(published[published.method == method], table[table.method == method])
        for method in methods
    }


def _compared(published: pd.DataFrame, rerun: pd.DataFrame) -> Check:
    if (rerun.metric == FAILED).any():
        return Check(objection="not checked: a unit failed")
    then, now = (
        {
            f"{line.metric} at {line.setting}, seed {line.seed},": stored_text(line.value)
            for line in table[table.metric != SECONDS].itertuples()
        }
        for table in (published[published.setting.isin(rerun.setting)], rerun)
    )
    return _verdict(then, now)


def check_picture(config: PictureConfig, folder: Path) -> Check:
    """Its tables on the first seed, if it says that it is `quick_to_check`."""
    picture = make_part(config.picture, "picture", ("tabulate", "draw"))
    if not getattr(picture, "quick_to_check", False):
        return Check(objection="not checked: it has no quick sample")
    bench = bench_of(config)
    if reason := next(filter(None, map(why_unavailable, bench.methods.values())), None):
        return Check(objection=f"not checked: {reason}")
    now = csv_texts(picture.tabulate(replace(bench, seeds=bench.seeds[:1])))
    then = {path.name: path.read_text(encoding="utf-8") for path in sorted(folder.glob("*.csv"))}
    return _verdict(_cells(then, config.first_seed), _cells(now, config.first_seed))


def _cells(texts: dict[str, str], seed: int) -> dict[str, str]:
    cells: dict[str, str] = {}
    for name, text in texts.items():
        table = pd.read_csv(io.StringIO(text), dtype=str, keep_default_na=False)
        lines = table[table.seed == str(seed)] if "seed" in table else table
        for number, line in enumerate(lines.to_dict("records"), start=1):
            cells |= {f"{key} in row {number} of {name}": value for key, value in line.items()}
    return cells


def _verdict(then: dict[str, str], now: dict[str, str]) -> Check:
    if not then:
        return Check(objection="not checked: it has no published numbers")
    moved = [place for place in then | now if not _same(then.get(place), now.get(place))]
    if not moved:
        return Check(len(then))
    old, new = (numbers.get(moved[0], "absent") for numbers in (then, now))
    count = f"{len(moved)} of {len(then | now)} numbers moved"
    return Check(len(then), f"{moved[0]} was {old} and is {new} ({count})", moved=True)


def _same(then: str | None, now: str | None) -> bool:
    try:
        return then == now or float(then or "") == float(now or "")  # 1.2346e+05 is read as 123460
    except ValueError:
        return False
