"""The templates, with escaping always on."""

from functools import cache
from importlib.resources import files
from typing import Any

from cali.results import wording


def asset(name: str) -> str:
    return (files("cali.report") / "assets" / name).read_text(encoding="utf-8")


def render(template: str, **context: Any) -> str:
    return str(_environment().get_template(template).render(**context))


@cache
def _environment() -> Any:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.globals["kinds"] = wording.SHOWN_KINDS
    environment.filters.update(
        label=wording.label,
        percent=wording.percent,
        counted=wording.counted,
        listed=wording.listed,
        thousands="{:,}".format,
    )
    return environment
