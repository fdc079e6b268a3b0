"""Dividing the unusual stretches of a log among faults of sensors and of the process.

It is the paper's question, asked of a stretch: without this column, is all the rest normal?
"""

from __future__ import annotations

from dataclasses import replace

from cali.arrays import Floats
from cali.series.evidence import PLAUSIBLE, SHORT, SURE, Evidence, Fault
from cali.series.model import LogModel
from cali.series.process_faults import find_process_faults
from cali.series.sensor_faults import find_sensor_faults


def find_faults(
    model: LogModel, signals: Floats, shortest: int = 1, reaching: int = 0
) -> tuple[list[Fault], Floats]:
    """The faults, and the marks (columns × slots) that are left once each has its own.

    Faulty readings become NaN in `signals`. Stretches of fewer than `shortest` slots, and those
    that end before the slot `reaching`, are left alone.
    """
    evidence = Evidence(model, signals, shortest, reaching)
    sensors, upsets = find_sensor_faults(evidence), []
    for start, stop in evidence.stretches(evidence.marks.max(axis=(0, 1))):
        if model.edges is None:  # any of them may be the cause
            sensors = _without_reactions(evidence, sensors, None, start, stop)
        for upset in find_process_faults(evidence, start, stop):
            if _is_echo(model, upset, sensors):
                continue
            sensors = _without_reactions(evidence, sensors, upset.column, upset.start, upset.stop)
            upsets.append(upset)
    return sensors + upsets, evidence.own_marks()


def _is_echo(model: LogModel, upset: Fault, sensors: list[Fault]) -> bool:
    """The jump with which a faulty sensor returns is still in the lags for a while."""
    return any(
        fault.stop <= upset.start
        and upset.stop <= fault.stop + model.longest_lag
        and (upset.column == fault.column or model.uses[fault.column, upset.column])
        for fault in sensors
    )


def _without_reactions(
    evidence: Evidence, sensors: list[Fault], cause: int | None, start: int, stop: int
) -> list[Fault]:
    """A column that seemed to fail alone while the process was upset is a part of that upset."""
    model, kept = evidence.model, []
    for fault in sensors:
        length = fault.stop - fault.start
        overlap = min(stop + model.longest_lag + 1, fault.stop) - max(start, fault.start)
        if overlap <= length / 2 or not (cause is None or model.reaches[cause, fault.column]):
            kept.append(fault)
        elif fault.frozen:  # it may as well have been driven to the end of its scale
            kept.append(replace(fault, share=min(fault.share, PLAUSIBLE)))
        elif fault.share == SURE and (model.edges is not None or stop - start < SHORT):
            kept.append(fault)
        else:
            evidence.take_back(fault)
    return kept
