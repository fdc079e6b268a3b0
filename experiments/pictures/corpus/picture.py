"""Running every table of the corpus."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from data_gen.corpus.checksums import CORPUS
from data_gen.corpus.files import is_held_out
from data_gen.corpus.table import CorpusTable
from experiments.pictures.base import Bench, Drawn, Styles, Tables
from experiments.pictures.corpus import drawing
from experiments.running.units import Unit, run_unit

ALL_ROWS = 10**9


@dataclass(frozen=True)
class Corpus:
    """Needs the methods `cali_plus` and `trees`.

    Parameters
    ----------
    tables : list of str, optional
        By default, the whole corpus.
    whole_tables : list of str
        Further tables, which are only explained as they are, with all their rows.
    n_rows, contamination
        As in `CorpusTable`.
    """

    tables: Sequence[str] | None = None
    whole_tables: Sequence[str] = ()
    n_rows: int = 2000
    contamination: float = 0.03

    def tabulate(self, bench: Bench) -> Tables:
        from experiments.pictures.corpus.scores import harm  # scikit-learn is slow to import

        whole, lines, bins = [], [], []
        for table in self.whole_tables:
            answer = _result(bench, CorpusTable(table, ALL_ROWS, 0), 0, bench.methods["cali_plus"])
            whole.append({"table": table, **harm(answer)})
        for table in self.tables or CORPUS:
            source = CorpusTable(table, self.n_rows, self.contamination)
            half = {"half": "held out" if is_held_out(table) else "tuning"}
            for seed in bench.seeds:
                line, its_bins = _measured(bench, source, seed)
                lines.append({"table": table, **half, "seed": seed, **line})
                bins.append(its_bins.assign(**half))
        pooled = pd.concat(bins).groupby(["half", "bin"], as_index=False).sum()
        return {
            "tables": pd.DataFrame(lines),
            "bins": pooled,
            "whole_tables": pd.DataFrame(whole, columns=["table", *drawing.HARMS]),
        }

    @staticmethod
    def draw(tables: Tables, styles: Styles) -> Drawn:
        return {
            "distribution": drawing.distribution(tables["tables"], styles),
            "reliability": drawing.reliability(tables["bins"]),
            "summary": drawing.summary(tables["tables"], tables["bins"]),
            "worst": drawing.worst(tables["tables"]),
        }


def _result(bench: Bench, source: CorpusTable, seed: int, step: Any) -> Any:
    return run_unit(Unit(source, seed, step), bench.store).result


def _measured(bench: Bench, source: CorpusTable, seed: int) -> tuple[dict[str, Any], pd.DataFrame]:
    from experiments.pictures.corpus import scores
    from experiments.pictures.corpus.methods import CpuRatio

    clean, _, slips = source.planted(seed)
    untouched, ours = replace(source, contamination=0), bench.methods["cali_plus"]
    as_it_is, answer = (_result(bench, each, seed, ours) for each in (untouched, source))
    if isinstance(as_it_is, str) or isinstance(answer, str):
        return {"refused": 1}, pd.DataFrame({"bin": []})
    trees = _result(bench, source, seed, bench.methods["trees"])
    line = {
        "refused": 0,
        **scores.harm(as_it_is),
        "cali_plus": scores.average_precision(answer.scores, slips, clean),
        "trees": scores.average_precision(trees, slips, clean),
        **scores.repair_counts(answer, slips, clean),
    }
    if seed == bench.seeds[0]:
        line["cpu_ratio"] = _result(bench, untouched, seed, CpuRatio())
    return line, scores.reliability_bins(answer, as_it_is, slips)
