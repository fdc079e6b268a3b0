"""Our order-based graph learners beside those of dodiscover."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from rich.console import Console

from baselines.peers.authors import ENVIRONMENT, dodiscover
from experiments.metrics.graphs import edge_distance
from experiments.pictures.base import Bench, Drawn, Styles, Tables
from experiments.pictures.by_seed import draw_by_seed
from experiments.running.units import Unit, run_unit

TITLES = {
    "same_order": "Same order",
    "same_edges": "Same edges",
    "between": "SHD, between the two",
    "ours": "SHD to the truth, ours",
    "theirs": "SHD to the truth, dodiscover",
}
NOTE = "SHD is the structural Hamming distance. Both get the same standardised rows."
NO_PRUNING = 1 - 1e-12  # a level at which every edge that the order allows is kept


@dataclass(frozen=True)
class AgainstDodiscover:
    """`learners` are ours, by their names in dodiscover. `prefilter` picks the rows for both."""

    learners: dict[str, Any]
    prefilter: Any

    def tabulate(self, bench: Bench) -> Tables:
        if reason := ENVIRONMENT.why_unavailable():
            Console().out(f"Skipped dodiscover: {reason}", highlight=False)
        lines = []
        for seed in bench.seeds:
            dataset = bench.data.generate(seed)
            if dataset.graph is None:
                raise ValueError("This picture needs data with a true graph.")
            place = dataset.frame.columns.get_loc
            truth = {(place(cause), place(effect)) for cause, effect in dataset.graph.edges}
            kept = run_unit(Unit(bench.data, seed, self.prefilter), bench.store).result
            values = dataset.frame.to_numpy()[kept]
            values = (values - values.mean(axis=0)) / values.std(axis=0)
            for name, learner in self.learners.items():
                order, edges = order_and_edges(learner, values, seed)
                line = {"learner": name, "seed": seed, "ours": edge_distance(edges, truth)}
                if not reason:
                    # Our NoGAM shuffles the rows in this way, so both cut the same folds.
                    shuffled = np.random.default_rng(seed).permutation(values)
                    their_order, their_edges = dodiscover(name, shuffled)
                    line |= {
                        "theirs": edge_distance(their_edges, truth),
                        "between": edge_distance(edges, their_edges),
                        "same_order": int(order == their_order),
                        "same_edges": int(edges == their_edges),
                    }
                lines.append(line)
        return {"learners": pd.DataFrame(lines)}

    @staticmethod
    def draw(tables: Tables, styles: Styles) -> Drawn:
        return draw_by_seed("learners", tables["learners"], TITLES, NOTE)


def order_and_edges(
    learner: Any, values: NDArray[np.float64], seed: int
) -> tuple[list[int], set[tuple[int, int]]]:
    """A learner returns only a graph. Unpruned, that graph is its order."""
    pruned, complete = (
        each.learn(values, np.random.default_rng(seed))
        for each in (learner, replace(learner, alpha=NO_PRUNING))
    )
    edges = {(cause, effect) for cause, effect in np.argwhere(pruned).tolist()}
    return np.argsort(complete.sum(axis=0)).tolist(), edges
