"""The code of the paper's authors. It has its own `cali`, so it needs its own interpreter."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from baselines.base import Need, Prediction, Task
from baselines.columns import in_frame_order, sorted_names, sorted_values
from baselines.peers import authors_script
from baselines.peers.environment import Environment, global_seed

ENVIRONMENT = Environment(
    name="The authors' package",
    package="measurement-mechanistic-rca[causal-discovery] 0.1.2, and not cali-rca",
    target="authors",
    variable="CALI_AUTHORS_PYTHON",
    script=authors_script.__file__,
)


@dataclass(frozen=True)
class Authors:
    """`MeasurementMechanisticRCA().fit_explain` on the contaminated table and the true graph."""

    needs = frozenset({Need.GRAPH})

    def why_unavailable(self) -> str | None:
        return ENVIRONMENT.why_unavailable()

    def run(self, task: Task) -> Prediction:
        graph = task.given(Need.GRAPH)
        place = {name: j for j, name in enumerate(sorted_names(task.frame))}
        request = {
            "values": sorted_values(task.frame).tolist(),
            "edges": [(place[cause], place[effect]) for cause, effect in graph.edges],
            "seed": global_seed(task.seed),
        }
        answer = ENVIRONMENT.ask(request)
        scores, kinds = (
            in_frame_order(np.array(answer[part]), task.frame) for part in ("scores", "kinds")
        )
        kinds_named = kinds.astype(str)
        return Prediction(
            scores=scores, flagged=kinds_named != "clean", kinds=kinds_named, graph=graph
        )


def dodiscover(
    algorithm: str, values: NDArray[np.float64]
) -> tuple[list[int], set[tuple[int, int]]]:
    """The causal order and the edges that a learner of the bundled dodiscover finds."""
    answer = ENVIRONMENT.ask({"algorithm": algorithm, "values": values.tolist()})
    return answer["order"], {(cause, effect) for cause, effect in answer["edges"]}
