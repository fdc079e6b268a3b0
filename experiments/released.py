"""The released modules that have since moved, and where their names are now."""

from cali.runtime.aliases import Aliases

MOVED = {
    "experiments.availability": ["experiments.planning.availability"],
    "experiments.build": ["experiments.planning.build"],
    "experiments.calibration": ["experiments.metrics.calibration"],
    "experiments.cli": ["experiments.commands.bench"],
    "experiments.code_hash": ["experiments.planning.code_hash"],
    "experiments.datasets": ["experiments.running.datasets"],
    "experiments.entry": ["experiments.tracking.description"],
    "experiments.figures": ["experiments.reporting.figures"],
    "experiments.identity": ["experiments.planning.identity"],
    "experiments.job": ["experiments.running.grid_job"],
    "experiments.merge": ["experiments.commands.merge"],
    "experiments.merging": ["experiments.running.gathering"],
    "experiments.pictures.taxi_lines": ["data_gen.taxi"],
    "experiments.plan": ["experiments.planning.plan"],
    "experiments.provenance": ["experiments.tracking.provenance"],
    "experiments.reliability": ["experiments.reporting.reliability"],
    "experiments.runner": ["experiments.running.scoring"],
    "experiments.schema": ["experiments.planning.schema", "experiments.reporting.styles"],
    "experiments.sources": ["experiments.planning.sources"],
    "experiments.stopwatch": ["experiments.running.stopwatch"],
    "experiments.store": ["experiments.running.store"],
    "experiments.sweep": ["experiments.running.job_records"],
    "experiments.tables": ["experiments.reporting.tables"],
    "experiments.typeset": ["experiments.reporting.typeset"],
    "experiments.units": ["experiments.running.units"],
    "experiments.workers": ["experiments.running.workers"],
}


def install() -> None:
    Aliases(MOVED).install()
