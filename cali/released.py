"""The released modules that have since moved, and where their names are now."""

from cali.runtime.aliases import Aliases

MOVED = {
    "cali.compiled": ["cali.runtime.kernels"],
    "cali.dag": ["cali.inputs.dag"],
    "cali.estimator": ["cali.estimators.detector", "cali.estimators.base"],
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
    "cali.paper": ["cali.estimators.paper"],
    "cali.partitions": ["cali.cluster.partitions"],
    "cali.plus": ["cali.estimators.plus"],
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
