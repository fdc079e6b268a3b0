"""The groups of options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from enum import StrEnum
from typing import Annotated, Any

import typer


def _option(name: str, metavar: str | None, text: str, **settings: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False, **settings)


class Method(StrEnum):
    PLUS = "plus"
    CALI = "cali"


@dataclass(frozen=True)
class Choice:
    columns: Annotated[
        list[str] | None, _option("--columns", "A,B", "Analyse only these columns.")
    ] = None
    exclude: Annotated[
        list[str] | None, _option("--exclude", "A,B", "Do not analyse these columns.")
    ] = None
    id_column: Annotated[str | None, _option("--id", "NAME", "The column that names the rows.")] = (
        None
    )
    categorical: Annotated[
        list[str] | None, _option("--categorical", "A,B", "These numbers are categories.")
    ] = None


@dataclass(frozen=True)
class Learning:
    require: Annotated[
        list[str] | None, _option("--require", "'A->B'", "An edge that a learned graph must have.")
    ] = None
    forbid: Annotated[
        list[str] | None, _option("--forbid", "'A->B'", "An edge that it must not have.")
    ] = None
    order: Annotated[
        list[str] | None, _option("--order", "A,B", "None of these causes one listed before it.")
    ] = None
    seed: Annotated[int | None, _option("--seed", "N", "The random seed (0).", min=0)] = None


@dataclass(frozen=True)
class Fitting:
    method: Annotated[
        Method | None,
        _option("--method", None, "plus (the default), or the paper's cali.", case_sensitive=False),
    ] = None
    threads: Annotated[
        int | None, _option("--threads", "N", "How many threads (all cores).", min=1, max=1024)
    ] = None
    trusted: Annotated[
        list[str] | None, _option("--trusted", "A,B", "These columns are never recorded wrongly.")
    ] = None


@dataclass(frozen=True)
class Timing:
    time: Annotated[
        str | None, _option("--time", "NAME", "Treat the table as a log with this time column.")
    ] = None
    no_time: Annotated[bool, _option("--no-time", None, "Treat the rows as independent.")] = False
    series: Annotated[
        str | None, _option("--series", "NAME", "The column that tells a log's machines apart.")
    ] = None
    time_zone: Annotated[
        str | None,
        _option("--time-zone", "ZONE", "The plant's zone, such as Europe/Oslo, for a log in UTC."),
    ] = None

    @property
    def asks_for_log(self) -> bool:
        return self.given is not None

    @property
    def given(self) -> str | None:
        """One of the options that make a table a log, if any was given."""
        options = {"--time": self.time, "--series": self.series, "--time-zone": self.time_zone}
        return next((option for option, value in options.items() if value is not None), None)


@dataclass(frozen=True)
class Alarms:
    healthy: Annotated[
        bool | None,
        _option(
            "--healthy/--not-healthy",
            None,
            "Whether the log to learn from is free of faults. A --reference is taken to be.",
        ),
    ] = None
    false_alarms: Annotated[
        float | None,
        _option("--false-alarms", "RATE", "False episodes to bear in 1,000 healthy log rows (1)."),
    ] = None

    @property
    def given(self) -> str | None:
        """One of these options, if any was given."""
        if self.healthy is not None:
            return "--healthy" if self.healthy else "--not-healthy"
        return None if self.false_alarms is None else "--false-alarms"


@dataclass(frozen=True)
class Pipeline:
    json: Annotated[
        bool, _option("--json", None, "Print a summary in JSON; write files only with --out.")
    ] = False
    fail_on: Annotated[
        list[str] | None,
        _option(
            "--fail-on",
            "KIND",
            "Exit with 3 on a finding that is measurement, mechanistic or undetermined; or any.",
        ),
    ] = None


@dataclass(frozen=True)
class Reading:
    sheet: Annotated[str | None, _option("--sheet", "NAME", "The Excel sheet, or its number.")] = (
        None
    )
    encoding: Annotated[str | None, _option("--encoding", "NAME", "Such as cp1251.")] = None
    delimiter: Annotated[
        str | None, _option("--delimiter", "CHAR", "What separates the fields, or 'tab'.")
    ] = None
    decimal: Annotated[str | None, _option("--decimal", "MARK", "The decimal mark: . or ,")] = None
    header_line: Annotated[
        int | None, _option("--header-line", "N", "The line of the column names; 0 for none.")
    ] = None
    missing: Annotated[
        list[str] | None, _option("--missing", "TEXT", "Another spelling of a missing value.")
    ] = None
    stray_as_missing: Annotated[
        bool, _option("--stray-as-missing", None, "Read words among numbers as missing.")
    ] = False
    skip_ragged: Annotated[
        bool, _option("--skip-ragged", None, "Skip lines with the wrong number of fields.")
    ] = False
    date_order: Annotated[
        str | None,
        _option("--date-order", "ORDER", "dmy, mdy or ymd, if a log's dates do not tell."),
    ] = None


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of each dataclass parameter, and hand the command the dataclass."""
    signature = inspect.signature(command)
    groups: dict[str, Any] = {
        name: parameter.annotation
        for name, parameter in signature.parameters.items()
        if is_dataclass(parameter.annotation)
    }
    parameters = [p for name, p in signature.parameters.items() if name not in groups]
    for group in groups.values():
        parameters += inspect.signature(group).parameters.values()

    @functools.wraps(command)
    def gather(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field.name: values.pop(field.name) for field in fields(group)})
        command(**values)

    flat = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    gather.__signature__ = signature.replace(parameters=flat)  # type: ignore[attr-defined]
    gather.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return gather
