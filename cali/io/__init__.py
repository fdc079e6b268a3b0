"""Reading and writing tables, graphs and saved models."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cali.io.graphs import graph_to_dot, read_graph, write_graph
    from cali.io.tables.excel_writing import write_repaired_workbook
    from cali.io.tables.own_shape import write_repaired_files
    from cali.io.tables.parquet_writing import write_repaired_parquet
    from cali.io.tables.table import Table, read_table
    from cali.io.tables.writing import write_repaired

__all__ = [
    "Table",
    "graph_to_dot",
    "read_graph",
    "read_table",
    "write_graph",
    "write_repaired",
    "write_repaired_files",
    "write_repaired_parquet",
    "write_repaired_workbook",
]

_HOMES = {
    **dict.fromkeys(["graph_to_dot", "read_graph", "write_graph"], "graphs"),
    **dict.fromkeys(["Table", "read_table"], "tables.table"),
    "write_repaired": "tables.writing",
    "write_repaired_files": "tables.own_shape",
    "write_repaired_parquet": "tables.parquet_writing",
    "write_repaired_workbook": "tables.excel_writing",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
