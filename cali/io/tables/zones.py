"""Moving a log's times onto the clock of a named zone."""

from dataclasses import replace
from zoneinfo import ZoneInfo, available_timezones

from pandas.api import types

from cali.errors import InputError, suggestion
from cali.io.tables.times import UNIX_TIME, Times


def in_zone(times: Times, name: str) -> Times:
    """Times without an offset are taken as UTC, since local ones would need no zone."""
    zone, values, note = _zone(name), times.values, times.note
    if not types.is_datetime64_any_dtype(values.dtype):
        raise InputError(f"--time-zone needs dates, and {times.name!r} holds none. Leave it out.")
    if values.dt.tz is None:
        values = values.dt.tz_localize("UTC")
        moved = (
            f"{times.name!r} names no zone, so it was taken as UTC and moved to {zone}. If it is "
            "local time already, leave --time-zone out."
        )
        note = note.replace("in UTC", f"in {zone}") if UNIX_TIME in note else f"{note} {moved}"
    return replace(times, values=values.dt.tz_convert(zone), note=note.strip(), east=None)


def _zone(name: str) -> ZoneInfo:
    known = {zone.lower(): zone for zone in sorted(available_timezones())}
    if name.lower() not in known:
        raise InputError(
            f"--time-zone takes a name such as Europe/Oslo or America/Chicago, not {name!r}."
            f"{suggestion(name, list(known.values()))}"
        )
    return ZoneInfo(known[name.lower()])
