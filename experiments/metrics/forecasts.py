"""Whether the stated probabilities come true."""

from dataclasses import dataclass

import pandas as pd

from baselines.base import Prediction
from data_gen.dataset import LabelledDataset
from experiments.metrics.calibration import bin_sums, calibration_error
from experiments.metrics.shared import has_children


@dataclass(frozen=True)
class Forecast:
    """The probability that a cell is a root cause, or, outside the sinks, that it is of a kind."""

    event: str
    kind: str | None = None

    def bins(self, dataset: LabelledDataset, prediction: Prediction) -> pd.DataFrame | None:
        if prediction.p_measurement is None or prediction.p_mechanistic is None:
            return None
        cells = dataset.frame.notna().to_numpy()
        if self.kind is None:
            stated, true = prediction.p_measurement + prediction.p_mechanistic, dataset.root_causes
        else:
            stated, true = getattr(prediction, f"p_{self.kind}"), getattr(dataset, self.kind)
            cells = cells & has_children(dataset, prediction.graph)
        return bin_sums(stated[cells], true[cells])

    def error(self, dataset: LabelledDataset, prediction: Prediction) -> float | None:
        bins = self.bins(dataset, prediction)
        return None if bins is None else calibration_error(bins)


FORECASTS = {
    "calibration_error": Forecast("root causes"),
    "measurement_calibration_error": Forecast("measurement errors", "measurement"),
    "mechanistic_calibration_error": Forecast("mechanistic anomalies", "mechanistic"),
}
