"""The metrics that an experiment can name: each a function of the truth and a prediction.

A metric returns None if the method does not offer what it reads, and NaN if the method does
but there is nothing to score.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from baselines.base import Prediction
from baselines.classification.row_classes import ROW_CLASSES
from data_gen.dataset import LabelledDataset
from experiments.metrics import episodes, logs
from experiments.metrics.calibration import as_lines
from experiments.metrics.flags import cell_average_precision, f1, precision, recall, rows_flagged
from experiments.metrics.forecasts import FORECASTS
from experiments.metrics.forecasts import Forecast as Forecast
from experiments.metrics.graphs import shd
from experiments.metrics.held_out import on_held_out
from experiments.metrics.kinds import (
    confidence_auc,
    confidence_correlation,
    decided_share,
    type_accuracy,
    typed_cells,
    wrong_kinds,
)
from experiments.metrics.overwrites import (
    error_left,
    overwrite_precision,
    overwrite_recall,
    overwrites,
)
from experiments.metrics.ranking import auc, average_precision, top_k_recall
from experiments.metrics.rates import rate_error, sink_rate_error, split_error
from experiments.metrics.repairs import (
    interval_coverage,
    median_repair_error,
    repair_error,
    repaired_cells,
)
from experiments.metrics.rows import (
    detection_auc,
    detection_average_precision,
    row_accuracy,
    row_f1,
)

SECONDS = "seconds"  # recorded for every unit
FAILED = "failed"  # the only line of a unit that failed


@dataclass(frozen=True)
class Metric:
    label: str
    compute: Callable[[LabelledDataset, Prediction], float | None]
    comes_with: tuple[str, ...] = ()
    best: Literal["highest", "lowest"] | None = None  # which value a table sets in bold


_Gain = partial(Metric, best="highest")
_Loss = partial(Metric, best="lowest")
_TYPED, _REPAIRED, _OVERWRITTEN = ("typed_cells",), ("repaired_cells",), ("overwrites",)

METRICS = {
    "top_k_recall": _Gain("Top-$k$ recall", top_k_recall),
    "top_3_recall": _Gain("Top-3 recall", partial(top_k_recall, k=3)),
    "top_5_recall": _Gain("Top-5 recall", partial(top_k_recall, k=5)),
    "average_precision": _Gain("Average precision", average_precision),
    "auc": _Gain("AUC", auc),
    "cell_average_precision": _Gain("Cell average precision", cell_average_precision),
    "precision": _Gain("Cell precision", precision),
    "recall": _Gain("Cell recall", recall),
    "f1": _Gain("Cell F1", f1),
    "rows_flagged": Metric("Share of rows flagged", rows_flagged),
    "type_accuracy": _Gain("Type accuracy", type_accuracy, _TYPED),
    "typed_cells": Metric("Cells scored", typed_cells),
    "wrong_kinds": _Loss("Wrong kinds among the decided", wrong_kinds, ("decided_share",)),
    "decided_share": Metric("Share of kinds decided", decided_share),
    "confidence_auc": _Gain("AUC of the confidence", confidence_auc, _TYPED),
    "confidence_spearman": _Gain("Spearman's correlation", confidence_correlation, _TYPED),
    "confidence_p_value": _Loss(
        "$p$-value of the correlation", partial(confidence_correlation, part="pvalue"), _TYPED
    ),
    "detection_auc": _Gain("Detection AUC", detection_auc),
    "detection_average_precision": _Gain(
        "Detection average precision", detection_average_precision
    ),
    "row_accuracy": _Gain("Row accuracy", row_accuracy),
    "row_macro_f1": _Gain("Row macro F1", row_f1),
    **{
        f"{name}_f1": _Gain(f"F1, {name} rows", partial(row_f1, classes=[name]))
        for name in ROW_CLASSES
    },
    "shd": _Loss("Structural Hamming distance", shd),
    **{name: _Loss(f"ECE, {it.event}", it.error) for name, it in FORECASTS.items()},
    "interval_coverage": Metric("Coverage of 90% intervals", interval_coverage, _REPAIRED),
    "repair_error": _Loss("Mean repair error (sd)", repair_error, _REPAIRED),
    "median_repair_error": _Loss("Median repair error (sd)", median_repair_error, _REPAIRED),
    "repaired_cells": Metric("Cells repaired", repaired_cells),
    "overwrite_precision": _Gain("Overwrites that hit an error", overwrite_precision, _OVERWRITTEN),
    "overwrite_recall": _Gain("Errors overwritten", overwrite_recall, _OVERWRITTEN),
    "error_left": _Loss("Share of squared error left", error_left, _OVERWRITTEN),
    "overwrites": Metric("Cells overwritten", overwrites),
    **{
        f"{kind}_rate_error": _Loss(f"Relative error, {kind} rate", partial(rate_error, kind=kind))
        for kind in ("measurement", "mechanistic")
    },
    "sink_rate_error": _Loss("Relative error, joint rate at sinks", sink_rate_error),
    "split_error": _Loss("Error of the split outside sinks", partial(split_error, at_sinks=False)),
    "sink_split_error": _Loss("Error of the split at sinks", partial(split_error, at_sinks=True)),
}
_OF_LOGS = {
    "false_alarms": _Loss("Healthy rows flagged", logs.false_alarms),
    "faulty_rows_found": _Gain("Faulty rows found", logs.faulty_rows_found),
    "alarm_f1": _Gain("Row F1", logs.alarm_f1),
    "process_rows_overwritten": _Loss("Process faults overwritten", logs.process_rows_overwritten),
    "sensor_faults_found": _Gain("Sensor faults found", logs.sensor_faults_found),
    "detection_delay": _Loss("Median delay in rows", logs.detection_delay),
    "cause_first": _Gain("Cause first", partial(logs.cause_in_top, k=1)),
    "cause_in_three": _Gain("Cause in the first three", partial(logs.cause_in_top, k=3)),
    "cell_average_precision": METRICS["cell_average_precision"],
}
METRICS |= _OF_LOGS | {
    f"{name}_held_out": replace(
        it, label=f"{it.label}, held out", compute=partial(on_held_out, it.compute)
    )
    for name, it in _OF_LOGS.items()
}
METRICS |= {
    "faulty_logs_found": _Gain("Faulty days found", episodes.faulty_logs_found),
    "row_precision_by_log": _Gain("Row average precision", episodes.row_precision_by_log),
    "incidents_with_alarm": _Gain("Incidents with their own alarm", episodes.incidents_with_alarm),
    "other_alarms": _Loss("Other alarms a log", episodes.other_alarms),
    "true_values_overwritten": _Loss(
        "True values overwritten a log", episodes.true_values_overwritten
    ),
    "causes_among_first": _Gain("Faulty columns among the first", episodes.causes_among_first),
    "cause_precision_at_three": _Gain("MAP@3", episodes.cause_precision_at_three),
    "sensor_episodes_real": _Gain("Sensor episodes that are real", episodes.sensor_episodes_real),
    "sensor_episodes_claim": Metric(
        "The probability that they state", episodes.sensor_episodes_claim
    ),
}


def label_of(metric: str) -> str:
    return "Seconds" if metric == SECONDS else METRICS[metric].label


def with_companions(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(n for name in names for n in (name, *METRICS[name].comes_with)))


def score(
    names: Iterable[str], dataset: LabelledDataset, prediction: Prediction
) -> dict[str, float]:
    values = {name: METRICS[name].compute(dataset, prediction) for name in names}
    for name, forecast in FORECASTS.items():
        if name in values and (bins := forecast.bins(dataset, prediction)) is not None:
            values |= as_lines(name, bins)
    return {name: value for name, value in values.items() if value is not None}
