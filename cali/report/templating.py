"""The templates, with escaping always on."""

import base64
import hashlib
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any

from cali.results import wording


def asset(name: str) -> str:
    return (files("cali.report") / "assets" / name).read_text(encoding="utf-8")


def render(template: str, **context: Any) -> str:
    return str(_environment().get_template(template).render(**context))


def render_page(
    template: str, styles: Sequence[str], scripts: Sequence[str], **context: Any
) -> str:
    """A whole page, under a policy that lets nothing load or run but these assets."""
    style, script = "".join(map(asset, styles)), "".join(map(asset, scripts))
    policy = (
        f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    return render(template, style=style, script=script, policy=policy, **context)


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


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
        number=wording.number,
        percent=wording.percent,
        counted=wording.counted,
        listed=wording.listed,
        thousands="{:,}".format,
    )
    return environment
