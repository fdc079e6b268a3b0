"""Explaining tables and logs that do not fit in memory, with Dask."""

from cali.cluster.explaining import (
    CELLS_AT_ONCE,
    VALUES,
    Model,
    PartitionedExplanation,
    PartitionedLog,
    explain_partitions,
)

__all__ = [
    "CELLS_AT_ONCE",
    "VALUES",
    "Model",
    "PartitionedExplanation",
    "PartitionedLog",
    "explain_partitions",
]
