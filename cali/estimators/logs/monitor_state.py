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
from cali.estimators.logs.fitted import Plant
from cali.series.alarms import Alarm, Standing
from cali.series.evidence import Fault
from cali.series.following import Memory
from cali.series.reading import Piece
from cali.series.recent import Marker, Recent
from cali.series.timeline import Leap, Timeline

MONITOR_STATE_VERSION = 3


def series_key(name: Hashable) -> str:
    """Equal for a number however it is typed, since one batch may have 7 and the next 7.0."""
    if isinstance(name, Real) and float(name).is_integer():
        return str(int(name))
    return repr(name)


def write_state(
    plant: Plant, marker: Marker, timelines: Mapping[str, Timeline[Memory]]
) -> dict[str, Any]:
    series = {
        key: {
            "last": _written_number(it.last),
            "rows": int(it.n_rows),
            "memory": _written_memory(it.memory),
            "leaps": [
                [
                    _written_number(leap.before),
                    _written_number(leap.after),
                    int(leap.n_rows),
                    _written_memory(leap.memory),
                ]
                for leap in it.leaps
            ],
        }
        for key, it in timelines.items()
    }
    state = {"version": MONITOR_STATE_VERSION, "model": _shape(plant, marker), "series": series}
    return state | {"checksum": _checksum(series)}


def read_state(plant: Plant, marker: Marker, state: Any) -> dict[str, Timeline[Memory]]:
    try:
        if state["version"] != MONITOR_STATE_VERSION:
            raise InputError(
                f"The monitor's state has version {state['version']!r}, and this release reads "
                f"version {MONITOR_STATE_VERSION}. Start a new monitor."
            )
        if state["model"] != _shape(plant, marker):
            raise InputError(
                "The monitor's state is of another model. Use that one, or start a new monitor."
            )
        if state["checksum"] != _checksum(state["series"]):
            raise ValueError("The checksum differs.")
        timelines = {key: _read_timeline(it) for key, it in state["series"].items()}
        for it in timelines.values():  # the kernels check no index
            memories = [it.memory, *(leap.memory for leap in it.leaps)]
            if any(_shapes(memory.recent) != _shapes(marker.blank) for memory in memories):
                raise ValueError("An array has another shape.")
        return timelines
    except InputError:
        raise
    except (AttributeError, IndexError, KeyError, TypeError, ValueError) as error:
        raise InputError("The monitor's state is damaged. Start a new monitor.") from error


def _shape(plant: Plant, marker: Marker) -> dict[str, Any]:
    """What gives the remembered numbers their meaning. The limits may change in between."""
    units = np.array([(column.centre, column.scale) for column in plant.columns], "<f8")
    return {
        "time": str(plant.time),
        "series": str(plant.series),
        "columns": [str(name) for name in plant.names],
        "units": zlib.crc32(units.tobytes()),
        "arrays": _shapes(marker.blank),
    }


def _shapes(recent: Recent) -> list[list[int]]:
    return [list(it.shape) for it in vars(recent).values()]


def _checksum(series: Any) -> int:
    return zlib.crc32(json.dumps(series, sort_keys=True).encode())


def _written_number(number: float) -> str:
    return float(number).hex()  # JSON has neither infinity nor NaN


def _read_timeline(record: Any) -> Timeline[Memory]:
    leaps = tuple(
        Leap(float.fromhex(before), float.fromhex(after), float(n_rows), _read_memory(memory))
        for before, after, n_rows, memory in record["leaps"]
    )
    last, n_rows = float.fromhex(record["last"]), float(record["rows"])
    return Timeline(_read_memory(record["memory"]), last, n_rows, leaps)


def _written_memory(memory: Memory) -> dict[str, Any]:
    standing = memory.standing
    return {
        "recent": {name: _written_array(it) for name, it in vars(memory.recent).items()},
        "alarms": list(map(_written_alarm, standing.alarms)),
        "ceilings": None if standing.ceilings is None else _written_array(standing.ceilings),
        "due": standing.due,
    }


def _read_memory(record: Any) -> Memory:
    recent = Recent(**{name: _read_array(it) for name, it in record["recent"].items()})
    ceilings = None if record["ceilings"] is None else _read_array(record["ceilings"])
    alarms = tuple(map(_read_alarm, record["alarms"]))
    return Memory(recent, Standing(alarms, ceilings, record["due"]))


def _written_alarm(alarm: Alarm) -> dict[str, Any]:
    record = vars(alarm) | {
        "watched": alarm.watched.tolist(),
        "usual": alarm.usual and list(alarm.usual),
    }
    if piece := alarm.piece:
        fault = {name: np.asarray(it).tolist() for name, it in vars(piece.fault).items()}
        fault["features"] = [_written_number(it) for it in piece.fault.features]
        fault["strength"] = _written_number(piece.fault.strength)
        record["piece"] = [fault, piece.shape, _written_number(piece.size)]
    return record


def _read_alarm(record: Any) -> Alarm:
    piece = None
    if record["piece"]:
        fault, shape, size = record["piece"]
        fault = {name: tuple(it) if isinstance(it, list) else it for name, it in fault.items()}
        fault["features"] = tuple(map(float.fromhex, fault["features"]))
        fault["strength"] = float.fromhex(fault["strength"])
        piece = Piece(Fault(**fault), shape, float.fromhex(size))
    watched, usual = np.array(record["watched"], np.int64), record["usual"]
    return Alarm(**record | {"piece": piece, "watched": watched, "usual": usual and tuple(usual)})


def _written_array(array: Floats) -> list[Any]:
    dtype = array.dtype.newbyteorder("<")
    return [dtype.str, list(array.shape), base64.b64encode(array.astype(dtype).tobytes()).decode()]


def _read_array(record: Any) -> Floats:
    dtype, shape, text = record
    array = np.frombuffer(base64.b64decode(text, validate=True), dtype)
    return array.astype(array.dtype.newbyteorder("=")).reshape(shape)
