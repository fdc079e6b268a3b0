"""PyOD's Deep SVDD."""

from dataclasses import dataclass

from baselines.base import Need, Prediction, Task
from baselines.columns import sorted_values
from baselines.seeding import seeded_globals
from cali.inputs.settings import check_count
from cali.runtime.extras import require


@dataclass(frozen=True)
class DeepSVDD:
    """Scores a row by its squared distance from the point that a network maps most rows near."""

    epochs: int = 100
    batch_size: int = 128

    def __post_init__(self) -> None:
        check_count("epochs", self.epochs, least=1)
        check_count("batch_size", self.batch_size, least=1)

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset()

    def run(self, task: Task) -> Prediction:
        pyod = require("pyod.models.deep_svdd", extra="bench")
        values = sorted_values(task.frame)
        with seeded_globals(task.seed) as short_seed:
            detector = pyod.DeepSVDD(
                n_features=values.shape[1],
                epochs=self.epochs,
                batch_size=self.batch_size,
                random_state=short_seed,
                verbose=0,
            )
            return Prediction(row_scores=detector.fit(values).decision_scores_.astype(float))
