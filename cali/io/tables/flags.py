"""The quality flags of a file's readings, whether or not their columns are analysed."""

import numpy as np
import pandas as pd

from cali.arrays import Ints
from cali.errors import name_list
from cali.inputs.quality import GOOD, USE, counted_flags, flags_among, grades
from cali.io.tables.cells import Cells
from cali.io.tables.long import Pivoted
from cali.io.tables.long_form import remarks_among
from cali.io.tables.table import Table


def read_grades(table: Table) -> dict[str, Ints]:
    """By analysed column that has flags, the grade of each row. The table gets a note."""
    cells, sensors = table.cells, [str(name) for name in table.frame.columns]
    found: dict[str, Ints] = {}
    used: list[str] = []

    def add(flag: str, sensor: str, its: Ints) -> None:
        found[sensor] = np.maximum(found.get(sensor, GOOD), its[table.rows]).astype(np.int8)
        used.extend([flag] * (flag not in used and bool(its.any())))

    for flag, sensor in flags_among(cells.names, sensors).items():
        add(flag, str(sensor), _grades(cells, flag))
    if isinstance(cells, Pivoted):
        for flag in remarks_among(cells.long.names):
            its = np.append(_grades(cells.long, flag), GOOD)
            for tag in filter(cells.in_force.__contains__, sensors):
                add(flag, tag, its[cells.in_force[tag]])
    if used:
        own = {name: its[cells.has_source(name)[table.rows]] for name, its in found.items()}
        table.note(f"The quality flags in {name_list(used)} mark {counted_flags(own)}. {USE}")
    return found


def _grades(cells: Cells, name: str) -> Ints:
    text = cells.column(cells.names.index(name)).combine_chunks().dictionary_encode()
    return grades(name, pd.Series(text.to_pandas()))
