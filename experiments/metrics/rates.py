"""How well a prediction recovers the rates at which the anomalies were injected."""

import numpy as np
from numpy.typing import NDArray

from baselines.base import Prediction
from data_gen.dataset import LabelledDataset
from data_gen.planting import KINDS
from experiments.metrics.shared import has_children, ratio


def rate_error(dataset: LabelledDataset, prediction: Prediction, kind: str) -> float | None:
    """Relative error of the rate of one kind, averaged over the columns that have children."""
    if (estimated := _estimated_rates(dataset, prediction)) is None:
        return None
    inner, place = has_children(dataset), KINDS.index(kind)
    return _relative_error(estimated[place, inner], _true_rates(dataset)[place, inner])


def sink_rate_error(dataset: LabelledDataset, prediction: Prediction) -> float | None:
    """Relative error of the rate of either kind, averaged over the sinks."""
    if (estimated := _estimated_rates(dataset, prediction)) is None:
        return None
    sinks, either = ~has_children(dataset), 1 - (1 - _true_rates(dataset)).prod(axis=0)
    return _relative_error(estimated.sum(axis=0)[sinks], either[sinks])


def split_error(dataset: LabelledDataset, prediction: Prediction, at_sinks: bool) -> float | None:
    """Mean absolute error of the share of measurement errors among a column's anomalies."""
    if (estimated := _estimated_rates(dataset, prediction)) is None:
        return None
    true = _true_rates(dataset)
    columns = (has_children(dataset) != at_sinks) & true.any(axis=0)
    return ratio(np.abs(_split(estimated) - _split(true))[columns].sum(), columns.sum())


def _estimated_rates(
    dataset: LabelledDataset, prediction: Prediction
) -> NDArray[np.float64] | None:
    """Kinds × columns: mean probabilities, or else shares, with `undetermined` half of each."""
    if prediction.p_measurement is not None and prediction.p_mechanistic is not None:
        weights = [prediction.p_measurement, prediction.p_mechanistic]
    elif (kinds := prediction.kinds) is not None:
        weights = [(kinds == kind) + 0.5 * (kinds == "undetermined") for kind in KINDS]
    else:
        return None
    observed = dataset.frame.notna().to_numpy()
    return np.asarray(np.sum(weights, axis=1, where=observed) / observed.sum(axis=0).clip(1))


def _true_rates(dataset: LabelledDataset) -> NDArray[np.float64]:
    return dataset.rates.loc[dataset.frame.columns, list(KINDS)].to_numpy(dtype=float).T


def _split(rates: NDArray[np.float64]) -> NDArray[np.float64]:
    total = rates.sum(axis=0)
    return np.asarray(np.divide(rates[0], total, out=np.full_like(total, 0.5), where=total > 0))


def _relative_error(estimated: NDArray[np.float64], true: NDArray[np.float64]) -> float:
    struck = true > 0
    return ratio(np.abs(estimated[struck] / true[struck] - 1).sum(), struck.sum())
