"""AE-REC: an autoencoder's reconstruction error in each column."""

from dataclasses import dataclass, field

import numpy as np

from baselines.base import Detector, Need, Prediction, Task
from baselines.columns import in_frame_order, sorted_values
from baselines.detection.autoencoder import Autoencoder
from baselines.detection.split import normal_rows, split_needs


@dataclass(frozen=True)
class AutoencoderReconstruction:
    """Blames the values that an autoencoder, trained on the normal rows, reconstructs worst."""

    detector: Detector
    autoencoder: Autoencoder = field(default_factory=Autoencoder)

    @property
    def needs(self) -> frozenset[Need]:
        return split_needs(self.detector)

    def run(self, task: Task) -> Prediction:
        values = sorted_values(task.frame)
        model = self.autoencoder.train(values[normal_rows(task, self.detector)], task.seed)
        errors = np.abs(model.reconstruction_errors(values))
        return Prediction(scores=in_frame_order(errors, task.frame))
