"""Campbell Scientific's TOA5: lines for the station, the names, the units and the processing."""

import re
from collections.abc import Sequence
from dataclasses import replace

from cali.io.tables.cells import Origin
from cali.io.tables.header import Record

TOA5 = re.compile(r'[\s\ufeff]*"?TOA5"?([,;\t]|\s*$)')
LINES_BELOW = 2  # the names


def names_of(head: Sequence[Record]) -> Record | None:
    """The line of the names, if these are the first rows of such a file."""
    return head[1] if len(head) > 1 and TOA5.match(head[0][1][0]) else None


def described(origin: Origin, names: Sequence[str]) -> Origin:
    """Other columns may hold times too, such as that of a maximum."""
    time = next((name for name in names if name.upper() in ("TIMESTAMP", "TMSTAMP")), "")
    counters = [name for name in names if name.upper() in ("RECORD", "RECNBR")]
    return replace(origin, time=time, counters=counters, missing=("INF", "+INF", "-INF"))
