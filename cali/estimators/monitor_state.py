"""What a monitor remembers, as plain JSON that gives it back bit for bit."""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Hashable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from cali.arrays import Floats
from cali.errors import InputError
from cali.estimators.plant import Plant
from cali.series.timeline import Leap, Timeline

VERSION = 1
Memory = tuple[Floats, Floats]


def series_key(name: Hashable) -> str:
    """Equal for a number however it is typed, since one batch may have 7 and the next 7.0."""
    if isinstance(name, Real) and float(name).is_integer():
        return str(int(name))
    return repr(name)


def write_state(plant: Plant, timelines: Mapping[str, Timeline[Memory]]) -> dict[str, Any]:
    series = {
        key: {
            "last": _written_time(it.last),
            "rows": int(it.n_rows),
            "memory": _written_memory(it.memory),
            "leaps": [
                [
                    _written_time(leap.before),
                    _written_time(leap.after),
                    int(leap.n_rows),
                    _written_memory(leap.memory),
                ]
                for leap in it.leaps
            ],
        }
        for key, it in timelines.items()
    }
    state = {"version": VERSION, "model": _shape(plant), "series": series}
    return state | {"checksum": _checksum(series)}


def read_state(plant: Plant, state: Any) -> dict[str, Timeline[Memory]]:
    try:
        if state["version"] != VERSION:
            raise InputError(
                f"The monitor's state has version {state['version']!r}, and this release reads "
                f"version {VERSION}. Start a new monitor."
            )
        if state["model"] != _shape(plant):
            raise InputError(
                "The monitor's state is of another model. Use that one, or start a new monitor."
            )
        if state["checksum"] != _checksum(state["series"]):
            raise ValueError("The checksum differs.")
        return {key: _read_timeline(it) for key, it in state["series"].items()}
    except InputError:
        raise
    except (AttributeError, IndexError, KeyError, TypeError, ValueError, zlib.error) as error:
        raise InputError("The monitor's state is damaged. Start a new monitor.") from error


def _shape(plant: Plant) -> dict[str, Any]:
    """What gives the remembered numbers their meaning. The limits may change in between."""
    units = np.array([(column.centre, column.scale) for column in plant.columns], "<f8")
    return {
        "time": str(plant.time),
        "series": str(plant.series),
        "columns": [str(name) for name in plant.names],
        "units": zlib.crc32(units.tobytes()),
        "reach": plant.model.reach_back,
    }


def _checksum(series: Any) -> int:
    return zlib.crc32(json.dumps(series, sort_keys=True).encode())


def _written_time(seconds: float) -> str:
    return float(seconds).hex()  # JSON has no infinity


def _read_timeline(record: Any) -> Timeline[Memory]:
    leaps = tuple(
        Leap(float.fromhex(before), float.fromhex(after), float(n_rows), _read_memory(memory))
        for before, after, n_rows, memory in record["leaps"]
    )
    last, n_rows = float.fromhex(record["last"]), float(record["rows"])
    return Timeline(_read_memory(record["memory"]), last, n_rows, leaps)


def _written_memory(memory: Memory) -> Any:
    return [_written_array(it) for it in memory]


def _read_memory(record: Any) -> Memory:
    values, times = map(_read_array, record)
    return values, times


def _written_array(array: Floats) -> list[Any]:
    return [list(array.shape), base64.b64encode(array.astype("<f8").tobytes()).decode()]


def _read_array(record: Any) -> Floats:
    shape, text = record
    return np.frombuffer(base64.b64decode(text, validate=True), "<f8").astype(float).reshape(shape)
