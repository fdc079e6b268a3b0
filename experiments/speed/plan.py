"""From the speed experiment's config to a checked plan, with one setting a case."""

from experiments.errors import ConfigError
from experiments.metrics import SECONDS
from experiments.planning.plan import (
    Plan,
    Setting,
    assemble_plan,
    check_counts,
    check_names,
    chosen_styles,
    make_part,
)
from experiments.planning.sources import DataSource
from experiments.reporting.figures import Layout
from experiments.speed.schema import CPU, MEMORY, RECALL, SpeedConfig, Timed

ATTRIBUTES = {
    Timed.command: ("arguments",),
    Timed.one_row: ("needs", "fit"),
    Timed.new_rows: ("needs", "fit"),
    Timed.live: ("needs", "batches"),
}


def make_speed_plan(config: SpeedConfig) -> Plan:
    check_counts(config)
    styles = chosen_styles(config)
    names = list(config.cases) if config.only_cases is None else config.only_cases
    check_names("only_cases", names, config.cases)
    if config.free_detector:
        detecting = [name for name, method in config.methods.items() if "detector" in method]
        check_names("free_detector", config.free_detector, detecting)
    _check_targets(config)

    settings = [_setting(config, name, list(styles)) for name in dict.fromkeys(names)]
    if not any(setting.methods for setting in settings):
        raise ConfigError(f"None of {', '.join(styles)} takes part in {', '.join(names)}.")
    return assemble_plan(
        config,
        tuple(setting for setting in settings if setting.methods),
        (RECALL,),
        Layout({}, styles, "", {}),
    )


def warm_up_source(config: SpeedConfig) -> DataSource:
    return _source(config.data | config.warm_up, "warm_up")


def _setting(config: SpeedConfig, name: str, chosen: list[str]) -> Setting:
    case = config.cases[name]
    check_names(f"cases.{name}.runs", list(case.runs), config.methods)
    if min(case.runs.values()) < 0:
        raise ConfigError(f"cases.{name}.runs: a number of runs cannot be negative.")
    attributes = ATTRIBUTES.get(case.timed, ("needs", "run"))
    methods = {
        method: make_part(config.methods[method], f"methods.{method}", attributes)
        for method, runs in case.runs.items()
        if runs and method in chosen
    }
    return Setting(name, _source(config.data_of(name), f"cases.{name}.data"), methods)


def _source(node: dict[str, object], path: str) -> DataSource:
    return make_part(node, path, ("check", "generate"))


def _check_targets(config: SpeedConfig) -> None:
    known = [f"{name}/{method}" for name, case in config.cases.items() for method in case.runs]
    for index, target in enumerate(config.targets):
        path = f"targets.{index}"
        check_names(path, [name for name in (target.of, target.over) if name], known)
        check_names(f"{path}.metric", [target.metric], [SECONDS, CPU, MEMORY])
        if [target.at_least, target.at_most, target.about].count(None) != 2:
            raise ConfigError(f"{path} takes one of at_least, at_most and about.")
