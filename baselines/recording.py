"""What a method may know of a log. `data_gen.dataset.Recording` describes and provides it."""

from typing import Protocol

import networkx as nx
import pandas as pd


class Recording(Protocol):
    @property
    def n_rows(self) -> int: ...

    @property
    def columns(self) -> tuple[str, ...]: ...

    @property
    def reference(self) -> pd.DataFrame | None: ...

    @property
    def times(self) -> pd.DatetimeIndex | None: ...

    @property
    def reference_times(self) -> pd.DatetimeIndex | None: ...

    @property
    def trusted(self) -> tuple[str, ...]: ...

    @property
    def target(self) -> str | None: ...

    @property
    def graph(self) -> nx.DiGraph | None: ...

    @property
    def healthy(self) -> bool: ...

    @property
    def alarms(self) -> tuple[str, ...]: ...
