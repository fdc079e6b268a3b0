"""The released modules that have since moved, and where their names are now."""

from importlib import import_module
from types import ModuleType

from cali.runtime.aliases import Aliases

MOVED = {
    "cali.compiled": ["cali.runtime.kernels"],
    "cali.dag": ["cali.inputs.dag"],
    "cali.estimator": ["cali.estimators.sklearn_interface", "cali.estimators.base"],
    "cali.estimators.choice": ["cali.estimators.one_call"],
    "cali.estimators.detector": ["cali.estimators.sklearn_interface"],
    "cali.estimators.log": ["cali.estimators.logs.explainer"],
    "cali.estimators.monitor": ["cali.estimators.logs.monitor"],
    "cali.estimators.plant": ["cali.estimators.logs.fitted"],
    "cali.estimators.plant_learning": ["cali.estimators.logs.fitting"],
    "cali.estimators.plus": ["cali.estimators.tables.cali_plus"],
    "cali.estimators.table": ["cali.estimators.tables.explainer"],
    "cali.estimators.time": ["cali.estimators.logs.cali_time"],
    "cali.explanation": ["cali.results.explanation", "cali.inference.kinds"],
    "cali.extras": ["cali.runtime.extras"],
    "cali.inference.kernels.references": ["cali.runtime.references"],
    "cali.io.tables.kinds": ["cali.inputs.text.kinds"],
    "cali.io.tables.numbers": ["cali.inputs.text.numbers"],
    "cali.io.tables.spelling": ["cali.inputs.text.spelling"],
    "cali.io.tables.typed": [
        "cali.io.tables.excel",
        "cali.io.tables.parquet",
        "cali.io.tables.workbook",
    ],
    "cali.linking": ["cali.runtime.pipelines"],
    "cali.model.additive": ["cali.model.paper.additive"],
    "cali.model.angles": ["cali.model.encodings.angles"],
    "cali.model.classes": ["cali.model.mechanisms.classes"],
    "cali.model.codes": ["cali.model.encodings.missing_codes"],
    "cali.model.columns": ["cali.model.encodings.columns"],
    "cali.model.features": ["cali.model.curves.features"],
    "cali.model.fitting": ["cali.model.mechanisms.fitting"],
    "cali.model.flexible": ["cali.model.mechanisms.flexible"],
    "cali.model.gross": ["cali.model.encodings.gross_errors"],
    "cali.model.location": ["cali.model.mechanisms.location"],
    "cali.model.logistic": ["cali.model.mechanisms.logistic"],
    "cali.model.mixture": ["cali.model.densities.noise_mixture"],
    "cali.model.noise": ["cali.model.paper.kde"],
    "cali.model.predictor": ["cali.model.curves.predictor"],
    "cali.model.regime_fitting": ["cali.model.row_mixtures.fitting"],
    "cali.model.regimes": ["cali.model.row_mixtures.regimes"],
    "cali.model.regressors": ["cali.model.paper.regressors"],
    "cali.model.replacement": ["cali.model.densities.replacement"],
    "cali.model.shapes": ["cali.model.densities.noise_shapes"],
    "cali.model.splines": ["cali.model.curves.splines"],
    "cali.model.spread": ["cali.model.mechanisms.spread"],
    "cali.model.support": ["cali.model.encodings.support"],
    "cali.model.thinning": ["cali.model.curves.thinning"],
    "cali.model.warp": ["cali.model.encodings.warp"],
    "cali.paper": ["cali.estimators.paper"],
    "cali.partitions": ["cali.cluster.partitions"],
    "cali.plus": ["cali.estimators.tables.cali_plus"],
    "cali.report.fit": ["cali.results.fit"],
    "cali.report.mechanisms": ["cali.results.mechanisms"],
    "cali.report.view": ["cali.results.view"],
    "cali.report.wording": ["cali.results.wording"],
    "cali.settings": ["cali.inputs.settings"],
    "cali.table": ["cali.inputs.frames"],
    "cali.threads": ["cali.runtime.threads"],
}


def install() -> None:
    Aliases(MOVED).install()


def moved_module(package: str, name: str) -> ModuleType:
    """For a package's `__getattr__`: any use of an estimator once loaded such a module."""
    if f"{package}.{name}" not in MOVED:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return import_module(f"{package}.{name}")
