"""The released home of the Excel and Parquet readers."""

from cali.io.tables.cells import CELLS_PER_CHUNK
from cali.io.tables.excel import MAX_WORKBOOK_BYTES, read_excel
from cali.io.tables.parquet import read_parquet

__all__ = ["CELLS_PER_CHUNK", "MAX_WORKBOOK_BYTES", "read_excel", "read_parquet"]
