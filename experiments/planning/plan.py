"""From a composed config to a checked plan. Every mistake in the config surfaces here."""

import copy
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, TypeVar, cast

from joblib import cpu_count
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from baselines.base import Method
from experiments.errors import ConfigError
from experiments.metrics import METRICS, SECONDS, with_companions
from experiments.planning.build import STYLE_KEYS, build
from experiments.planning.identity import describe
from experiments.planning.schema import Common, Config
from experiments.planning.sources import DataSource, FirstRows
from experiments.reporting.figures import Layout
from experiments.reporting.styles import Style

Schema = TypeVar("Schema")


@dataclass(frozen=True)
class Setting:
    name: str
    source: DataSource
    methods: Mapping[str, Method]


@dataclass(frozen=True)
class Plan:
    name: str
    settings: tuple[Setting, ...]
    seeds: range
    metrics: tuple[str, ...]
    layout: Layout
    n_workers: int
    output_dir: Path
    store_dir: Path
    track: bool
    tracking_uri: str | None


def make_plan(composed: DictConfig, overridden: Iterable[str] = ()) -> Plan:
    """Check the config, and the keys `overridden` on the command line, and build its objects."""
    config = typed(Config, composed, "config")
    check_counts(config)
    varied = config.settings.key
    values = _named_values(config.settings.values)
    replaced = not any(_amends(composed, varied, value) for value in values.values())
    if replaced and any(f"{key}.".startswith(f"{varied}.") for key in overridden):
        raise ConfigError(f"{config.name} varies {varied} itself. Set settings.values instead.")

    check_names("metrics", config.metrics, METRICS)
    metrics = with_companions(config.metrics)
    layout = layout_of(config)

    without = config.settings.without
    for name, methods in without.items():
        check_names(f"settings.without.{name}", methods, config.methods)
    taking_part = {
        name: [method for method in layout.styles if method not in without.get(name, ())]
        for name in values
    }
    if not any(taking_part.values()):
        raise ConfigError("settings.without leaves no method to run.")
    settings = tuple(
        _setting(composed, varied, name, value, taking_part[name]) for name, value in values.items()
    )
    return assemble_plan(config, settings, metrics, layout)


def layout_of(config: Config) -> Layout:
    metrics = [*with_companions(config.metrics), SECONDS]
    for name, figure in config.figures.items():
        check_names(f"figures.{name}", [panel.metric for panel in figure.panels], metrics)
        if figure.methods is not None:
            check_names(f"figures.{name}.methods", figure.methods, config.methods)
    styles = chosen_styles(config)
    return Layout(config.figures, styles, config.settings.label, config.settings.ticks)


def check_counts(config: Common) -> None:
    floors = {"seeds": 1, "most_seeds": 1, "first_seed": 0, "workers": 0, "max_rows": 1}
    for name, least in floors.items():
        if (value := getattr(config, name)) is not None and value < least:
            raise ConfigError(f"{name} must be at least {least}, not {value}.")


def chosen_styles(config: Common) -> dict[str, Style]:
    """The methods to run, each with its style."""
    methods = list(config.methods) if config.only is None else config.only
    check_names("methods" if config.only is None else "only", methods, config.methods)
    return {name: _style(config.methods[name], f"methods.{name}") for name in methods}


def assemble_plan(
    config: Common, settings: tuple[Setting, ...], metrics: tuple[str, ...], layout: Layout
) -> Plan:
    try:
        layout.check([setting.name for setting in settings])
    except ValueError as error:
        raise ConfigError(str(error)) from error
    n_seeds = min(config.seeds, config.most_seeds or config.seeds)
    return Plan(
        name=config.name,
        settings=settings,
        seeds=range(config.first_seed, config.first_seed + n_seeds),
        metrics=metrics,
        layout=layout,
        n_workers=cpu_count() if config.workers is None else config.workers,
        output_dir=Path(config.output_dir).expanduser().resolve(),
        store_dir=Path(config.store_dir).expanduser().resolve(),
        track=config.track,
        tracking_uri=config.tracking_uri,
    )


def _setting(composed: DictConfig, key: str, name: str, value: Any, methods: list[str]) -> Setting:
    varied = copy.deepcopy(composed)
    absent = object()
    if OmegaConf.select(varied, key, default=absent) is absent:
        raise ConfigError(f"settings.key: the config has no key {key}.")
    OmegaConf.update(varied, key, value, merge=_amends(composed, key, value))
    config = typed(Common, varied, "config", only=[field.name for field in fields(Common)])
    return Setting(name, make_source(config), make_methods(config, methods))


def make_source(config: Common) -> DataSource:
    source = make_part(config.data, "data", ("check", "generate"))
    return source if config.max_rows is None else FirstRows(source, config.max_rows)


def make_methods(config: Common, names: Iterable[str]) -> dict[str, Method]:
    return {m: make_part(config.methods[m], f"methods.{m}", ("needs", "run")) for m in names}


def _amends(composed: DictConfig, key: str, value: Any) -> bool:
    """Whether a setting names some fields of the object at `key`, instead of replacing it."""
    present = OmegaConf.select(composed, key)
    is_object = isinstance(present, DictConfig) and "_target_" in present
    return is_object and isinstance(value, dict) and "_target_" not in value


def make_part(node: Any, path: str, attributes: tuple[str, ...]) -> Any:
    part = build(node, path)
    if not all(hasattr(part, attribute) for attribute in attributes):
        raise ConfigError(f"{path} needs a _target_ that has {' and '.join(attributes)}.")
    try:
        describe(part)
    except TypeError as error:
        raise ConfigError(f"{path}: {error}") from error
    return part


def _named_values(values: Any) -> dict[str, Any]:
    if not values or not isinstance(values, list | dict):
        raise ConfigError(f"settings.values must be a list, like [3,4], or a mapping: {values!r}.")
    pairs = values.items() if isinstance(values, dict) else zip(values, values, strict=True)
    named = {str(name): value for name, value in pairs}
    if len(named) < len(values):
        raise ConfigError(f"settings.values repeats a value: {values}.")
    return named


def _style(node: dict[str, Any], path: str) -> Style:
    return typed(Style, OmegaConf.create({k: node[k] for k in STYLE_KEYS & set(node)}), path)


def typed(
    schema: type[Schema], node: DictConfig, path: str, only: Collection[str] | None = None
) -> Schema:
    """The node, or `only` some of its keys, as an instance of the schema."""
    try:
        plain = cast(dict, OmegaConf.to_container(node, resolve=True, throw_on_missing=True))
        plain = {key: value for key, value in plain.items() if only is None or key in only}
        # The schema says nothing of what is inside these, and OmegaConf is slow to wrap them.
        parts = {k: plain[k] for k in _open_fields(schema) if isinstance(plain.get(k), dict)}
        merged = OmegaConf.merge(OmegaConf.structured(schema), plain | {k: {} for k in parts})
        return cast(Schema, replace(cast(Any, OmegaConf.to_object(merged)), **parts))
    except (OmegaConfBaseException, TypeError) as error:
        where = getattr(error, "full_key", None) or "a value"
        raise ConfigError(f"In {path}, {where}: {str(error).splitlines()[0]}") from None


def _open_fields(schema: Any) -> list[str]:
    return [field.name for field in fields(schema) if field.type in (Any, dict[str, Any])]


def check_names(path: str, names: list[str], known: Iterable[str]) -> None:
    choices = list(known)
    unknown = [name for name in names if name not in choices]
    if unknown or not names:
        problem = f"unknown name {unknown[0]}" if unknown else "nothing is named"
        raise ConfigError(f"{path}: {problem}. Choose from: {', '.join(choices)}.")
